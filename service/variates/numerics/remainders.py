"""What is left of a function once the first terms of its series, which would cancel, are gone."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

from variates.core.arrays import Floats, Parameter
from variates.numerics.maths import expm1

_EXP_SERIES = [1 / math.factorial(n) for n in range(2, 16)]


def exp_remainder(x: Parameter) -> Floats:
    """(e^x - 1 - x) / x², in portable maths."""
    small = np.abs(x) < 0.5
    large = np.where(small, 1.0, x)
    series = polyval(np.where(small, x, 0.0), _EXP_SERIES)
    return np.where(small, series, (expm1(large) - large) / (large * large))
