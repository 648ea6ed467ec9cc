"""Moments that are ratios of gamma functions, without the cancellation of the textbook forms."""

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.numerics.deferred import special

_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def log_gamma_steps(start: float, step: float) -> Floats:
    """The first and second differences of ln Γ. One that passes the pole at 0 is infinite."""
    if abs(step) > start / 4:
        points = start + step * np.arange(3)
        logs = np.where(points > 0, special.gammaln(points), np.inf)
        second = logs[2] - 2 * logs[1] + logs[0] if points[2] > 0 else np.inf
        return np.array([logs[1] - logs[0], second])
    t, weights = step * (_PLACES + 1) / 2, step * _WEIGHTS / 2
    curvature = special.zeta(2, start + t) + special.zeta(2, start + 2 * step - t)
    return np.array([weights @ special.digamma(start + t), weights @ (t * curvature)])


def moments_of_steps(steps: Floats) -> Moments:
    """From the first and second differences of ln E[X^n] at n = 0."""
    first, second = steps
    return Moments(np.exp(first), np.exp(2 * first + second + np.log(-np.expm1(-second))))
