"""Powers, to a few units in the last place; about 20 where the result nears the floats' ends."""

import math

import numpy as np

from variates.core.arrays import Floats
from variates.jit.compiler import inline, kernel
from variates.numerics.maths.bits import polynomial
from variates.numerics.maths.exact import two_product, two_sum
from variates.numerics.maths.exponential import (
    ATANH_SERIES,
    LN2_HIGH,
    LN2_LOW,
    exp_of_sum,
    split_any_exponent,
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


@inline
def _power(x: float, y: float) -> float:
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


@kernel
def _raise_in_place(bases: Floats, exponents: Floats) -> None:
    for i in range(bases.size):
        bases[i] = _power(bases[i], exponents[i])


def power(x: Floats | float, y: Floats | float) -> Floats:
    """x^y. A negative x needs a whole y, and NaN in either gives NaN."""
    bases, exponents = (np.array(each, np.float64, order="C") for each in np.broadcast_arrays(x, y))
    _raise_in_place(bases.reshape(-1), exponents.reshape(-1))
    return bases
