"""Binary search for kernels, as Numba's `searchsorted` is slow to compile."""

from variates.core.arrays import Floats, Ints
from variates.jit.compiler import inline


@inline
def count_before(ordered: Floats | Ints, x: float, with_ties: bool) -> int:
    """How many of the values are below x, or `with_ties` at most x. NaN comes after them all."""
    low, high = 0, ordered.size
    while low < high:
        middle = (low + high) >> 1
        if x < ordered[middle] if with_ties else x <= ordered[middle]:
            high = middle
        else:
            low = middle + 1
    return low
