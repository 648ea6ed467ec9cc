"""Discrete laws as lists of their atoms, and the sums of such lists."""

import numpy as np

from variates.distributions.base import Distribution
from variates.distributions.computed.budget import REACH, Budget
from variates.distributions.theory.atoms import Atoms
from variates.numerics.tails import Tails

_COST_OF_A_PAIR = 600.0  # which also holds the pairs of one sum to a few hundred megabytes
_LONGEST_RANGE = 10**6


def list_atoms(law: Distribution, budget: Budget) -> Atoms:
    """All but those in its farthest tails."""
    budget.spend(law.inverse_setup_cost)
    x = np.unique(law.invert(Tails.of_odds(np.array([-REACH, REACH]))))
    if law.domain.kind == "integer" and x[-1] - x[0] < _LONGEST_RANGE:
        x = np.arange(x[0], x[-1] + 1)
    while True:
        budget.spend(x.size * 2 * law.tails_cost)
        before, through = law.tails_before(x), law.tails(x)
        # Where the cdf rises between two known atoms, there is another.
        missed = before.odds[1:] > through.odds[:-1]
        middles = (before.odds[1:] + through.odds[:-1])[missed] / 2
        budget.spend(middles.size * 10 * law.invert_cost)
        more = np.union1d(x, law.invert(Tails.of_odds(middles))) if middles.size else x
        if more.size == x.size:
            return Atoms(x, np.exp(before.until(through)))
        x = more


def add_atoms(first: Atoms, second: Atoms, whole: bool, budget: Budget) -> Atoms:
    spans = [np.ptp(each.values) + 1 for each in (first, second)]
    pairs = first.values.size * second.values.size * _COST_OF_A_PAIR
    if whole and max(spans) < _LONGEST_RANGE and spans[0] * spans[1] < pairs:
        budget.spend(spans[0] * spans[1])
        places = [(each.values - each.values[0]).astype(np.int64) for each in (first, second)]
        masses = np.convolve(
            np.bincount(places[0], first.masses), np.bincount(places[1], second.masses)
        )
        least = first.values[0] + second.values[0]
        return Atoms(least + np.arange(masses.size), masses.astype(np.float64))
    budget.spend(pairs)
    values = np.add.outer(first.values, second.values)
    return Atoms(values.ravel(), np.outer(first.masses, second.masses).ravel())
