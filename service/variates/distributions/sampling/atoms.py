"""The theory of a law on finitely many values."""

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.numerics.tails import Tails


class Atoms:
    """Values in increasing order, each with a positive mass."""

    def __init__(self, values: Floats, masses: Floats) -> None:
        possible = masses > 0
        self.values, groups = np.unique(values[possible], return_inverse=True)
        self.masses = np.bincount(groups, masses[possible])
        # Each tail is summed from its own end, so a tiny one is not lost beside 1.
        below = np.concatenate([[0.0], np.cumsum(self.masses)])
        above = np.concatenate([np.cumsum(self.masses[::-1])[::-1], [0.0]])
        self._tails = Tails.of_smaller(np.log(below), np.log(above))

    def moments(self) -> Moments:
        mean = np.sum(self.masses * self.values)
        return Moments(mean, np.sum(self.masses * (self.values - mean) ** 2))

    def support(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    def log_pdf(self, x: Floats) -> Floats:
        index = np.minimum(np.searchsorted(self.values, x), self.values.size - 1)
        return np.where(self.values[index] == x, np.log(self.masses[index]), -np.inf)

    def tails(self, x: Floats) -> Tails:
        passed = np.searchsorted(self.values, x, side="right")
        return Tails(self._tails.lower[passed], self._tails.upper[passed])

    def invert(self, tails: Tails) -> Floats:
        return self.values[np.searchsorted(self._tails.odds[1:-1], tails.odds)]
