"""Continuous laws with a piecewise-linear cdf."""

from itertools import pairwise
from typing import Literal

import numpy as np

from variates.core.arrays import Floats, IntMatrix, Matrix
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import AtomTerms, Moments, Nature
from variates.distributions.univariate import ClosedForm
from variates.jit.compiler import kernel
from variates.numerics.probabilities import ChoiceTable, choose
from variates.numerics.tails import Tails
from variates.specs.fields import Probability, Real, SomeItems
from variates.specs.listing import Example, LawGroup, Listing

_SLACK = 1e-6


@kernel
def interpolate(cumulative: Matrix, guide: IntMatrix, points: Floats, u: Floats) -> None:
    """Replace each uniform by its quantile, where the cdf is straight between the points."""
    for i in range(u.size):
        top = choose(cumulative, guide, 0, u[i])  # at least 1, as the first level is 0
        below = cumulative[0, top - 1]
        share = (u[i] - below) / (cumulative[0, top] - below)
        u[i] = min(points[top - 1] + share * (points[top] - points[top - 1]), points[top])


class Empirical(ClosedForm):
    """A continuous law that follows data, or a table of its cdf.

    The cdf runs in straight lines through the sorted data at i / (n - 1), or through the given
    points. Draws stay within their range, and a repeated value has a mass of its own.
    """

    type: Literal["empirical"] = "empirical"
    data: SomeItems[Real] | None = None
    """Two or more observations, in any order."""
    values: SomeItems[Real] | None = None
    """Points in increasing order: with `cumulative`, in place of `data`."""
    cumulative: SomeItems[Probability] | None = None
    """The cdf at each of `values`, rising from 0 to 1."""

    fixed = ("data", "values", "cumulative")
    alternatives = (("data",), ("values", "cumulative"))
    listing = Listing(LawGroup.JUDGEMENT)
    examples = [
        Example("From data", {"data": [7, 1, 2, 2.5, 4]}),
        Example("From a cumulative table", {"values": [0, 1, 5], "cumulative": [0, 0.8, 1]}),
    ]

    def check(self) -> None:
        field, points = ("data", self.data) if self.data else ("values", self.values or ())
        if len(points) < 2:
            raise SpecError("needs at least 2 entries; for one value, use constant", field)
        if max(points) - min(points) == np.inf:
            raise SpecError("its range overflows the largest float; use other units", field)
        if self.cumulative is None:
            return
        if len(self.cumulative) != len(points):
            detail = f"has length {len(self.cumulative)}; give one for each of {len(points)} values"
            raise SpecError(detail, "cumulative")
        for name, entries in (("values", points), ("cumulative", self.cumulative)):
            for index, (earlier, later) in enumerate(pairwise(entries), 1):
                if later < earlier:
                    detail = f"must not be below the entry before it ({earlier:.16g})"
                    raise SpecError(detail, name, index)
        if self.cumulative[0] > 0:
            detail = "must start at 0; put the least possible value first, at 0"
            raise SpecError(detail, "cumulative", 0)
        if self.cumulative[-1] < 1 - _SLACK:
            detail = f"must end at 1, not {self.cumulative[-1]:.10g}"
            raise SpecError(detail, "cumulative", len(points) - 1)

    @memoized
    def _points(self) -> Floats:
        return np.sort(np.array(self.data or self.values) + 0.0)

    @memoized
    def _table(self) -> ChoiceTable:
        levels = np.array(self.cumulative) if self.cumulative else np.arange(self._points.size)
        return ChoiceTable(np.diff(levels, prepend=0))

    @property
    def _levels(self) -> Floats:
        return np.asarray(self._table.cumulative[0])

    @memoized
    def nature(self) -> Nature:
        spans = np.diff(self._points)[np.diff(self._levels) > 0]
        return "continuous" if spans.all() else "mixed" if spans.any() else "discrete"

    def transform(self, u: Floats) -> None:
        interpolate(self._table.cumulative, self._table.guide, self._points, u)

    def atom_terms(self) -> AtomTerms:
        points, repeats = np.unique(self._points, return_counts=True)
        return AtomTerms(points[repeats > 1])

    def moments(self) -> Moments:
        masses, spans = np.diff(self._levels), np.diff(self._points)
        middles = self._points[:-1] + spans / 2
        mean = np.sum(masses * middles)
        return Moments(mean, np.sum(masses * ((middles - mean) ** 2 + spans**2 / 12)))

    def support(self) -> tuple[float, float]:
        used = np.flatnonzero(np.diff(self._levels))
        return float(self._points[used[0]]), float(self._points[used[-1] + 1])

    def _piece(self, x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The ends of the piece that holds each x, and the cdf at them."""
        top = np.clip(np.searchsorted(self._points, x, side="right"), 1, self._points.size - 1)
        return self._points[top - 1], self._points[top], self._levels[top - 1], self._levels[top]

    def log_pdf(self, x: Floats) -> Floats:
        if self.nature != "continuous":
            return self.log_jump(x)
        left, right, below, upto = self._piece(x)
        inside = (left <= x) & (x <= right) & (upto > below)
        return np.where(inside, np.log(upto - below) - np.log(right - left), -np.inf)

    def tails(self, x: Floats) -> Tails:
        left, right, below, upto = self._piece(x)
        lower = below + (upto - below) * ((x - left) / (right - left))
        upper = (1 - upto) + (upto - below) * ((right - x) / (right - left))
        tails = Tails.of_smaller(np.log(lower), np.log(upper))
        return tails.limited(x < self._points[0], x >= self._points[-1])

    def invert(self, tails: Tails) -> Floats:
        x = np.clip(np.exp(tails.lower), 5e-324, 1 - 2.0**-53)
        self.transform(x)
        # Next to 1 the cdf has too few digits, so the last piece is measured from its top.
        last = int(np.searchsorted(self._levels, 1.0))
        share = np.exp(tails.upper) / (1 - self._levels[last - 1])
        from_top = self._points[last] - share * (self._points[last] - self._points[last - 1])
        return np.where(share < 0.5, from_top, x)

    @property
    def has_gaps(self) -> bool:
        return super().has_gaps or not np.diff(self._levels).all()
