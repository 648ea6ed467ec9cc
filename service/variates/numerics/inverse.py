"""Inverting a cdf that has no closed-form inverse.

Both searches work on log-odds, which resolve both tails, and each entry's result depends on its
own target alone, never on the batch.
"""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import MAX_INTEGER, Bools, Floats, Ints
from variates.core.meter import checkpoint
from variates.numerics.ranks import float_of, midway, rank_of

_TAIL_LEVELS = np.geomspace(6.0, 80.0, 64)
_BODY = np.linspace(0, 1, 258)[1:-1]
_LEVELS = np.concatenate([-_TAIL_LEVELS[::-1], np.log(_BODY / (1 - _BODY)), _TAIL_LEVELS])
_TOLERANCE = 2.0**-49
_SECANT_STEPS = 12

TYPICAL_EVALUATIONS = 6
"""How often `Inverse.solve` evaluates the cdf for one target."""

SETUP_EVALUATIONS = 66 * _LEVELS.size


class Inverse:
    """Finds the least x in [low, high] whose log-odds reach a target; an integer if `whole`."""

    def __init__(
        self, odds: Callable[[Floats], Floats], low: float, high: float, whole: bool
    ) -> None:
        self._odds, self._whole = odds, whole
        reach = 2.0 * MAX_INTEGER if whole else np.inf
        self._ends = self._rank(np.clip([low, high], -reach, reach)) + np.array([-1, 0])
        self._knots: tuple[Ints, Floats] | None = None

    def _rank(self, x: Floats) -> Ints:
        return np.ceil(x).astype(np.int64) if self._whole else rank_of(x)

    def _value(self, rank: Ints) -> Floats:
        return rank.astype(np.float64) if self._whole else float_of(rank)

    def _bisect(self, target: Floats, below: Ints, above: Ints) -> Ints:
        while (open_ := np.flatnonzero(below + 1 < above)).size:
            checkpoint()
            low, high = below[open_], above[open_]
            middle = midway(low, high)
            reached = self._odds(self._value(middle)) >= target[open_]
            below[open_] = np.where(reached, low, middle)
            above[open_] = np.where(reached, middle, high)
        return above

    def _bisect_all(self, target: Floats) -> Ints:
        below, above = (np.full(target.size, end) for end in self._ends)
        return self._bisect(target, below, above)

    def bisect(self, target: Floats) -> Floats:
        """By halving alone: right at every jump and flat stretch, and best for a few targets."""
        return self._value(self._bisect_all(target))

    def _table(self) -> tuple[Ints, Floats]:
        """Points at fixed levels, each with its predecessor, so that an atom is found at once."""
        if self._knots is None:
            found = self._bisect_all(_LEVELS)
            ranks = np.unique(np.concatenate([self._ends, found, found - 1]))
            inner = np.maximum.accumulate(self._odds(self._value(ranks[1:-1])))
            self._knots = ranks, np.concatenate([[-np.inf], inner, [np.inf]])
        return self._knots

    def solve(self, target: Floats) -> Floats:
        """By secant steps (Anderson and Björck) from a table's brackets: best for many targets."""
        ranks, levels = self._table()
        cell = np.clip(np.searchsorted(levels, target), 1, ranks.size - 1)
        below, above = ranks[cell - 1], ranks[cell]
        shortfall, excess = levels[cell - 1] - target, levels[cell] - target
        for _ in range(_SECANT_STEPS):
            checkpoint()
            usable: Bools = (below + 1 < above) & np.isfinite(excess - shortfall)
            if not (at := np.flatnonzero(usable)).size:
                break
            low, high, under, over = below[at], above[at], shortfall[at], excess[at]
            weight = under / (under - over)
            guess = self._value(low) * (1 - weight) + self._value(high) * weight
            rank = np.clip(self._rank(guess), low + 1, high - 1)
            miss = self._odds(self._value(rank)) - target[at]
            close = np.abs(miss) <= _TOLERANCE * np.maximum(1.0, np.abs(target[at]))
            hit = close & (not self._whole)
            reached = (miss >= 0) | hit
            damping = 1 - miss / np.where(reached, over, under)
            damping = np.where(damping > 0, damping, 0.5)
            below[at] = np.where(hit, rank - 1, np.where(reached, low, rank))
            above[at] = np.where(reached, rank, high)
            shortfall[at] = np.where(reached, under * damping, miss)
            excess[at] = np.where(reached, miss, over * damping)
        return self._value(self._bisect(target, below, above))
