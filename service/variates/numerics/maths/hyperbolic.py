"""Hyperbolic functions, to a few units in the last place."""

import math

from variates.jit.compiler import inline
from variates.jit.elementwise import elementwise
from variates.numerics.maths.exponential import expm1


@inline
def _of_half(x: float) -> tuple[float, float]:
    """sinh and cosh of |x| / 2. Whole, e^x would overflow before they do."""
    grown = expm1(0.5 * (720.0 if abs(x) > 720.0 else abs(x)))
    sine = 0.5 * (grown + grown / (grown + 1.0))
    return sine, (grown + 1.0) - sine


@elementwise
def sinh(x: float) -> float:
    sine, cosine = _of_half(x)
    return x if abs(x) < 1e-8 else math.copysign(2.0 * sine * cosine, x)


@elementwise
def cosh(x: float) -> float:
    sine = _of_half(x)[0]
    return 1.0 + 2.0 * sine * sine


@elementwise
def tanh(x: float) -> float:
    grown = expm1(40.0 if abs(x) > 20.0 else 2.0 * abs(x))
    return math.copysign(grown / (grown + 2.0), x)
