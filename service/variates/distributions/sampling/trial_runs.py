"""Measuring a law that has no cdf, from a fixed stream, so that the seed plays no part."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from variates.core.arrays import SMALL_BLOCK, Bools, Floats
from variates.distributions.base import Distribution
from variates.specs.preparation import Preparation
from variates.streams.source import Source
from variates.streams.stream import PhiloxStream

_BUDGET = 2e7
_FEWEST_DRAWS = 16
_ENOUGH_HITS = 400


def trial_draws(
    law: Distribution, preparation: Preparation, most: float = _BUDGET
) -> Iterator[Floats]:
    """Blocks of draws, until there are `most` or a fixed budget of work is spent."""
    total = max(_FEWEST_DRAWS, int(min(most, _BUDGET / law.cost())))
    for first in range(0, total, SMALL_BLOCK):
        count = min(SMALL_BLOCK, total - first)
        preparation.charge(count * law.cost())
        yield law.draw(Source.of_items(PhiloxStream("pilot"), first, count))


class Share(NamedTuple):
    hits: int
    draws: int

    @property
    def estimate(self) -> float:
        return self.hits / self.draws


def trial_share(
    law: Distribution,
    event: Callable[[Floats], Bools],
    preparation: Preparation,
    most: float = _BUDGET,
) -> Share:
    """How often a draw is in `event`, to about 5% unless that is rare."""
    hits = draws = 0
    for values in trial_draws(law, preparation, most):
        hits, draws = hits + int(np.count_nonzero(event(values))), draws + len(values)
        if hits >= _ENOUGH_HITS:
            break
    return Share(hits, draws)
