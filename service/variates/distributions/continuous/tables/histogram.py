"""The law of a histogram."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Moments
from variates.distributions.continuous.tables.empirical import interpolate
from variates.distributions.continuous.tables.weights import check_weights, masses_of
from variates.distributions.interval import shares_between
from variates.distributions.univariate import ClosedForm
from variates.numerics.probabilities import ChoiceTable
from variates.numerics.tails import Tails
from variates.specs.fields import NonNegative, Real, SomeItems, check_increasing
from variates.specs.listing import LawGroup, Listing


class Histogram(ClosedForm):
    """A bin chosen by its weight, and a uniform value within it.

    A weight is a bin's mass, such as its count, and not its height. Bins may be empty, and of any
    widths.
    """

    type: Literal["histogram"] = "histogram"
    edges: SomeItems[Real]
    """The ends of the bins, in increasing order."""
    weights: SomeItems[NonNegative]
    """A number in proportion to each bin's chance: one fewer than there are edges."""

    fixed = ("edges", "weights")
    listing = Listing(LawGroup.JUDGEMENT, scipy="rv_histogram((weights, edges), density=False)")
    examples = [{"edges": [0, 1, 2, 5], "weights": [10, 25, 15]}]

    def check(self) -> None:
        if len(self.edges) < 2:
            raise SpecError("needs at least 2 entries, the ends of one bin", "edges")
        check_increasing(self.edges, "edges")
        if self.edges[-1] - self.edges[0] == math.inf:
            raise SpecError("their range overflows the largest float; use other units", "edges")
        check_weights(self.weights, len(self.edges) - 1, "bins")

    @memoized
    def _edges(self) -> Floats:
        return np.array(self.edges)

    @memoized
    def _table(self) -> ChoiceTable:
        return ChoiceTable((0.0, *self.weights))

    @memoized
    def _bins(self) -> tuple[Floats, Floats, Floats]:
        """The left edge, the right edge and the mass of each bin that is not empty."""
        masses = masses_of(self.weights)
        return self._edges[:-1][masses > 0], self._edges[1:][masses > 0], masses[masses > 0]

    @memoized
    def _outside(self) -> tuple[Floats, Floats]:
        """The mass before each of those and after it, each summed from its own end."""
        masses = self._bins[2]
        return np.cumsum(np.append(0.0, masses[:-1])), np.cumsum(np.append(0.0, masses[:0:-1]))[
            ::-1
        ]

    def transform(self, u: Floats) -> None:
        interpolate(self._table.cumulative, self._table.guide, self._edges, u)

    def invert(self, tails: Tails) -> Floats:
        (before, after), p, q = self._outside, tails.p, tails.q
        from_below = np.searchsorted(before[1:], p)
        at = np.where(p <= q, from_below, np.searchsorted(-after[:-1], -q))
        left, right, mass = (column[at] for column in self._bins)
        distance = (right - left) * (np.where(p <= q, p - before[at], q - after[at]) / mass)
        return np.asarray(np.clip(np.where(p <= q, left + distance, right - distance), left, right))

    @memoized
    def has_gaps(self) -> bool:
        return bool((self._bins[0][1:] > self._bins[1][:-1]).any())

    def support(self) -> tuple[float, float]:
        return float(self._bins[0][0]), float(self._bins[1][-1])

    def _bin_of(self, x: Floats) -> Ints:
        return np.searchsorted(self._bins[0][1:], x, side="right")

    def tails(self, x: Floats) -> Tails:
        at = self._bin_of(x)
        left, right, mass, before, after = (each[at] for each in (*self._bins, *self._outside))
        p, q, _, _ = shares_between(x, left, right)
        return Tails.of_smaller(np.log(before + mass * p), np.log(after + mass * q))

    def log_pdf(self, x: Floats) -> Floats:
        at = self._bin_of(x)
        left, right, mass = (column[at] for column in self._bins)
        return np.where((left <= x) & (x <= right), np.log(mass) - np.log(right - left), -np.inf)

    def moments(self) -> Moments:
        left, right, masses = self._bins
        middles = left + (right - left) / 2
        mean = np.sum(masses * middles)
        return Moments(mean, np.sum(masses * ((middles - mean) ** 2 + (right - left) ** 2 / 12)))
