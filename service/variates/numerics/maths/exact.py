"""Sums and products together with their rounding errors, for kernels. Neither needs FMA."""

from variates.jit.compiler import inline

_SPLITTER = 2.0**27 + 1


@inline
def two_sum(a: float, b: float) -> tuple[float, float]:
    """a + b rounded, and what the rounding lost (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


@inline
def _halves(x: float) -> tuple[float, float]:
    scaled = _SPLITTER * x
    high = scaled - (scaled - x)
    return high, x - high


@inline
def two_product(a: float, b: float) -> tuple[float, float]:
    """a b rounded, and what the rounding lost (Dekker), for factors below 1e300."""
    product = a * b
    (a1, a2), (b1, b2) = _halves(a), _halves(b)
    return product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2
