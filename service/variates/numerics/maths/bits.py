"""Floats as bit patterns, and polynomials: the building blocks of portable maths, for kernels."""

from variates.jit.compiler import inline
from variates.jit.intrinsics import from_bits as from_bits
from variates.jit.intrinsics import to_bits as to_bits

ROUNDER = 1.5 * 2.0**52
"""Adding this rounds a float below 2^51 to a whole number, held in the sum's low bits."""


@inline
def power_of_two(exponent: int) -> float:
    """2^exponent, for exponents from -1022 to 1023."""
    return from_bits((exponent + 1023) << 52)  # type: ignore[no-any-return]


@inline
def polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """c[0] + c[1] x + c[2] x² + ..., for an even number of coefficients.

    The even and odd terms run as two chains of Horner's rule, which halves the latency.
    """
    square = x * x
    last = len(coefficients) - 1
    even, odd = coefficients[last - 1], coefficients[last]
    for pair in range(1, len(coefficients) // 2):
        even = even * square + coefficients[last - 2 * pair - 1]
        odd = odd * square + coefficients[last - 2 * pair]
    return even + odd * x
