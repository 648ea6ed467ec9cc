"""Errors, limits, the meter, blocks and domains. Nothing here loads Numba."""
