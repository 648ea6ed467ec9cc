"""What the library and the client return, and how it is shown. Nothing here loads Numba."""
