"""A client of the service. Nothing here loads Numba."""
