"""Observations row by row, as they were given."""

import math
from dataclasses import dataclass

import numpy as np

from variates.core.arrays import MAX_INTEGER, Floats
from variates.core.memo import memoized
from variates.studies.fitting.laws.evidence import Evidence, Ranges, Repeats, some_of
from variates.studies.fitting.laws.likelihood import wrapped

_RARE_SCORE = 4.0
_LEAST_CORRELATION = 0.05
_ROWS_FOR_CORRELATION = 20_000


@dataclass(frozen=True)
class ObservedRows:
    """None of them is missing, and all their weights are positive."""

    x: Floats
    low: Floats | None = None
    """With `high`, the bounds on each real value, if any is censored. An exact one's are equal."""
    high: Floats | None = None
    floor: Floats | None = None
    """What each had to be above to be recorded, if any is truncated."""
    ceiling: Floats | None = None
    weights: Floats | None = None
    strict: bool = True
    """Whether a count with one bound is beyond it, and not at it or beyond."""

    def _evidence(
        self, low: Floats, high: Floats, floor: Floats | None, top: Floats | None
    ) -> Evidence:
        """Where all are half-open intervals, but for the exact values."""
        weights, windows = self.weights, Ranges()
        if floor is not None and top is not None:
            windows = Ranges.of(floor, top, weights)
        if self.low is None:
            return Evidence(Repeats.of(self.x, weights), Ranges(), windows)
        same = self.low == self.high
        exact, others = np.flatnonzero(same), np.flatnonzero(~same)
        low, high = low[others], high[others]
        if floor is not None and top is not None:
            low, high = np.maximum(low, floor[others]), np.minimum(high, top[others])
        of_exact, of_others = some_of(weights, exact), some_of(weights, others)
        return Evidence(
            Repeats.of(self.x[exact], of_exact), Ranges.of(low, high, of_others), windows
        )

    @property
    def _bounds(self) -> tuple[Floats, Floats]:
        return (self.x, self.x) if self.low is None or self.high is None else (self.low, self.high)

    @memoized
    def measured(self) -> Evidence:
        """For laws with a density."""
        floor = self.floor
        if floor is not None:  # one that is at its bound was at risk there
            at_bound = (floor == self.x) & (self._bounds[1] == self.x)
            floor = np.where(at_bound, np.nextafter(floor, -np.inf), floor)
        return self._evidence(*self._bounds, floor, self.ceiling)

    @memoized
    def touches_a_bound(self) -> tuple[bool, bool]:
        """Whether an exact value lies on its bound of truncation, below and above."""
        low, high = self._bounds
        return tuple(  # type: ignore[return-value]
            bound is not None and bool(((low == bound) & (high == bound)).any())
            for bound in (self.floor, self.ceiling)
        )

    @memoized
    def counted(self) -> Evidence:
        """For counting laws, where it matters whether a bound is included."""
        low, high = self._bounds
        open_ended = (np.isinf(low) | np.isinf(high)) & self.strict
        low = np.where(open_ended, np.floor(low), np.ceil(low) - 1)
        high = np.where(open_ended, np.ceil(high) - 1, np.floor(high))
        if self.floor is None or self.ceiling is None:
            return self._evidence(low, high, None, None)
        below, above = self.touches_a_bound
        floor = np.ceil(self.floor) - 1 if below else np.floor(self.floor)
        top = np.floor(self.ceiling) if above else np.ceil(self.ceiling) - 1
        return self._evidence(low, high, floor, top)

    def as_angles(self, centre: float) -> "ObservedRows":
        """Each row turned by whole circles, to lie within π of the centre."""
        turns = (x := wrapped(self.x, centre)) - self.x
        low, high, floor, ceiling = (
            None if each is None else np.where(each == self.x, x, each + turns)
            for each in (self.low, self.high, self.floor, self.ceiling)
        )
        return ObservedRows(x, low, high, floor, ceiling, self.weights)

    @memoized
    def is_whole(self) -> bool:
        whole = all(bool((x == np.floor(x)).all()) for x in (self.x[:50], self.x))
        return whole and bool(np.abs(self.x).max() < MAX_INTEGER)

    def serial_correlation(self) -> float | None:
        """Of each value with the next, with the tails pulled in, if it is too large for chance."""
        x = self.x[:_ROWS_FOR_CORRELATION]
        if x.size < 20 or (self.weights is not None and np.unique(x).size > x.size / 2):
            return None  # a table of counts is in order by design
        ordered = np.sort(x)
        x = np.clip(x, ordered[x.size // 20], ordered[-1 - x.size // 20])
        if not (size := np.abs(x := x - x.mean()).max()) > 0:
            return None
        x /= size
        found = float(x[1:] @ x[:-1] / (x @ x))
        rare = max(_RARE_SCORE / math.sqrt(x.size), _LEAST_CORRELATION)
        return found if abs(found) > min(rare, 0.75) else None
