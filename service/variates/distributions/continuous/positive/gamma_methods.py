"""The two classical rejection samplers of the gamma law with unit scale."""

import math

from variates.core.arrays import Floats, Parameter
from variates.jit.elementwise import elementwise
from variates.numerics.maths.exponential import exp, expm1, log, log1p
from variates.numerics.maths.gamma import log1p_less_x
from variates.streams.rejection import draw_by_rejection, two_uniforms
from variates.streams.source import Source

_LOG_4 = 1.3862943611198906
_LOG_4_5 = 1.5040773967762742


@elementwise
def _try_ahrens_dieter(u: float, v: float, shape: float) -> float:
    excess = shape / math.e
    rest = (1.0 + excess) * (1.0 - u)  # b - W, which keeps its digits at a tiny shape
    low = rest > excess
    y = exp((log(u) + log1p(excess)) / shape) if low else -log(rest / shape)
    return y if log(v) <= (-y if low else (shape - 1.0) * log(y)) else math.nan


def ahrens_dieter(source: Source, shape: Parameter) -> Floats:
    """Algorithm GS of Ahrens and Dieter (1974)."""
    return draw_by_rejection(source, two_uniforms(_try_ahrens_dieter.in_place), 1.39, shape)


@elementwise
def _try_cheng(u: float, v: float, shape: float) -> float:
    a = 1.0 / math.sqrt(2.0 * shape - 1.0)
    odds = log(u / (1.0 - u))
    growth = expm1(a * odds)
    y = shape * exp(a * odds)
    # k + k V - Y is k (V - (e^V - 1)), whose terms would cancel at a large shape.
    shortfall = log1p_less_x(growth) if growth > -0.5 else a * odds - growth
    w = shape * shortfall + odds - _LOG_4
    z = u * u * v
    return y if (w + 1.0 + _LOG_4_5 >= 4.5 * z) | (w >= log(z)) else math.nan


def cheng(source: Source, shape: Parameter) -> Floats:
    """Algorithm GB of Cheng (1977)."""
    return draw_by_rejection(source, two_uniforms(_try_cheng.in_place), 1.48, shape)
