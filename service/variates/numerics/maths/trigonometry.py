"""Sine, cosine and tangent, to about one unit in the last place."""

import math

from variates.jit.compiler import inline
from variates.jit.elementwise import elementwise
from variates.numerics.maths.bits import ROUNDER, polynomial, to_bits
from variates.numerics.maths.exact import two_product, two_sum

LARGEST_ANGLE = 2.0**48
"""Past this, neighbouring floats are too far apart to be angles, and the result is NaN."""

_HALF_PI = (1.5707963267948966, 6.123233995736766e-17, -1.4973849048591698e-33)
_SINE_SERIES = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(1, 9))
_COSINE_SERIES = tuple((-1) ** n / math.factorial(2 * n) for n in range(2, 10))


@inline
def _rotate(quarters: int, r: float, rest: float) -> tuple[float, float]:
    """The sine and cosine of `quarters` right angles plus r + rest, for |r| up to about π/4."""
    square = r * r
    sine = r + (r * square * polynomial(square, _SINE_SERIES) + rest * (1.0 - 0.5 * square))
    lead = 1.0 - 0.5 * square
    series = square * square * polynomial(square, _COSINE_SERIES) - r * rest
    cosine = lead + (((1.0 - lead) - 0.5 * square) + series)
    sine, cosine = (cosine, -sine) if quarters & 1 else (sine, cosine)
    return (-sine, -cosine) if quarters & 2 else (sine, cosine)


@inline
def sin_cos_pi(x: float) -> tuple[float, float]:
    """sin(πx) and cos(πx), for |x| below 2^50. The reduction is exact, so zeros are too."""
    shifted = 2.0 * x + ROUNDER
    return _rotate(to_bits(shifted), (2.0 * x - (shifted - ROUNDER)) * _HALF_PI[0], 0.0)


@inline
def _sin_cos(x: float) -> tuple[float, float]:
    x = x if abs(x) <= LARGEST_ANGLE else math.nan
    shifted = x * (1.0 / _HALF_PI[0]) + ROUNDER
    quarters = shifted - ROUNDER
    first, first_rest = two_product(quarters, _HALF_PI[0])
    second, second_rest = two_product(quarters, _HALF_PI[1])
    partial, lost = two_sum(x - first, -first_rest)
    partial, lost_too = two_sum(partial, -second)
    r, rest = two_sum(partial, (lost + lost_too) - (second_rest + quarters * _HALF_PI[2]))
    return _rotate(to_bits(shifted), r, rest)


@elementwise
def sin(x: float) -> float:
    return _sin_cos(x)[0]


@elementwise
def cos(x: float) -> float:
    return _sin_cos(x)[1]


@elementwise
def tan(x: float) -> float:
    sine, cosine = _sin_cos(x)
    return sine / cosine
