"""Inverse trigonometric functions, to a few units in the last place."""

import math

from variates.jit.elementwise import elementwise
from variates.numerics.maths.bits import polynomial, to_bits

_TAN_EIGHTH_PI = math.sqrt(2) - 1
_ATAN_SERIES = tuple((-1) ** n / (2 * n + 1) for n in range(1, 21))  # atan(t) = t + t³ P(t²)


@elementwise
def atan2(y: float, x: float) -> float:
    """The angle of the point (x, y), from -π to π. Zeros and infinities are treated as in C."""
    steep = abs(y) > abs(x)
    low, high = (abs(x), abs(y)) if steep else (abs(y), abs(x))
    slope = (1.0 if low > 0.0 else 0.0) if low == high else low / high
    turned = slope > _TAN_EIGHTH_PI
    t = (slope - 1.0) / (slope + 1.0) if turned else slope
    angle = t + t * (t * t) * polynomial(t * t, _ATAN_SERIES)
    angle = math.pi / 4 + angle if turned else angle
    angle = math.pi / 2 - angle if steep else angle
    return math.copysign(math.pi - angle if to_bits(x) < 0 else angle, y)


@elementwise
def atan(x: float) -> float:
    return atan2(x, 1.0)


@elementwise
def asin(x: float) -> float:
    return atan2(x, math.sqrt((1.0 - x) * (1.0 + x)))


@elementwise
def acos(x: float) -> float:
    return atan2(math.sqrt((1.0 - x) * (1.0 + x)), x)
