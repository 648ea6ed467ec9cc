"""Hashes of words, for kernels."""

import numpy as np

from variates.jit.compiler import inline

word = np.uint32
"""Numba widens every result to 64 bits. Cutting each one back doubles the lanes of a vector."""


@inline
def mix(x: np.uint32) -> np.uint32:
    """A permutation of the words, whose high bits depend on every bit of x."""
    x = word(x * word(0x7FEB352D))
    return word(word(x ^ x >> word(15)) * word(0x846CA68B))


@inline
def split_mix(seed: int, number: int) -> np.uint64:
    """Output `number` of the SplitMix64 generator (Steele, Lea and Flood, 2014) from a seed."""
    x = np.uint64(seed) + np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return x ^ x >> np.uint64(31)
