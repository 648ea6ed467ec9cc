"""Sharing a request's evaluations among pilots, branches, replicates and rounds."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from variates.core.arrays import BLOCK_SIZE
from variates.core.defaults import RARE_COUNT
from variates.core.errors import Fault
from variates.studies.rare.climbing import MOVES
from variates.studies.rare.ladders import Ladder
from variates.studies.rare.scores import Scorer
from variates.studies.rare.searches import Design

_ENOUGH_IN_A_LEVEL = 1000
_FEWEST_REPLICATES = 4
_MOST_HELD = 2**20  # numbers in the states of one level's chains
_MOST_CHAINS = 20_000
_WORTH_SHARING = 2**28
_SHARED_EQUALLY = 0.25  # of the evaluations, as a pilot's chance may be several times off


class Round(NamedTuple):
    """Searches of one size."""

    designs: tuple[Design, ...]
    """One for each goal."""
    teams: list[slice]
    """The replicates of each task. A replicate may be in several."""


class Rounds(NamedTuple):
    replicates: int
    rounds: Iterator[Round]
    warnings: list[Fault]


def _shares(ladders: Sequence[Ladder]) -> list[float]:
    """Neyman's allocation to the goals. Those that were reached come first."""
    reached = any(each.last_share for each in ladders)
    sizes = [each.chance * math.fsum(each.weights()) for each in ladders]
    sizes = [
        size * bool(e.last_share or not reached) for size, e in zip(sizes, ladders, strict=True)
    ]
    even = _SHARED_EQUALLY / len(ladders)
    return [even + (1 - _SHARED_EQUALLY) * size / math.fsum(sizes) for size in sizes]


class RoundSchedule:
    """For at most `count` evaluations."""

    def __init__(self, count: int, scorer: Scorer, replicates: int) -> None:
        self._count, self._replicates, self._measures = count, replicates, bool(scorer.given)
        self._chains = int(min(_MOST_CHAINS, max(100, _MOST_HELD / scorer.numbers)))
        """The most that a search runs at once."""
        self._cost = scorer.cost
        self._in_step = min(self._chains, int(BLOCK_SIZE / scorer.numbers))
        self.memory = 8.0 * 12 * scorer.numbers * min(self._chains, count / MOVES)
        each = count // len(scorer.branches)
        size = min(2000, 3 * self._chains, max(each // 100, min(200, each // 40), 10))
        self.pilot = size - size % (MOVES + 1), min(each // 3, RARE_COUNT)
        """The states in a level of each branch's pilot, and its most evaluations."""

    def _designs(self, ladders: Sequence[Ladder], effort: float) -> tuple[Design, ...]:
        least = [MOVES * len(each.rungs) + 2 for each in ladders]
        spare, parts = effort - sum(least), zip(ladders, least, _shares(ladders), strict=True)
        return tuple(Design.within(e, n + share * spare, self._measures) for e, n, share in parts)

    def _rounds(
        self, ladders: Sequence[Ladder], replicates: int, whole: int, first: int
    ) -> Iterator[Round]:
        """Each doubles the effort of a replicate, in searches that fit in memory.

        Small searches move in step, as a step's overhead is that of some thousands of states.
        """
        done = 0
        while done < whole:
            effort = max(first, done)
            effort = effort if done + 2 * effort <= whole else whole - done
            designs = self._designs(ladders, effort)
            widest = max(max(d.measured, 1 + d.plain // 256, *d.chains) for d in designs)
            repeats = math.ceil(widest / self._chains)
            shared = replicates * effort * self._cost > _WORTH_SHARING
            together = max(1, min(self._in_step // widest, replicates // (1 + shared)))
            firsts = range(0, replicates, together)
            teams = [slice(at, min(at + together, replicates)) for at in firsts]
            yield Round(self._designs(ladders, effort // repeats), teams * repeats)
            done += effort

    def after_pilots(self, ladders: Sequence[Ladder], spent: int, stops_early: bool) -> Rounds:
        left, replicates = self._count - spent, self._replicates
        share, leading = max(zip(_shares(ladders), ladders, strict=True), key=lambda pair: pair[0])
        needed = _ENOUGH_IN_A_LEVEL * (len(leading.rungs) + 1) / share
        least = sum(MOVES * len(each.rungs) + 2 for each in ladders)
        warnings = []
        if leading.goal.branch is not None and left < needed * replicates:
            replicates = max(min(replicates, _FEWEST_REPLICATES), int(left / needed))
            enough = float(f"{1.1 * (needed * self._replicates + spent):.2g}")
            size = left / replicates / needed * _ENOUGH_IN_A_LEVEL
            detail = (
                f"allows {replicates} replicates of about {size:,.0f} items a level, so the "
                f"interval is rough; for {self._replicates} of {_ENOUGH_IN_A_LEVEL:,}, "
                f"give {enough:,.0f}"
            )
            warnings.append(Fault(("count",), detail))
        replicates = max(1, min(replicates, left // least))
        whole = left // replicates
        first = min(whole, max(least, int(needed))) if stops_early else whole
        return Rounds(replicates, self._rounds(ladders, replicates, whole, first), warnings)
