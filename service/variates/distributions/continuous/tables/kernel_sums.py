"""The tails of a kernel density of many data, working only on the terms that count.

A datum far to one side of x adds its whole mass, and one far to the other adds nothing that a float
can hold. The sum keeps the data's own order, so it has the very bits of the sum of every term.
"""

import math

import numpy as np

from variates.core.arrays import Floats
from variates.core.meter import checkpoint
from variates.numerics.deferred import special
from variates.numerics.tails import Tails

_CERTAIN = 8.5  # bandwidths, beyond which ln Φ is lost beside the log of a mass below a half
_NEGLIGIBLE = 80.0  # below the log of the greatest term
_SURELY_SMALLER = math.log(0.499)


class _Side:
    """One tail. Its data are sorted so that each lies further into it than the one before."""

    def __init__(self, data: Floats, log_masses: Floats, bandwidth: float, upper: bool) -> None:
        self._sign, self._upper, self._bandwidth = (1.0 if upper else -1.0), upper, bandwidth
        self._order = np.argsort(self._sign * data)
        self._data, self._log_masses = self._sign * data[self._order], log_masses[self._order]
        self._reach = math.sqrt(2 * (_NEGLIGIBLE + np.ptp(log_masses)))

    def log_chance(self, x: float) -> float:
        z = (self._data - self._sign * x) / self._bandwidth
        least = -math.hypot(min(z[-1], 0.0), self._reach) * (1 + 1e-9)
        first, certain = z.searchsorted([least, _CERTAIN])
        middle = z.searchsorted(0.0, "right" if self._upper else "left")
        terms = self._log_masses[first:].copy()
        terms[: middle - first] += special.log_ndtr(z[first:middle])
        beyond = np.exp(special.log_ndtr(-z[middle:certain]))
        terms[middle - first : certain - first] += np.log1p(-beyond)
        greatest = terms.max()
        if greatest == -math.inf:
            return -math.inf
        scaled = np.zeros(z.size)
        scaled[self._order[first:]] = np.exp(terms - greatest)
        return float((greatest + np.log(np.add.reduceat(scaled, [0])))[0])


class KernelSums:
    def __init__(self, data: Floats, masses: Floats, bandwidth: float) -> None:
        self._sides = [_Side(data, np.log(masses), bandwidth, upper) for upper in (False, True)]
        order = np.argsort(data)
        self._median = data[order[np.searchsorted(np.cumsum(masses[order]), 0.5)]]

    def tails(self, x: Floats) -> Tails:
        """Each point is a pass over all the data, and only its smaller tail is summed."""
        logs = np.where(np.isnan(x), np.nan, np.zeros((2, x.size)))
        for place in np.flatnonzero(~np.isnan(x)):
            checkpoint()
            likelier = int(x[place] > self._median)
            for side in (likelier, 1 - likelier):
                logs[side, place] = self._sides[side].log_chance(x[place])
                if logs[side, place] < _SURELY_SMALLER:
                    break
        return Tails.of_smaller(*logs)
