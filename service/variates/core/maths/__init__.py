"""Portable maths: functions built from IEEE `+ - * / sqrt` alone.

libm and NumPy give different last bits on different CPUs. These give the same bits everywhere,
and have no branch that keeps a loop from vectorising. Each takes a float or an array.
"""

from variates.core.maths.exponential import exp, expm1, log, log1p
from variates.core.maths.normal import normal_quantile, normal_quantiles_in_place

__all__ = ["exp", "expm1", "log", "log1p", "normal_quantile", "normal_quantiles_in_place"]
