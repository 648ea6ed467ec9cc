"""Poisson and binomial variates in O(1), by Hörmann's transformed rejection (1993).

The parameters may differ by address. A mean below 10, where the hat does not hold, is drawn by a
sequential search of the cdf instead.
"""

import math

import numpy as np

from variates.core.arrays import Floats
from variates.core.compiler import inline, kernel
from variates.core.maths import exp, log, log1p
from variates.core.maths.gamma import log_binomial_mass, log_poisson_mass
from variates.core.rejection import draw_by_rejection, two_uniforms
from variates.core.source import Source

COST = 6.0
LEAST_MEAN = 10.0

_MOST_TRIALS = 1.5
_SQUEEZE_MARGIN = 0.07

Hat = tuple[float, float, float, float, float]
"""The transformation's a and b, the centre's whole part and rest, and the squeeze's height."""


@inline
def poisson_hat(mean: float) -> tuple[Hat, float]:
    """With its area. The published hat dips 0.6% below the masses, so it is raised by 1%."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    squeeze = 0.98 * (0.9277 - 3.6224 / (b - 2.0))
    whole = np.floor(mean)
    hat = (0.02483 * b - 0.059, b, whole, (mean - whole) + 0.43, squeeze)
    return hat, 1.01 * (1.1239 + 1.1328 / (b - 3.4))


@inline
def binomial_hat(trials: float, p: float) -> tuple[Hat, float]:
    """With its area, in units of the mode's mass."""
    sd = math.sqrt(trials * p * (1.0 - p))
    b = 1.15 + 2.53 * sd
    whole = np.floor(trials * p)
    hat = (0.0248 * b - 0.0873 + 0.01 * p, b, whole, (trials * p - whole) + 0.5, 0.92 - 4.2 / b)
    return hat, (2.83 + 5.1 / b) * sd


@inline
def propose(hat: Hat, u: float, v: float) -> tuple[float, bool]:
    """The candidate, and whether the squeeze accepts it."""
    a, b, whole, rest, squeeze = hat
    margin = min(u, 1.0 - u)
    k = whole + np.floor((2.0 * a / margin + b) * (u - 0.5) + rest)
    return k, (margin >= _SQUEEZE_MARGIN) & (v <= squeeze)


@inline
def log_height(hat: Hat, area: float, u: float, v: float) -> float:
    """The log of the test's height under the hat, to compare with the candidate's mass."""
    margin = min(u, 1.0 - u)
    return log(v * area / (hat[0] / (margin * margin) + hat[1]))


@inline
def _search(u: float, first_mass: float, growth: float, fading: float) -> float:
    """Inversion, where mass(k + 1) / mass(k) = (growth - fading k) / (k + 1).

    Rounding can leave u beyond the whole mass, and that attempt is rejected.
    """
    k, mass = 0.0, first_mass
    while u > mass > 1e-30:
        u -= mass
        mass *= (growth - fading * k) / (k + 1.0)
        k += 1.0
    return k if u <= mass else math.nan


@kernel
def _try_poisson(u: Floats, v: Floats, means: Floats) -> None:
    mean = LEAST_MEAN
    hat, area = poisson_hat(mean)
    for i in range(u.size):
        own = means[min(i, means.size - 1)]
        if own != mean:
            mean = own
            hat, area = poisson_hat(mean)
        if mean < LEAST_MEAN:
            u[i] = _search(u[i], exp(-mean), mean, 0.0)
            continue
        k, accepted = propose(hat, u[i], v[i])
        if not accepted and k >= 0.0:
            accepted = log_height(hat, area, u[i], v[i]) <= log_poisson_mass(k, mean, log(mean))
        u[i] = k if accepted else math.nan


@kernel
def _try_binomial(u: Floats, v: Floats, trials: Floats, chances: Floats) -> None:
    n, p = 100.0, 0.5
    hat, area = binomial_hat(n, p)
    shares, log_mode = (p, p, 0.0, 0.0), math.nan
    for i in range(u.size):
        own_n, own_p = trials[min(i, trials.size - 1)], chances[min(i, chances.size - 1)]
        if own_n * own_p < LEAST_MEAN:
            odds = own_p / (1.0 - own_p)
            k = _search(u[i], exp(own_n * log1p(-own_p)), own_n * odds, odds)
            u[i] = k if k <= own_n else math.nan
            continue
        if own_n != n or own_p != p:
            n, p, log_mode = own_n, own_p, math.nan
            hat, area = binomial_hat(n, p)
        k, accepted = propose(hat, u[i], v[i])
        if not accepted and 0.0 <= k <= n:
            if math.isnan(log_mode):  # left until now, as the squeeze seldom needs it
                shares, mode = (p, 1.0 - p, log(p), log1p(-p)), np.floor((n + 1.0) * p)
                log_mode = log_binomial_mass(mode, n - mode, shares)
            log_ratio = log_binomial_mass(k, n - k, shares) - log_mode
            accepted = log_height(hat, area, u[i], v[i]) <= log_ratio
        u[i] = k if accepted else math.nan


def poissons(source: Source, mean: Floats | float) -> Floats:
    return draw_by_rejection(source, two_uniforms(_try_poisson), _MOST_TRIALS, np.atleast_1d(mean))


def binomials(
    source: Source, trials: Floats | float, p: Floats | float, q: Floats | float
) -> Floats:
    """The successes, given both p and q = 1 - p, as the smaller may be lost beside 1."""
    parameters = np.atleast_1d(trials), np.atleast_1d(np.minimum(p, q))
    rarer = draw_by_rejection(source, two_uniforms(_try_binomial), _MOST_TRIALS, *parameters)
    return rarer if np.all(p <= q) else np.where(p <= q, rarer, trials - rarer)
