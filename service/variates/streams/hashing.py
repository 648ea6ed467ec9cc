"""Arithmetic on 32-bit words, for kernels."""

import numpy as np

from variates.jit.compiler import inline

word = np.uint32
"""Numba widens every result to 64 bits. Cutting each one back doubles the lanes of a vector."""


@inline
def mix(x: np.uint32) -> np.uint32:
    """A permutation of the words, whose high bits depend on every bit of x."""
    x = word(x * word(0x7FEB352D))
    return word(word(x ^ x >> word(15)) * word(0x846CA68B))
