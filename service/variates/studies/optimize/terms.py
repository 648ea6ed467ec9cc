"""Statistics of a measure over a sample, each with its influence function.

To first order a statistic's error is the sum of each item's influence on it. So is that of any
formula in statistics (the delta method), and of a difference of two on the same random numbers.
"""

import math
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.studies.statistics.intervals import student
from variates.studies.statistics.tallies import Grouping
from variates.studies.tallied import Observed

ARITIES = {"mean": 1, "sd": 1, "quantile": 2, "mean_above": 2, "mean_below": 2}


class Term(NamedTuple):
    """Such as `quantile(loss, 0.95)`."""

    statistic: str
    measure: str
    p: float = 0.0


class Linearised(NamedTuple):
    """An estimate, and the influence on it of each independent unit. One that is exact has none."""

    value: float
    influences: Floats | None = None

    @property
    def error(self) -> float:
        if self.influences is None or not (unit := float(np.abs(self.influences).max())):
            return 0.0
        count = self.influences.size
        return unit * math.sqrt(np.square(self.influences / unit).sum() * count / max(1, count - 1))

    def reach(self, confidence: float) -> float:
        """The half-width of its interval."""
        count = 2 if self.influences is None else self.influences.size
        return student(max(1, count - 1), confidence) * self.error

    def less(self, other: "Linearised") -> "Linearised":
        if other.influences is None:
            return Linearised(self.value - other.value, self.influences)
        ours = 0.0 if self.influences is None else self.influences
        return Linearised(self.value - other.value, ours - other.influences)


def _by_unit(influences: Floats, grouping: Grouping) -> Floats:
    if grouping.unit == "item":
        return influences
    if grouping.unit == "pair":
        return influences[::2] + influences[1::2]
    return np.asarray(influences.reshape(-1, grouping.replicates).sum(axis=0))


class MeasureSample:
    """One measure's values on all the items. `controls` are each one's values less its mean."""

    def __init__(self, observed: Observed, controls: list[Floats], grouping: Grouping) -> None:
        self._observed, self._controls, self._grouping = observed, controls, grouping
        a, b = observed.a[0], None if observed.b is None else observed.b[0]
        self._known = ~np.isnan(a if b is None else a + b)
        self._a = a if (whole := self._known.all()) else np.where(self._known, a, 0.0)
        self._b = 1.0 * self._known if b is None else b if whole else np.where(self._known, b, 0.0)
        self._total = float(self._b.sum())
        if not self._total:
            raise SpecError("has no value, as it was null for every item or its denominator was 0")

    @memoized
    def _points(self) -> Floats:
        pool = self._observed.clusters
        return pool.points if pool and pool.points is not None else self._a[self._known]

    @memoized
    def _ordered(self) -> Floats:
        return np.sort(self._points)

    def _mean_of(self, sums: Floats) -> tuple[float, Floats]:
        mean = float(sums.sum()) / self._total
        return mean, _by_unit((sums - mean * self._b) / self._total, self._grouping)

    def _mean_over_points(self, terms: Floats) -> tuple[float, Floats]:
        if terms.size == self._b.size and not self._observed.clusters:
            return self._mean_of(terms)
        owners = np.arange(self._b.size).repeat(self._b.astype(np.int64))
        return self._mean_of(np.asarray(np.bincount(owners, terms, self._b.size), float))

    def _mean(self) -> Linearised:
        mean, influences = self._mean_of(self._a)
        if self._controls and influences.size > len(self._controls) + 2:
            units = np.transpose([_by_unit(each, self._grouping) for each in self._controls])
            centred = units - units.mean(axis=0)
            slopes = np.linalg.lstsq(centred, influences, rcond=1e-7)[0]
            return Linearised(mean - units.sum(axis=0) @ slopes, influences - centred @ slopes)
        return Linearised(mean, influences)

    def _sd(self) -> Linearised:
        deviations = self._points - self._mean_of(self._a)[0]
        variance, influences = self._mean_over_points(deviations * deviations)
        sd = math.sqrt(variance * self._total / max(1.0, self._total - 1))
        return Linearised(sd, influences / (2 * sd or 1.0))

    def _at(self, p: float) -> float:
        place = min(max(p, 0.0), 1.0) * (self._ordered.size - 1)
        low, high = self._ordered[math.floor(place)], self._ordered[math.ceil(place)]
        return float(low + (high - low) * (place % 1))

    def _quantile(self, p: float) -> Linearised:
        """Woodruff's: the error of the share that is below it, over the density there."""
        quantile = self._at(p)
        share = Linearised(*self._mean_over_points((self._points <= quantile).astype(float)))
        reach = max(2 * share.error, 2 * math.sqrt(p * (1 - p) / self._total), 1 / self._total)
        low, high = max(0.0, p - reach), min(1.0, p + reach)
        assert share.influences is not None
        return Linearised(
            quantile, share.influences * ((self._at(low) - self._at(high)) / (high - low))
        )

    def _tail(self, p: float, side: int) -> Linearised:
        """The value at the border, and the mean excess over that (Rockafellar and Uryasev)."""
        size, share = self._ordered.size, 1 - p if side > 0 else p
        border = float(self._ordered[::-side][min(size - 1, int(share * size))])
        excess, influences = self._mean_over_points(np.maximum(side * (self._points - border), 0.0))
        return Linearised(border + side * excess / share, side * influences / share)

    def of(self, term: Term) -> Linearised:
        if term.statistic in ("mean", "sd"):
            return self._mean() if term.statistic == "mean" else self._sd()
        if term.statistic == "quantile":
            return self._quantile(term.p)
        return self._tail(term.p, 1 if term.statistic == "mean_above" else -1)
