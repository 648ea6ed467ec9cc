"""Portable maths: functions built from IEEE `+ - * / sqrt` alone.

libm and NumPy give different last bits on different CPUs. These give the same bits everywhere,
in loops that vectorise. Each takes a float or an array.
"""

from variates.numerics.maths.exponential import exp, expm1, log, log1p
from variates.numerics.maths.gamma import log_gamma
from variates.numerics.maths.normal import normal_quantile, normal_quantiles_in_place
from variates.numerics.maths.power import power
from variates.numerics.maths.trigonometry import cos, sin, tan

__all__ = [
    "cos",
    "exp",
    "expm1",
    "log",
    "log1p",
    "log_gamma",
    "normal_quantile",
    "normal_quantiles_in_place",
    "power",
    "sin",
    "tan",
]
