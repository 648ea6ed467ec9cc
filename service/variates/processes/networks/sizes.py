"""How much to draw at once. Speed and memory depend on these figures, and no value does."""

from typing import NamedTuple

import numpy as np

from variates.core.arrays import Bools, Floats, Ints
from variates.processes.networks.blueprint import Blueprint

_CARDS_AT_ONCE = 2**15
_CARDS_FOR_A_DRAW = 1000
"""Each group of cards is drawn apart, and needs about this many to repay that."""
_MOST_CARDS_AT_ONCE = 2**20
_CARDS_FOR_ONE_PRESENT = 48


def are_running_low(played: Ints, left: Ints, was_brief: bool) -> Bools:
    """After a brief run between pauses, any short hand that is in use counts too."""
    return (2 * left <= played) | (was_brief & (played > 1) & (left < _CARDS_FOR_ONE_PRESENT))


def fitted(depths: Ints, rooms: Ints, was_brief: bool) -> Ints:
    """Hands keep to their rooms in the deck, if they have any, unless a run was too brief."""
    return np.where(rooms > 0, np.minimum(depths, 4 * rooms + 8 if was_brief else rooms), depths)


class Sizes(NamedTuple):
    visits: float
    """In a path, roughly."""
    depths: Ints
    """The cards to deal to a new customer of each source, at most."""
    cards_at_once: int
    spread: int
    """With forks, a depth applies to each of this many stations."""
    paths_at_once: int
    """0 if a path is too long to take whole."""
    customers_at_once: int
    horizon: float

    @classmethod
    def of(
        cls, plan: Blueprint, groups: int, counts: Floats, in_time: Floats, in_all: Floats
    ) -> "Sizes":
        """From each source's customers, and one's visits by the horizon and in a whole stay."""
        cards = int(
            np.clip(
                _CARDS_FOR_A_DRAW * (groups + 3 * counts.size), _CARDS_AT_ONCE, _MOST_CARDS_AT_ONCE
            )
        )
        spread = plan.size if plan.has_forks else 1
        leaves_soon = in_all < 2 * in_time
        for_those_who_stay = np.minimum(
            1.1 * in_time + 4 * np.sqrt(in_time) + 2,
            max(cards / max(1.0, counts[~leaves_soon].sum()), _CARDS_FOR_ONE_PRESENT) / spread + 1,
        )
        depths = np.where(leaves_soon, np.minimum(20 * in_all + 20, cards), for_those_who_stay)
        dealt = np.where(leaves_soon, in_all, depths) * spread
        if not plan.has_loops:
            depths[:], dealt = 1 if plan.has_forks else plan.size, np.minimum(dealt, plan.size)
        each = float(np.sum(counts * dealt)) + 1
        customers = max(16, int(cards * counts.sum() / each))
        visits = float(np.sum(counts * in_time))
        paths = int(cards / each) if max(each, visits) <= cards else 0
        return cls(visits, depths.astype(np.int64), cards, spread, paths, customers, plan.horizon)

    def budget(self, present: int) -> int:
        """The cards for those who are present to hold between them."""
        return max(self.cards_at_once, _CARDS_FOR_ONE_PRESENT * present)

    def further_depths(self, played: Ints, visits: int, now: float) -> Floats:
        """For those present, from the cards that each has `played`, and the path's pace so far."""
        budget = self.budget(played.size) / self.spread
        left = (self.horizon - now) / now if 0 < now < self.horizon else 4.0
        budget = min(budget, 1.5 * visits * left + 8 * played.size)
        weights = np.maximum(played, played.sum() / max(1, played.size) + 1e-9)
        return np.asarray(2 + budget * weights / weights.sum())
