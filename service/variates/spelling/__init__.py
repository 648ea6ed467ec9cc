"""Numbers, moments and texts as bytes, by kernels that do not hold Python's lock."""
