"""The two classical rejection samplers of the gamma law with unit scale."""

import math

from variates.core.arrays import Floats
from variates.jit.compiler import kernel
from variates.numerics.maths.exponential import exp, expm1, log, log1p
from variates.numerics.maths.gamma import log1p_less_x
from variates.streams.rejection import draw_by_rejection, two_uniforms
from variates.streams.source import Source

_LOG_4_5 = 1.5040773967762742


@kernel
def _try_ahrens_dieter(u: Floats, v: Floats, shape: float) -> None:
    excess = shape / math.e
    b = 1.0 + excess
    for i in range(u.size):
        rest = b * (1.0 - u[i])  # b - W, which keeps its digits at a tiny shape
        if rest > excess:
            y = exp((log(u[i]) + log1p(excess)) / shape)
            log_chance = -y
        else:
            y = -log(rest / shape)
            log_chance = (shape - 1.0) * log(y)
        u[i] = y if log(v[i]) <= log_chance else math.nan


def ahrens_dieter(source: Source, shape: float) -> Floats:
    """Algorithm GS of Ahrens and Dieter (1974)."""
    return draw_by_rejection(source, two_uniforms(_try_ahrens_dieter, shape), 1.39)


@kernel
def _try_cheng(u: Floats, v: Floats, shape: float) -> None:
    a = 1.0 / math.sqrt(2.0 * shape - 1.0)
    for i in range(u.size):
        odds = log(u[i] / (1.0 - u[i]))
        growth = expm1(a * odds)
        y = shape * exp(a * odds)
        # k + k V - Y is k (V - (e^V - 1)), whose terms would cancel at a large shape.
        shortfall = log1p_less_x(growth) if growth > -0.5 else a * odds - growth
        w = shape * shortfall + odds - log(4.0)
        z = u[i] * u[i] * v[i]
        u[i] = y if (w + 1.0 + _LOG_4_5 >= 4.5 * z) | (w >= log(z)) else math.nan


def cheng(source: Source, shape: float) -> Floats:
    """Algorithm GB of Cheng (1977)."""
    return draw_by_rejection(source, two_uniforms(_try_cheng, shape), 1.48)
