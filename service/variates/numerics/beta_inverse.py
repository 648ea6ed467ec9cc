"""Beta and gamma quantiles where each probability has shapes of its own, so no table can serve.

The search is on the variate's log-odds t, whose density is log-concave. So is each tail, and
Newton's steps on a tail's logarithm converge from any start. Fitting an exponential to that
logarithm, in place of a line, makes two or three steps enough.
"""

import math
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.core.meter import checkpoint
from variates.numerics.incomplete import HUGE, Shares, beta_tails_and_kernel
from variates.numerics.tails import Tails

TYPICAL_EVALUATIONS = 3
_MOST_STEPS = 16
_LAST_STEP = 1e-5  # in local standard deviations; what it leaves is about its cube
_ROUNDING = 1e-13
_ORDINARY = 600.0  # of t, within which e^t is far from under- and overflow


class Odds(NamedTuple):
    """p / (1 - p), which has more digits, and its log, which has more range. NaN if not found."""

    ratio: Floats
    log: Floats

    def moved(self, step: Floats) -> "Odds":
        log = self.log + step
        ordinary = np.maximum(np.abs(log), np.abs(self.log)) < _ORDINARY
        return Odds(np.where(ordinary, self.ratio * np.exp(step), np.exp(log)), log)

    @property
    def shares(self) -> Shares:
        p, q = 1 / (1 + 1 / self.ratio), 1 / (1 + self.ratio)
        smaller = np.minimum(p, q)
        near = np.where(np.abs(self.log) < _ORDINARY, np.log(smaller), -np.abs(self.log))
        far = np.log1p(-smaller)
        return Shares(p, q, np.where(p < q, near, far), np.where(p < q, far, near))


def _first_guess(a: Floats, b: Floats, z: Floats) -> Odds:
    """Paulson's (1942) where it has an answer, and otherwise the mode of t."""
    first, second = 1 / (9 * a), 1 / (9 * b)
    spread = np.sqrt(first * (1 - second) ** 2 + second * (1 - first) ** 2 - first * second * z * z)
    root = ((1 - first) * (1 - second) + z * spread) / ((1 - second) ** 2 - second * z * z)
    usable = (root > 0.05) & (root < 20) & (np.maximum(first, second) < 0.5)
    ratio = a / b * np.where(usable, root * root * root, 1.0)
    return Odds(ratio, np.log(ratio))


def beta_odds(alpha: Parameter, beta: Parameter, chances: Tails) -> Odds:
    """The odds of each quantile."""
    a, b, target = np.broadcast_arrays(alpha, beta, chances.smaller)
    left, at = chances.lower < chances.upper, np.arange(target.size)
    odds, found = _first_guess(a, b, chances.normal), np.full((2, target.size), np.nan)
    for _ in range(_MOST_STEPS):
        checkpoint()
        p, q, _, _ = shares = odds.shares
        tails, log_kernel = beta_tails_and_kernel(a, b, shares)
        tail = np.where(left, tails.lower, tails.upper)
        slope = np.where(left, 1.0, -1.0) * np.exp(log_kernel - tail)
        newton, bend = (target - tail) / slope, a * q - b * p - slope
        growth = np.maximum(newton * bend, -0.999)
        step = newton * np.where(np.abs(growth) > 1e-200, np.log1p(growth) / growth, 1.0)
        odds = odds.moved(step)
        pace = np.abs(slope) + np.abs(bend) + np.sqrt((a + b) * p * q)
        done = (np.abs(step) * pace < _LAST_STEP) | (np.abs(tail / target - 1) < _ROUNDING)
        found[:, at[done]] = odds.ratio[done], odds.log[done]
        if not (open_ := np.flatnonzero(~done & np.isfinite(step))).size:
            break
        a, b, target, left, at = a[open_], b[open_], target[open_], left[open_], at[open_]
        odds = Odds(odds.ratio[open_], odds.log[open_])
    return Odds(*found)


def gamma_quantiles(shape: Parameter, chances: Tails) -> Floats:
    """At unit scale. NaN where the search does not settle."""
    ratio, log = beta_odds(shape, HUGE, chances)
    return np.where(np.abs(log) < _ORDINARY, ratio * HUGE, np.exp(log + math.log(HUGE)))
