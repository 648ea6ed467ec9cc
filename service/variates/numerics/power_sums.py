"""Sums of k^-s over any run of positive integers, in bounded time and portable maths."""

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.numerics.maths import exp, expm1, log, log1p

COST = 400.0
"""The work for one sum, in uniforms that would take as long."""

_DIRECT_TERMS = 12
_BERNOULLI = (1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160, -691 / 1307674368000)
_FAR = 1e300  # stands in for an endless run's last term, where only its weight of 0 is used


def _end_correction(s: Floats, x: Floats) -> Floats:
    """Euler and Maclaurin's terms in the odd derivatives at x, in units of x^-s."""
    s = np.minimum(s, 10 * x)  # any steeper, and x^-s is nothing beside the direct terms
    derivative, total = s / x, np.zeros(x.shape)
    for order, coefficient in enumerate(_BERNOULLI):
        total += coefficient * derivative
        derivative = derivative * ((s + (2 * order + 1)) / x) * ((s + (2 * order + 2)) / x)
    return total


def log_power_sum(exponent: Parameter, first: Parameter, last: Parameter) -> Floats:
    """ln Σ k^-exponent from `first` to `last`, which may be infinite, for exponents from -2.

    A dozen terms are added, and the rest follow from Euler and Maclaurin's formula.
    """
    s, low, high = np.broadcast_arrays(*np.atleast_1d(1.0 * exponent, 1.0 * first, 1.0 * last))
    steps = np.arange(_DIRECT_TERMS + 1.0)[:, None]
    terms = np.where(steps <= high - low, exp(-s * log1p(steps / low)), 0.0)  # over the first
    start, beyond = low + _DIRECT_TERMS, np.maximum((high - low) - _DIRECT_TERMS, 0.0)
    span = log1p(beyond / start)
    integral = start * np.where(s == 1, span, expm1((1 - s) * span) / (1 - s))
    at_end = exp(-s * span) * (0.5 - _end_correction(s, np.minimum(start + beyond, _FAR)))
    rest = integral + (0.5 + _end_correction(s, start)) + np.where(high < np.inf, at_end, 0.0)
    total = log1p(sum(terms[1:-1]) + terms[-1] * rest) - s * log(low)
    return np.where(low <= high, total, -np.inf)
