"""The theory of a law on finitely many values."""

from typing import Any

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.distributions.base import Moments
from variates.numerics.tails import Tails


class Atoms:
    """Values in increasing order, each with a positive mass."""

    def __init__(self, values: Floats, masses: Floats) -> None:
        possible = masses > 0
        self.values, groups = np.unique(values[possible], return_inverse=True)
        self.masses: Floats = np.bincount(groups, masses[possible]).astype(np.float64)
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


class RowAtoms:
    """What drawing needs of `Atoms`, where the masses or the one value differ from row to row."""

    def __init__(self, values: Floats | Matrix, masses: Floats | Matrix) -> None:
        """Each has an entry for every atom, or a row with an entry for every row of a record."""
        order = np.argsort(values, kind="stable") if values.ndim == 1 else np.zeros(1, np.int64)
        self.values, self._masses = (
            each[order].reshape(order.size, -1) for each in (values, masses)
        )

    def support(self) -> tuple[Any, Any]:
        possible = np.where(self._masses > 0, self.values, np.nan)
        return np.nanmin(possible, axis=0), np.nanmax(possible, axis=0)

    def tails(self, x: Floats) -> Tails:
        passed = self.values <= x
        below, above = (np.cumsum(self._masses * side, axis=0)[-1] for side in (passed, ~passed))
        return Tails.of_smaller(np.log(below), np.log(above))

    def invert(self, tails: Tails) -> Floats:
        below = np.cumsum(self._masses, axis=0)[:-1]
        above = np.cumsum(self._masses[::-1], axis=0)[-2::-1][: len(below)]
        passed = np.count_nonzero(np.log(below) - np.log(above) < tails.odds, axis=0)
        values = np.broadcast_to(self.values, (len(self.values), passed.size))
        return np.asarray(values[passed, np.arange(passed.size)])


def atoms_of(values: Floats, masses: Floats) -> Atoms | RowAtoms:
    return Atoms(values, masses) if values.ndim == masses.ndim == 1 else RowAtoms(values, masses)
