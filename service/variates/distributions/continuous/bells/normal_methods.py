"""The classical ways to a standard normal variate, other than inversion."""

import math

import numpy as np

from variates.core.arrays import Floats
from variates.jit.compiler import kernel
from variates.jit.elementwise import elementwise
from variates.numerics.maths.bits import polynomial
from variates.numerics.maths.exponential import log_of_positive
from variates.numerics.maths.trigonometry import sin_cos_pi
from variates.streams.rejection import draw_by_rejection, two_uniforms
from variates.streams.source import Source

HALF_NORMAL_TRIALS = math.sqrt(2 * math.e / math.pi)

_HASTINGS_NUMERATOR = (2.515517, 0.802853, 0.010328, 0.0)
_HASTINGS_DENOMINATOR = (1.0, 1.432788, 0.189269, 0.001308)


@kernel
def _box_muller(u: Floats, v: Floats) -> None:
    for i in range(u.size):
        u[i] = math.sqrt(-2.0 * log_of_positive(u[i])) * sin_cos_pi(2.0 * v[i])[1]


def box_muller(source: Source) -> Floats:
    z = source.uniforms()
    _box_muller(z, source.uniforms(1))
    return z


@kernel
def _try_polar(u: Floats, v: Floats) -> None:
    for i in range(u.size):
        x, y = 2.0 * u[i] - 1.0, 2.0 * v[i] - 1.0
        w = x * x + y * y
        u[i] = x * math.sqrt(-2.0 * log_of_positive(w) / w) if w < 1.0 else math.nan


def polar(source: Source) -> Floats:
    return draw_by_rejection(source, two_uniforms(_try_polar), 4 / math.pi)


@kernel
def _try_exponential(u: Floats, v: Floats) -> None:
    for i in range(u.size):
        y = -log_of_positive(1.0 - u[i])
        u[i] = y if log_of_positive(v[i]) <= -0.5 * (y - 1.0) * (y - 1.0) else math.nan


def half_by_rejection(source: Source) -> Floats:
    return draw_by_rejection(source, two_uniforms(_try_exponential), HALF_NORMAL_TRIALS)


@elementwise
def rational_quantile(u: float) -> float:
    t = math.sqrt(-2.0 * log_of_positive(min(u, 1.0 - u)))
    size = t - polynomial(t, _HASTINGS_NUMERATOR) / polynomial(t, _HASTINGS_DENOMINATOR)
    return float(np.sign(u - 0.5)) * size
