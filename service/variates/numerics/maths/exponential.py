"""Logarithms and exponentials, accurate to about one unit in the last place."""

import math

from variates.jit.compiler import inline
from variates.jit.elementwise import elementwise
from variates.numerics.maths.bits import ROUNDER, from_bits, polynomial, power_of_two, to_bits

# ln 2 in two parts. The first has 32 significant bits, so its product with an exponent is exact.
LN2_HIGH = 0.6931471803691238
LN2_LOW = 1.9082149292705877e-10
_LOG2_E = 1.4426950408889634
_SMALLEST_NORMAL = 2.0**-1022
_SUBNORMAL_LIFT = 2.0**54
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ROUNDER_BITS = 0x4338000000000000

ATANH_SERIES = tuple(2 / n for n in range(3, 23, 2))  # 2 atanh(s) = 2s + s³ P(s²)
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(2, 14))  # e^r = 1 + r + r² P(r)


@inline
def split_exponent(x: float) -> tuple[float, float]:
    """(k, f) with x = 2^k (1 + f) and 1 + f in [√½, √2), for a positive normal x."""
    bits = to_bits(x)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    return from_bits(_ROUNDER_BITS + exponent) - ROUNDER, from_bits(bits - (exponent << 52)) - 1.0


@inline
def split_any_exponent(x: float) -> tuple[float, float]:
    """`split_exponent` for a positive x that may be subnormal."""
    subnormal = x < _SMALLEST_NORMAL
    k, f = split_exponent(x * _SUBNORMAL_LIFT if subnormal else x)
    return (k - 54.0 if subnormal else k), f


@inline
def _log_of_parts(k: float, f: float, correction: float) -> float:
    """k ln 2 + ln(1 + f) + correction, as 2 atanh(f / (2 + f)) with its leading terms exact."""
    s = f / (2.0 + f)
    square = s * s
    half_f_squared = 0.5 * f * f
    small = s * (half_f_squared + square * polynomial(square, ATANH_SERIES))
    return k * LN2_HIGH + (f - (half_f_squared - (small + (k * LN2_LOW + correction))))


@inline
def with_log_limits(x: float, finite_result: float) -> float:
    """A logarithm of x, given its value where x is positive and finite."""
    result = finite_result if x < math.inf else x
    result = -math.inf if x == 0.0 else result
    return math.nan if x < 0.0 else result


@inline
def log_of_positive(x: float) -> float:
    """`log`, bit for bit, without the cost of its special cases: x must be finite and normal."""
    k, f = split_exponent(x)
    return _log_of_parts(k, f, 0.0)


@elementwise
def log(x: float) -> float:
    """The natural logarithm."""
    k, f = split_any_exponent(x)
    return with_log_limits(x, _log_of_parts(k, f, 0.0))


@elementwise
def log1p(x: float) -> float:
    """ln(1 + x), accurate for small x."""
    rounded = 1.0 + x
    k, f = split_exponent(rounded)
    lost = 1.0 - (rounded - x) if x > 1.0 else x - (rounded - 1.0)
    near_zero = k == 0.0  # there x itself is the exact f
    result = _log_of_parts(k, x if near_zero else f, 0.0 if near_zero else lost / rounded)
    return with_log_limits(rounded, result)


@inline
def _reduce(x: float, correction: float) -> tuple[int, float, float]:
    """(k, r, rest) with e^(x + correction) = 2^k (1 + r + rest) and |r| ≤ ½ ln 2."""
    x = 710.0 if x > 710.0 else x  # past these the result is infinite or 0 anyway
    x = -746.0 if x < -746.0 else x
    shifted = x * _LOG2_E + ROUNDER
    k = shifted - ROUNDER
    high = x - k * LN2_HIGH
    low = k * LN2_LOW - correction
    r = high - low
    rest = r * r * polynomial(r, _EXP_SERIES) + ((high - r) - low)
    return to_bits(shifted) - _ROUNDER_BITS, r, rest


@inline
def _times_power_of_two(x: float, k: int) -> float:
    half = k >> 1  # two steps reach subnormal and infinite results
    return x * power_of_two(half) * power_of_two(k - half)


@inline
def exp_of_sum(x: float, correction: float) -> float:
    """e^(x + correction), for a correction of the size of x's rounding error."""
    k, r, rest = _reduce(x, correction)
    return _times_power_of_two(1.0 + (r + rest), k)


@elementwise
def exp(x: float) -> float:
    """e^x."""
    return exp_of_sum(x, 0.0)


@elementwise
def expm1(x: float) -> float:
    """e^x - 1, accurate for small x."""
    k, r, rest = _reduce(-40.0 if x < -40.0 else x, 0.0)
    one = power_of_two(-min(k, 60))  # 1 in units of 2^k
    return _times_power_of_two(((1.0 - one) + r) + rest, k)
