"""Observations as the terms of a likelihood, and smaller sets of points that stand in for them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.memo import memoized
from variates.studies.fitting.laws.sketch import Sketch

_NONE = np.empty(0)
_KEPT_AT_EACH_END = 10


def some_of(values: Floats | None, rows: Ints | slice) -> Floats | None:
    return None if values is None else values[rows]


class Repeats(NamedTuple):
    """Distinct values in order, each with its total weight."""

    x: Floats = _NONE
    weights: Floats = _NONE

    @classmethod
    def of(cls, x: Floats, weights: Floats | None = None) -> Self:
        if weights is None:
            x = np.sort(x)
        else:
            x, weights = x[order := np.argsort(x)], weights[order]
        if (new := x[1:] != x[:-1]).all():
            return cls(x, np.ones(x.size) if weights is None else weights)
        firsts = np.flatnonzero(np.append(True, new))
        if weights is None:
            return cls(x[firsts], np.diff(firsts, append=x.size).astype(float))
        return cls(x[firsts], np.add.reduceat(weights, firsts))

    def condensed(self, step: float) -> Self:
        """Points over which a smooth function has nearly the same weighted sum.

        The values are cut into runs, `step` apart in the log-odds of their rank, so that runs are
        short in the tails. Gauss's two-point rule for each run keeps its first three moments.
        """
        size, kept = self.x.size, max(_KEPT_AT_EACH_END, math.ceil(3 / step))
        reach = math.log(max(size - kept, kept) / kept)
        if size < 3 * kept + 8 * reach / step:
            return self
        cuts = size / (1 + np.exp(np.linspace(reach, -reach, math.ceil(2 * reach / step) + 1)))
        cuts = np.unique(np.rint(cuts).astype(np.int64))
        inner, firsts, counts = slice(cuts[0], cuts[-1]), cuts[:-1] - cuts[0], np.diff(cuts)
        least, widths = self.x[cuts[:-1]], self.x[cuts[1:] - 1] - self.x[cuts[:-1]]
        widths[widths == 0] = 1.0
        u, terms = self.x[inner] - least.repeat(counts), self.weights[inner].copy()
        u /= widths.repeat(counts)
        mass = np.add.reduceat(terms, firsts)
        mean, second, third = (
            np.add.reduceat(np.multiply(terms, u, out=terms), firsts) / mass for _ in range(3)
        )
        variance = np.maximum(second - mean * mean, 1e-30)
        lean = (third - mean * (3 * variance + mean * mean)) / (2 * variance)
        gap = np.sqrt(lean * lean + variance)
        sides = np.array([[-1.0], [1.0]])
        nodes = least + widths * np.clip(mean + lean + sides * gap, 0, 1)
        shares = mass * np.maximum(0.5 - sides * lean / (2 * gap), 1e-300)
        ends = slice(cuts[0]), slice(cuts[-1], None)
        return type(self)(
            np.concatenate([self.x[ends[0]], nodes.T.ravel(), self.x[ends[1]]]),
            np.concatenate([self.weights[ends[0]], shares.T.ravel(), self.weights[ends[1]]]),
        )


class Brackets(NamedTuple):
    """Distinct intervals (low, high], each with its total weight."""

    low: Floats = _NONE
    high: Floats = _NONE
    weights: Floats = _NONE

    @classmethod
    def of(cls, low: Floats, high: Floats, weights: Floats | None) -> Self:
        if not low.size:
            return cls()
        pairs, places = np.unique(low + 1j * high, return_inverse=True)
        return cls(pairs.real.copy(), pairs.imag.copy(), np.bincount(places, weights).astype(float))


class Ranges(NamedTuple):
    """Events of the forms X > x, X ≤ x and low < X ≤ high."""

    above: Repeats = Repeats()
    below: Repeats = Repeats()
    between: Brackets = Brackets()

    @classmethod
    def of(cls, low: Floats, high: Floats, weights: Floats | None) -> Self:
        """One with neither end is certain, and is left out."""

        has_low, has_high = low > -np.inf, high < np.inf
        above, below, between = map(
            np.flatnonzero, (has_low & ~has_high, has_high & ~has_low, has_low & has_high)
        )
        return cls(
            Repeats.of(low[above], some_of(weights, above)),
            Repeats.of(high[below], some_of(weights, below)),
            Brackets.of(low[between], high[between], some_of(weights, between)),
        )

    @property
    def size(self) -> int:
        return self.above.x.size + self.below.x.size + 2 * self.between.low.size

    @property
    def total(self) -> float:
        return float(sum(part.weights.sum() for part in self))

    def as_brackets(self) -> Brackets:
        above, below, between = self
        return Brackets(
            np.concatenate([above.x, np.full(below.x.size, -np.inf), between.low]),
            np.concatenate([np.full(above.x.size, np.inf), below.x, between.high]),
            np.concatenate([part.weights for part in self]),
        )


@dataclass(frozen=True)
class Evidence:
    """The log-likelihood is that of the `exact` values and the `censored`, less the `windows`."""

    exact: Repeats
    censored: Ranges = Ranges()  # noqa: RUF009 - it is immutable
    windows: Ranges = Ranges()  # noqa: RUF009
    """Where each value had to lie, to be recorded at all."""

    @memoized
    def total(self) -> float:
        return float(self.exact.weights.sum()) + self.censored.total

    @property
    def is_complete(self) -> bool:
        return not (self.censored.size or self.windows.size)

    @property
    def size(self) -> int:
        """The points at which a law must be evaluated."""
        return self.exact.x.size + self.censored.size + self.windows.size

    @memoized
    def extent(self) -> tuple[float, float]:
        """A law must have values as low as the first of these, and as high as the second."""
        x, (above, below, between) = self.exact.x, self.censored
        lows, highs = (x[:1], below.x[:1], between.high), (x[-1:], above.x[-1:], between.low)
        least = np.concatenate(lows).min(initial=np.inf)
        return float(least), float(np.concatenate(highs).max(initial=-np.inf))

    @memoized
    def sketch(self) -> Sketch:
        """Of the values, with a bound or a midpoint for each that is censored."""
        if not self.censored.size:
            return Sketch(*self.exact)
        above, below, between = self.censored
        x = np.concatenate([self.exact.x, above.x, below.x, between.low / 2 + between.high / 2])
        weights = np.concatenate([part.weights for part in (self.exact, *self.censored)])
        return Sketch(*Repeats.of(x, weights))

    def _with(self, change: Callable[[Repeats], Repeats]) -> "Evidence":
        censored, windows = (
            Ranges(change(each.above), change(each.below), each.between)
            for each in (self.censored, self.windows)
        )
        return Evidence(change(self.exact), censored, windows)

    @memoized
    def fine(self) -> "Evidence":
        """A stand-in whose mean log-likelihood is usually right to 1e-9, or else this itself."""
        return self._if_smaller(self._with(lambda part: part.condensed(0.03)))

    @memoized
    def coarse(self) -> "Evidence":
        """One that is good enough to tell the summits apart."""
        return self._if_smaller(self._with(lambda part: part.condensed(0.25)))

    def _if_smaller(self, other: "Evidence") -> "Evidence":
        return other if other.size < 0.7 * self.size else self

    @memoized
    def centred(self) -> tuple[float, "Evidence"]:
        """A value among the data, and the evidence of their distances from it."""
        centre = self.fine.sketch.median
        moved = self._with(lambda part: Repeats(part.x - centre, part.weights))
        censored, windows = (
            each._replace(between=Brackets(low - centre, high - centre, weights))
            for each in (moved.censored, moved.windows)
            for low, high, weights in [each.between]
        )
        return centre, replace(moved, censored=censored, windows=windows)
