"""Powers, and the logarithms to bases 2 and 10: all need ln x to more than a float's digits."""

import math

import numpy as np

from variates.jit.compiler import inline
from variates.jit.elementwise import elementwise
from variates.numerics.maths.bits import polynomial
from variates.numerics.maths.exact import two_product, two_sum
from variates.numerics.maths.exponential import (
    ATANH_SERIES,
    LN2_HIGH,
    LN2_LOW,
    exp_of_sum,
    split_any_exponent,
    with_log_limits,
)


@inline
def _long_log(x: float) -> tuple[float, float]:
    """ln x as the sum of two floats, since an exponent magnifies its error."""
    k, f = split_any_exponent(x)
    divisor, divisor_rest = two_sum(2.0, f)
    s = f / divisor
    product, product_rest = two_product(s, divisor)
    s_rest = (((f - product) - product_rest) - s * divisor_rest) / divisor
    square = s * s
    high, low = two_sum(k * LN2_HIGH, 2.0 * s)
    series = s * square * polynomial(square, ATANH_SERIES)
    return two_sum(high, series + (low + (k * LN2_LOW + 2.0 * s_rest * (1.0 + square))))


@elementwise
def power(x: float, y: float) -> float:
    """x^y, to a few units in the last place; about 20 where the result nears the floats' ends.

    A negative x needs a whole y, and NaN in either gives NaN.
    """
    size, whole = abs(x), y == np.floor(y)
    log_high, log_low = _long_log(size)
    exponent, rest = two_product(log_high, min(max(y, -1e30), 1e30))
    result = exp_of_sum(exponent, rest + log_low * y if abs(exponent) < 800.0 else 0.0)
    exact = whole & (y > 0.0) & (size == np.floor(size)) & (result < 2.0**48)
    result = np.rint(result) if exact else result
    if (size == 0.0) | (size == math.inf):
        result = math.inf if (size == 0.0) == (y < 0.0) else 0.0
    result = 1.0 if (y == 0.0) | (size == 1.0) else result
    if x < 0.0:
        result = (result if 0.5 * y == np.floor(0.5 * y) else -result) if whole else math.nan
    return math.nan if math.isnan(x) | math.isnan(y) else result


@inline
def _log_times(x: float, factor: float, factor_rest: float) -> float:
    """ln x times a factor in two parts, rounded once, so that a whole result is exact."""
    high, low = _long_log(x)
    product, rest = two_product(high, factor)
    return with_log_limits(x, product + (rest + (high * factor_rest + low * factor)))


@elementwise
def log2(x: float) -> float:
    return _log_times(x, 1.4426950408889634, 2.0355273740931033e-17)


@elementwise
def log10(x: float) -> float:
    return _log_times(x, 0.4342944819032518, 1.098319650216765e-17)
