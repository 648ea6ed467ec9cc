"""`max`, `min` and `first_time` of an expression that moves between a path's events.

Each stretch between two points is cut into ever shorter pieces, and a piece is dropped once bounds
show that it cannot beat the best so far. A stretch includes the limit just before the next jump.
Stretches are searched apart from each other, so the batch plays no part.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import SMALL_BLOCK, Bools, Floats, Ints
from variates.core.errors import SpecError
from variates.expressions.paths.along import Along
from variates.expressions.paths.enclosures import Enclosure
from variates.expressions.paths.frames import Instants, Points
from variates.expressions.rounding import nearest_decimal
from variates.expressions.values import Value, or_false

EVALUATIONS = 8
"""The typical number for each stretch."""

_RESOLUTION = 2.0**-48
"""Times that are closer than this, for their size, are one moment."""
_ROUNDING = 2.0**-50
_CROWD = 32
_MOST_PIECES = 2 * SMALL_BLOCK
_ROUNDS_TO_SETTLE = 16


class Pieces(NamedTuple):
    """Spans of time, each measured from the point at which its stretch starts."""

    points: Ints
    slots: Ints
    """Where the best score that each competes with is kept."""
    start: Floats
    end: Floats
    resolution: Floats

    def select(self, which: Any) -> "Pieces":
        return Pieces(*(each[which] for each in self))

    def cut(self, shares: Floats) -> "Pieces":
        """In the middle and on both sides of a likely crossing, or else into quarters."""
        widths = self.end - self.start
        centre = self.start + widths * np.where(np.isnan(shares), 0.5, shares)
        reach = np.where(np.isnan(shares), widths / 4, self.resolution)
        cuts = np.clip([centre - reach, centre + reach, self.start + widths / 2], *self[2:4])
        edges = np.vstack([self.start, np.sort(cuts, axis=0), self.end])
        copies = self.select(np.tile(np.arange(widths.size), 4))
        parts = copies._replace(start=edges[:-1].ravel(), end=edges[1:].ravel())
        return parts.select(parts.start < parts.end)


def _stretches(every: Points) -> Pieces:
    t, owners = every.series("t"), every.owners
    points = np.flatnonzero((owners[:-1] == owners[1:]) & (t[:-1] < t[1:]))
    start, end = t[points], t[points + 1]
    lengths = end - start
    late = np.flatnonzero(start + lengths > end)
    lengths[late] = np.nextafter(lengths[late], 0)
    resolution = np.maximum(_RESOLUTION * np.maximum(-start, end), 1e-320)
    return Pieces(points, owners[points], np.zeros(points.size), lengths, resolution)


class _Search(ABC):
    """For the highest score of any moment in each path."""

    def __init__(self, along: Along, every: Points) -> None:
        self.along, self.every = along, every
        self.unbounded = False
        """Whether some score was still rising, with no bound, when time ran out of digits."""

    @abstractmethod
    def score(self, value: Value, pieces: Pieces, elapsed: Floats) -> Floats:
        """Of a moment in each piece, at which the expression has this value."""

    @abstractmethod
    def hope(self, found: Enclosure, pieces: Pieces) -> Floats:
        """A score that no moment of each piece beats by more than rounding error."""

    def _enclose(self, pieces: Pieces, crowded: Bools | None = None) -> Enclosure:
        owners = self.every.owners[pieces.points]
        start, end = (Instants(self.every, pieces.points, owners, at) for at in pieces[2:4])
        return Enclosure(self.along, start, end, pieces.end - pieces.start, crowded)

    def _examine(
        self, pieces: Pieces, best: Floats, crowded: Bools | None = None
    ) -> tuple[Pieces, Floats]:
        """Raise `best`, and give the pieces that may beat it, with where to cut them."""
        found = self._enclose(pieces, crowded)
        np.maximum.at(best, pieces.slots, self.score(found.end, pieces, pieces.end))
        hopeful = np.flatnonzero(self.hope(found, pieces) > best[pieces.slots])
        return pieces.select(hopeful), found.first_crossing()[hopeful]

    def _settle(self, moments: Pieces, best: Floats, earlier: Floats) -> None:
        found, slots = self._enclose(moments), moments.slots
        for value in (found.at_crossing(), found.end):
            np.maximum.at(best, slots, self.score(value, moments, moments.end))
        rising = best[slots] - earlier[slots] > 1e-6 * np.abs(earlier[slots])
        self.unbounded |= bool((rising & np.isinf(self.hope(found, moments))).any())

    def _refine(self, stretches: Pieces, guesses: Floats, known: Floats) -> Floats:
        """The best score of each stretch, or the one `known` for its path if that is higher."""
        pieces, shares = stretches._replace(slots=np.arange(known.size)), guesses
        best, earlier, rounds = known.copy(), known, 0
        while True:
            short = pieces.end - pieces.start <= 4 * pieces.resolution
            if short.any():
                self._settle(pieces.select(short), best, earlier)
                pieces, shares = pieces.select(~short), shares[~short]
            if not shares.size:
                return best
            if 4 * shares.size > _MOST_PIECES:
                break
            crowded = np.bincount(pieces.slots) > _CROWD
            pieces, rounds = pieces.cut(shares), rounds + 1
            pieces, shares = self._examine(
                pieces, best, crowded[pieces.slots] if crowded.any() else None
            )
            earlier = best.copy() if rounds <= _ROUNDS_TO_SETTLE else earlier
        if known.size == 1:
            raise SpecError("varies too fast to be followed between two points; smooth it")
        halves = np.array_split(np.arange(known.size), 2)
        parts = [self._refine(stretches.select(h), guesses[h], known[h]) for h in halves]
        return np.concatenate(parts)

    def improve(self, at_points: Floats, stretches: Pieces) -> Floats:
        best = at_points.copy()
        stretches, guesses = self._examine(stretches, best)
        known, batch = best[stretches.slots], _MOST_PIECES // 8
        for first in range(0, known.size, batch):
            some = slice(first, first + batch)
            scores = self._refine(stretches.select(some), guesses[some], known[some])
            np.maximum.at(best, stretches.slots[some], scores)
        return best


class _Extreme(_Search):
    def __init__(self, along: Along, every: Points, sign: float) -> None:
        super().__init__(along, every)
        self._sign = sign

    def score(self, value: Value, pieces: Pieces, elapsed: Floats) -> Floats:
        scores = self._sign * value.data
        return np.asarray(scores if value.null is None else np.where(value.null, -np.inf, scores))

    def hope(self, found: Enclosure, pieces: Pieces) -> Floats:
        bound = found.bounds.high if self._sign > 0 else -found.bounds.low
        return np.asarray(bound * (1 - _ROUNDING * np.sign(bound)))


class _Earliest(_Search):
    """A moment scores minus its time, if the condition holds there or is undefined."""

    def __init__(self, along: Along, every: Points) -> None:
        super().__init__(along, every)
        self.undefined_from: list[tuple[Ints, Floats]] = []
        """Paths in which the condition becomes undefined, with the scores of those moments."""

    def _score(self, met: Any, pieces: Pieces, elapsed: Floats) -> Floats:
        return np.where(met, -(self.every.pick("t", pieces.points) + elapsed), -np.inf)

    def score(self, value: Value, pieces: Pieces, elapsed: Floats) -> Floats:
        return self._score(or_false(value) != 0, pieces, elapsed)

    def hope(self, found: Enclosure, pieces: Pieces) -> Floats:
        possible = (found.bounds.low != 0) | (found.bounds.high != 0) | (or_false(found.end) != 0)
        return self._score(possible, pieces, pieces.start)

    def _settle(self, moments: Pieces, best: Floats, earlier: Floats) -> None:
        found, middle = (
            self._enclose(moments),
            np.where(moments.start, (moments.start + moments.end) / 2, 0),
        )
        crossing, end = or_false(found.at_crossing()), or_false(found.end)
        scores = self._score((crossing != 0) | (end != 0), moments, middle)
        tidy = nearest_decimal(scores)  # so that t > 1 begins at 1, and not just beside it
        scores = np.where(np.abs(tidy - scores) <= 4 * moments.resolution, tidy, scores)
        undefined = np.isnan(end) & (crossing != 1)
        self.undefined_from.append(
            (self.every.owners[moments.points[undefined]], scores[undefined])
        )
        # The piece's own end may be the best so far, and a tidy time just after that replaces it.
        met = scores > -np.inf
        ends = self._score(met, moments, moments.end)
        best[moments.slots[met & (best[moments.slots] <= ends)]] = -np.inf
        np.maximum.at(best, moments.slots, scores)


def extreme(name: str, along: Along, every: Points, at_points: Value) -> tuple[Value, bool]:
    """The `max` or `min` over all time, from that at the points, and whether it seems infinite."""
    sign = 1.0 if name == "max" else -1.0
    search, known = _Extreme(along, every, sign), sign * at_points.data
    best = search.improve(known, _stretches(every))
    # The limit at the end of the window is the last point again, but for rounding.
    same = best - known < _ROUNDING * np.abs(best)
    return Value(sign * np.where(same, known, best), at_points.null), search.unbounded


def first_time(along: Along, every: Points, points: Ints, at_points: Value) -> Value:
    """From the first point of each path at which the condition holds, or -1, and its time."""
    search, stretches = _Earliest(along, every), _stretches(every)
    before = stretches.points < np.where(points < 0, every.offsets[-1], points)[stretches.slots]
    known = np.where(points < 0, -np.inf, -every.pick("t", points))
    best = search.improve(known, stretches.select(before))
    for paths, scores in search.undefined_from:
        best[paths[scores >= best[paths]]] = np.nan
    return Value(np.where(best == known, at_points.data, 0.0 - best), best == -np.inf)


def running_extreme(name: str, along: Along, every: Points, at_points: Floats) -> Floats:
    """For each point, the `max` or `min` of the expression there and on the way to it."""
    sign, stretches = 1.0 if name == "max" else -1.0, _stretches(every)
    ends = stretches._replace(slots=stretches.points + 1)
    return sign * _Extreme(along, every, sign).improve(sign * at_points, ends)
