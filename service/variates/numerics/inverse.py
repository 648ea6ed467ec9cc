"""Inverting a cdf that has no closed-form inverse.

Both searches work on log-odds, which resolve both tails, and each entry's result depends on its
own target alone, never on the batch.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.core.arrays import MAX_INTEGER, Bools, Floats, Ints
from variates.core.memo import memoized
from variates.core.meter import checkpoint
from variates.numerics.ranks import float_of, midway, rank_of

_TAIL_LEVELS = np.geomspace(6.0, 80.0, 64)
_BODY = np.linspace(0, 1, 258)[1:-1]
_LEVELS = np.concatenate([-_TAIL_LEVELS[::-1], np.log(_BODY / (1 - _BODY)), _TAIL_LEVELS])
_TOLERANCE = 2.0**-49
_SECANT_STEPS = 12
_RANKS_IN_A_BINADE = 2**52

TYPICAL_EVALUATIONS = 6
"""How often `Inverse.solve` evaluates the cdf for one target."""

EVALUATIONS_WITHOUT_TABLE = 24
"""The same for `solve_each`."""
SETUP_EVALUATIONS = 66 * _LEVELS.size


class _QuantileSearch:
    """Steps towards the least x whose log-odds reach a target, among floats or `whole` numbers.

    `odds` takes some x, and the places of the targets that they are for.
    """

    def __init__(self, odds: Callable[[Floats, Ints], Floats], whole: bool) -> None:
        self.odds, self.whole = odds, whole

    def rank(self, x: Floats) -> Ints:
        return np.ceil(x).astype(np.int64) if self.whole else rank_of(x)

    def value(self, rank: Ints) -> Floats:
        return rank.astype(np.float64) if self.whole else float_of(rank)

    def end_rank(self, end: Any) -> Ints:
        reach = 2.0 * MAX_INTEGER if self.whole else np.inf
        return self.rank(np.clip(np.atleast_1d(end), -reach, reach))

    def bisect(self, target: Floats, below: Ints, above: Ints) -> Ints:
        while (open_ := np.flatnonzero(below + 1 < above)).size:
            checkpoint()
            low, high = below[open_], above[open_]
            middle = midway(low, high)
            reached = self.odds(self.value(middle), open_) >= target[open_]
            below[open_] = np.where(reached, low, middle)
            above[open_] = np.where(reached, middle, high)
        return above

    def close_in(
        self, target: Floats, below: Ints, above: Ints, shortfall: Floats, excess: Floats
    ) -> Floats:
        """By secant steps (Anderson and Björck), given by how much each bracket's ends miss."""
        for _ in range(_SECANT_STEPS):
            checkpoint()
            usable: Bools = (below + 1 < above) & np.isfinite(excess - shortfall)
            if not (at := np.flatnonzero(usable)).size:
                break
            low, high, under, over = below[at], above[at], shortfall[at], excess[at]
            weight = under / (under - over)
            guess = self.value(low) * (1 - weight) + self.value(high) * weight
            rank = np.clip(self.rank(guess), low + 1, high - 1)
            miss = self.odds(self.value(rank), at) - target[at]
            close = np.abs(miss) <= _TOLERANCE * np.maximum(1.0, np.abs(target[at]))
            hit = close & (not self.whole)
            reached = (miss >= 0) | hit
            damping = 1 - miss / np.where(reached, over, under)
            damping = np.where(damping > 0, damping, 0.5)
            below[at] = np.where(hit, rank - 1, np.where(reached, low, rank))
            above[at] = np.where(reached, rank, high)
            shortfall[at] = np.where(reached, under * damping, miss)
            excess[at] = np.where(reached, miss, over * damping)
        return self.value(self.bisect(target, below, above))


class Inverse:
    """Finds the least x in [low, high] whose log-odds reach a target; an integer if `whole`."""

    def __init__(
        self, odds: Callable[[Floats], Floats], low: float, high: float, whole: bool
    ) -> None:
        self._odds, self._search = odds, _QuantileSearch(lambda x, _: odds(x), whole)
        self._ends = self._search.end_rank(np.array([low, high], np.float64)) + np.array([-1, 0])

    def _bisect_all(self, target: Floats) -> Ints:
        below, above = (np.full(target.size, end) for end in self._ends)
        return self._search.bisect(target, below, above)

    def bisect(self, target: Floats) -> Floats:
        """By halving alone: right at every jump and flat stretch, and best for a few targets."""
        return self._search.value(self._bisect_all(target))

    @memoized
    def _knots(self) -> tuple[Ints, Floats]:
        """Points at fixed levels, each with its predecessor, so that an atom is found at once."""
        found = self._bisect_all(_LEVELS)
        ranks = np.unique(np.concatenate([self._ends, found, found - 1]))
        inner = np.maximum.accumulate(self._odds(self._search.value(ranks[1:-1])))
        return ranks, np.concatenate([[-np.inf], inner, [np.inf]])

    def solve(self, target: Floats) -> Floats:
        """By secant steps from a table's brackets: best for many targets."""
        ranks, levels = self._knots
        cell = np.clip(np.searchsorted(levels, target), 1, ranks.size - 1)
        misses = levels[cell - 1] - target, levels[cell] - target
        return self._search.close_in(target, ranks[cell - 1], ranks[cell], *misses)


def solve_each(
    odds: Callable[[Floats, Ints], Floats], target: Floats, ends: tuple[Any, Any], whole: bool
) -> Floats:
    """`Inverse.solve` where each target has a law of its own, so that no table can serve.

    The bracket is halved by orders of magnitude until it is narrow enough for secant steps.
    """
    search = _QuantileSearch(odds, whole)
    below, above = (np.full(target.size, search.end_rank(end)) for end in ends)
    below -= 1
    shortfall, excess = np.full(target.size, -np.inf), np.full(target.size, np.inf)
    while True:
        checkpoint()
        low, high = rank_of(search.value(below)), rank_of(search.value(above))
        wide = (high // 2 - low // 2 > _RANKS_IN_A_BINADE // 2) | np.isinf(excess - shortfall)
        if not (at := np.flatnonzero(wide & (below + 1 < above))).size:
            return search.close_in(target, below, above, shortfall, excess)
        middle = search.rank(float_of(midway(low[at], high[at])))
        middle = np.clip(middle, below[at] + 1, above[at] - 1)
        miss = odds(search.value(middle), at) - target[at]
        reached = miss >= 0
        above[at[reached]], excess[at[reached]] = middle[reached], miss[reached]
        below[at[~reached]], shortfall[at[~reached]] = middle[~reached], miss[~reached]


def bisect_each(increasing: Callable[[Floats, Ints], Floats], target: Floats) -> Floats:
    """For each target, the least float at which its own function reaches it."""
    below, above = (np.full(target.size, end) for end in rank_of(np.array([-np.inf, np.inf])))
    return float_of(_QuantileSearch(increasing, False).bisect(target, below - 1, above))
