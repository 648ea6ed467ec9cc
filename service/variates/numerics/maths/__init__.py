"""Portable maths: functions built from IEEE `+ - * / sqrt` alone.

libm and NumPy give different last bits on different CPUs. These give the same bits everywhere,
in loops that vectorise. Each takes a float or an array.
"""

from variates.numerics.maths.angles import acos, asin, atan, atan2
from variates.numerics.maths.error import erf, erfc, normal_cdf
from variates.numerics.maths.exponential import exp, expm1, log, log1p
from variates.numerics.maths.gamma import log_gamma
from variates.numerics.maths.hyperbolic import cosh, sinh, tanh
from variates.numerics.maths.lgamma import lgamma
from variates.numerics.maths.normal import normal_quantile, normal_quantiles_in_place
from variates.numerics.maths.power import log2, log10, power
from variates.numerics.maths.trigonometry import cos, sin, tan

__all__ = [
    "acos",
    "asin",
    "atan",
    "atan2",
    "cos",
    "cosh",
    "erf",
    "erfc",
    "exp",
    "expm1",
    "lgamma",
    "log",
    "log1p",
    "log2",
    "log10",
    "log_gamma",
    "normal_cdf",
    "normal_quantile",
    "normal_quantiles_in_place",
    "power",
    "sin",
    "sinh",
    "tan",
    "tanh",
]
