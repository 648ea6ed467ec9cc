"""The statistics of a weighted sample from which a search starts."""

import math

import numpy as np

from variates.core.arrays import Floats
from variates.core.memo import memoized


class Sketch:
    """Of values in increasing order. Spreads are positive, even if the values are all the same."""

    def __init__(self, x: Floats, weights: Floats) -> None:
        self.x, self.weights = (x, weights) if x.size else (np.ones(1), np.ones(1))
        self.total = float(self.weights.sum())
        self.least, self.greatest = float(self.x[0]), float(self.x[-1])

    def average(self, values: Floats) -> float:
        return float(self.weights @ values) / self.total

    @memoized
    def _cumulative(self) -> Floats:
        return np.cumsum(self.weights) / self.total

    @memoized
    def ranks(self) -> Floats:
        """The share of the weight below each value, with half of its own."""
        return self._cumulative - self.weights / (2 * self.total)

    def quantile(self, p: float) -> float:
        return float(self.x[min(int(np.searchsorted(self._cumulative, p)), self.x.size - 1)])

    @memoized
    def median(self) -> float:
        return self.quantile(0.5 - 1e-12) / 2 + self.quantile(0.5 + 1e-12) / 2

    @memoized
    def mean(self) -> float:
        rough = self.average(self.x)
        return rough + self.average(self.x - rough)

    @memoized
    def width(self) -> float:
        return self.greatest - self.least or abs(self.least) or 1.0

    def size_about(self, centre: float) -> float:
        """The root of the mean squared distance from a centre."""
        unit = max(self.greatest - centre, centre - self.least) or 1.0
        return unit * math.sqrt(self.average(np.square((self.x - centre) / unit))) or self.width

    @memoized
    def sd(self) -> float:
        return self.size_about(self.mean)

    @memoized
    def spread(self) -> float:
        """The standard deviation, as the quartiles suggest it. No outlier moves it."""
        return (self.quantile(0.75) - self.quantile(0.25)) / 1.349 or self.sd

    @memoized
    def skewness(self) -> float:
        z = (self.x - self.mean) / self.sd
        return self.average(z * z * z)

    @memoized
    def logs(self) -> "Sketch":
        """Of the logarithms of the positive values."""
        first = np.searchsorted(self.x, 0.0, "right")
        return Sketch(np.log(self.x[first:]), self.weights[first:])

    @memoized
    def typical(self) -> float:
        """The geometric mean of the positive values."""
        return math.exp(self.logs.mean)

    def mapped(self, shift: float, scale: float) -> "Sketch":
        """Of (x - shift) / scale."""
        order = slice(None, None, 1 if scale > 0 else -1)
        return Sketch(((self.x - shift) / scale)[order], self.weights[order])

    def weighted(self, factors: Floats) -> "Sketch":
        """With each weight multiplied, unless nothing would be left."""
        kept = factors > 1e-6
        return Sketch(self.x[kept], (self.weights * factors)[kept]) if kept.any() else self
