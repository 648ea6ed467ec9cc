"""The compiler and its cache: the only user of Numba's private parts."""
