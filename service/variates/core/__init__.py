"""Errors, limits, results and the reading of input. Nothing here loads Numba."""
