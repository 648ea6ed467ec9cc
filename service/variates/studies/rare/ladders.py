"""The pilot, which chooses the levels of a branch's searches and the size of their moves.

With those fixed beforehand, a search is unbiased at any size, its cost is known, and all the
replicates estimate the tail's curve at the same thresholds.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.numerics.maths import exp
from variates.streams.chains import Slide
from variates.studies.rare.climbing import Climber, Survivors
from variates.studies.rare.scores import Goal, Scored

_KEPT, _MOST_KEPT, _ENOUGH_HITS = 0.1, 0.5, 0.05
_ENOUGH_PAST_A_TIE = 10
_ACCEPTANCE, _GAIN, _FIRST_STEP = 0.44, 2.0, 0.6
_MOVES, _MOST_LEVELS = 8, 60
_CORRELATION_TIME = 3.5
_LEAST_SHARE, _FAIR_SIZE = 1e-4, 200
_CLEAR_OF_NOISE, _FARTHEST_SLIDE, _WORTH_A_SLIDE = 30.0, 20.0, 1.2


class Rung(NamedTuple):
    """A level: the states whose score is at least `cut`."""

    cut: float
    threshold: float
    """The score that stands for it, under the event's own `>` or `>=`."""
    share: float
    """About how much of the level below reaches it."""
    step: float
    """The size of a move within it."""
    slide: Slide | None = None


class Ladder(NamedTuple):
    """The levels on the way to a goal."""

    goal: Goal
    rungs: tuple[Rung, ...]
    last_share: float
    """About how much of the last level is in the event. It is 0 if the pilot never got there."""
    spent: bool = False
    """Whether the pilot fell short for want of evaluations."""

    @property
    def chance(self) -> float:
        """A rough one. Of a goal that was not reached, it is what might yet be found."""
        return math.prod(rung.share for rung in self.rungs) * (self.last_share or _LEAST_SHARE)

    def weights(self) -> list[float]:
        """Neyman's allocation of evaluations to the plain sample, and then to each level."""
        shares = [*(rung.share for rung in self.rungs), self.last_share]
        odds = (max(0.2, 1 - share) / max(share, _LEAST_SHARE) for share in shares)
        return [math.sqrt(each * (_CORRELATION_TIME if at else 1)) for at, each in enumerate(odds)]


def _spread(margins: Floats) -> float:
    known = np.clip(margins[~np.isnan(margins)], -1e150, 1e150).tolist() or [0.0]
    mean = math.fsum(known) / len(known)
    return (
        math.sqrt(math.fsum((x - mean) * (x - mean) for x in known) / len(known))
        or abs(mean)
        or 1.0
    )


def _slide_of(normals: Matrix) -> Slide | None:
    """Along the mean of a level's states, less the coordinates in which that is only noise."""
    mean = np.cumsum(normals, axis=0)[-1] / len(normals)
    clear = np.where(mean * mean * len(normals) > _CLEAR_OF_NOISE, mean, 0.0)
    direction = clear if math.fsum(clear * clear) > 0.7 * math.fsum(mean * mean) else mean
    if not (length := math.sqrt(math.fsum(direction * direction))):
        return None
    slide = Slide(direction / length, 0.0)
    least = float(np.sort(slide.along(normals))[len(normals) // 50])
    return slide._replace(least=least) if abs(least) < _FARTHEST_SLIDE else None


def _mixing(before: Floats, after: Floats) -> float:
    """How far a move changed the ranks of the scores."""
    ordered = np.sort(before)
    return float(np.abs(ordered.searchsorted(after) - ordered.searchsorted(before)).sum())


class Pilot:
    """Adaptive subset simulation, with `size` states a level and `allowance` evaluations in all."""

    def __init__(self, climber: Climber, branch: int, size: int, allowance: int) -> None:
        self._climber, self._size, self._allowance = climber, size, allowance
        self._width, self._step = max(1, size // _MOVES), _FIRST_STEP
        self._chains: Scored | None = None
        self._slide: Slide | None = None
        self._mixed = [0.0, 0.0]
        """The `_mixing` of this level's plain moves, and that of as many slides."""
        self._cut, comparisons = -math.inf, climber.scorer.branches[branch]
        self._strict, self._goal = comparisons[0].strict, Goal(branch)
        if len(comparisons) > 1:
            sides = climber.sides(size // 2)
            self._goal = Goal(branch, tuple(_spread(sides.margin(each)) for each in comparisons))

    def _batches(self) -> Iterator[Scored]:
        """More states of the current level."""
        if self._chains is None:
            yield from self._climber.plain(self._goal, self._size)
            return
        for number in range(_MOVES):
            before, slide = self._chains, self._slide if number % 2 else None
            self._chains, moved = self._climber.move(
                self._goal, before, self._cut, self._step, slide
            )
            self._mixed[number % 2] += _mixing(before.scores, self._chains.scores)
            if not slide:
                self._step = min(1.0, max(1e-15, self._step * exp(_GAIN * (moved - _ACCEPTANCE))))
            yield self._chains

    def _can_go_on(self, share: float = 1.0) -> bool:
        return self._climber.evaluations + self._size <= share * self._allowance

    def _past_a_tie(self, sample: Scored, tie: float) -> tuple[Scored, int]:
        """The states above a score that most share, and how many were looked at to find them.

        Moves give no lead across such a plateau, so it takes a larger sample, here and later.
        """
        found, seen = [sample.take(np.flatnonzero(sample.scores > tie))], sample.scores.size
        count = found[0].scores.size
        while count < _ENOUGH_PAST_A_TIE and self._can_go_on(0.5):
            for batch in self._batches():
                seen += batch.scores.size
                if (rows := np.flatnonzero(batch.scores > tie)).size:
                    found.append(batch.take(rows))
                    count += rows.size
        return Scored.joined(found), seen

    def _best(self) -> tuple[Scored, float, float]:
        """The top of a sample of this level, its share, and the best score that is left out."""
        sample = Scored.joined(list(self._batches()))
        ordered, seen = np.sort(sample.scores), sample.scores.size
        cut = ordered[-max(1, int(_KEPT * seen))]
        if ordered[-max(1, int(_ENOUGH_HITS * seen))] == math.inf:
            cut = math.inf
        below = int(np.searchsorted(ordered, cut))
        above = seen - int(np.searchsorted(ordered, cut, "right"))
        if above >= _ENOUGH_HITS * seen:
            best, left_out = sample.take(np.flatnonzero(sample.scores > cut)), cut
        elif cut == math.inf or seen - below <= _MOST_KEPT * seen:
            best, left_out = sample.take(np.flatnonzero(sample.scores >= cut)), ordered[below - 1]
        else:
            (best, seen), left_out = self._past_a_tie(sample, cut), cut
        return best, best.scores.size / seen, float(left_out)

    def climb(self) -> Ladder:
        rungs: list[Rung] = []
        while self._can_go_on() and len(rungs) <= _MOST_LEVELS:
            best, share, left_out = self._best()
            if rungs:
                slide = self._slide if self._mixed[1] > _WORTH_A_SLIDE * self._mixed[0] else None
                rungs[-1] = rungs[-1]._replace(step=self._step, slide=slide)
            hits = np.count_nonzero(best.scores == math.inf)
            if hits >= _MOST_KEPT * best.scores.size:
                last = share * hits / max(1, best.scores.size)
                return Ladder(self._goal, tuple(rungs), last, not last and self._size < _FAIR_SIZE)
            self._cut = threshold = float(best.scores.min())
            if self._strict and left_out > -math.inf:
                self._cut, threshold = math.nextafter(left_out, math.inf), left_out
            rungs.append(Rung(self._cut, threshold, share, self._step))
            survivors = Survivors(self._climber, self._cut, self._width)
            survivors.add(best)
            self._chains, self._mixed = survivors.starts(), [0.0, 0.0]
            self._slide = _slide_of(best.states.normals)
        return Ladder(self._goal, tuple(rungs), 0.0, spent=True)
