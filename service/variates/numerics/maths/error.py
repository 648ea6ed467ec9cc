"""The error function and the normal distribution function, to a relative error near 1e-15."""

import math

from variates.jit.compiler import inline
from variates.jit.elementwise import elementwise
from variates.numerics.maths.bits import polynomial
from variates.numerics.maths.exact import two_product
from variates.numerics.maths.exponential import exp, exp_of_sum

_ROOT_TWO = math.sqrt(2)
_ERF_SERIES = tuple(
    2 / math.sqrt(math.pi) * (-1) ** n / (math.factorial(n) * (2 * n + 1)) for n in range(12)
)

# Φ(-z) e^(z²/2) ≈ P(z) / (1 + z Q(z)) on [0, 39]: a least-squares fit, within a relative 6e-17.
# fmt: off
_NUMERATOR = (
    0.5, 0.7738775180594161, 0.5925840835376214, 0.2882761938133669, 0.09721963679593526,
    0.023474038782773928, 0.004057362701137763, 0.0004857242179114167, 3.6819933094081955e-05,
    1.3658943667492754e-06,
)
_DENOMINATOR = (
    2.3456395969216914, 2.556717786667145, 1.7096597577422101, 0.7790413784052584,
    0.25367919053755067, 0.06005137225717301, 0.010262593940711216, 0.0012209538479400104,
    9.229388536138474e-05, 3.4237894398639097e-06,
)
# fmt: on


@inline
def _scaled_tail(z: float) -> float:
    return polynomial(z, _NUMERATOR) / (1.0 + z * polynomial(z, _DENOMINATOR))


@inline
def _size(x: float) -> float:
    return 39.0 if abs(x) > 39.0 else abs(x)  # every tail has underflowed by then


@inline
def _bell(x: float, rate: float) -> float:
    """e^(-rate x²), with the square's rounding error, which the exponential would magnify."""
    square, rest = two_product(x, x)
    return exp_of_sum(-rate * square, -rate * rest)


@elementwise
def normal_cdf(z: float) -> float:
    """Φ(z), with no branch."""
    size = _size(z)
    tail = _bell(size, 0.5) * _scaled_tail(size)
    return 1.0 - tail if z > 0.0 else tail


@inline
def quick_normal_cdf(z: float) -> float:
    """The same without the square's rounding error, so the tail is only good to z² last places."""
    size = _size(z)
    tail = exp(-0.5 * size * size) * _scaled_tail(size)
    return 1.0 - tail if z > 0.0 else tail


@elementwise
def erfc(x: float) -> float:
    """1 - erf(x), accurate for large x."""
    size = _size(x)
    tail = _bell(size, 1.0) * (2.0 * _scaled_tail(_ROOT_TWO * size))
    return 2.0 - tail if x < 0.0 else tail


@elementwise
def erf(x: float) -> float:
    """The error function."""
    near_zero = x * polynomial(x * x, _ERF_SERIES)
    return near_zero if abs(x) < 0.5 else math.copysign(1.0 - erfc(abs(x)), x)
