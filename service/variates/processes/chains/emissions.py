"""A chain's emissions: a draw at each step, from the law of the state that it is in."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import SpecError
from variates.distributions import Distribution
from variates.distributions.combinators.base import common_width
from variates.distributions.sampling.branches import Branches, common_domain, kind_of
from variates.processes.slots import moments_of
from variates.specs.preparation import Preparation
from variates.streams.source import Source


def check_emissions(laws: Sequence[Distribution], states: int) -> None:
    if len(laws) != states:
        detail = f"has length {len(laws)}; give a distribution for each of {states} states"
        raise SpecError(detail, "emissions")
    common_width(laws, "emissions")
    first, *others = (kind_of(law.domain) for law in laws)
    for place, kind in enumerate(others, 1):
        if kind != first:
            detail = f"{' and '.join(sorted((first, kind)))} cannot be mixed"
            raise SpecError(f"{detail}; make every state emit one or the other", "emissions", place)


def emission_moments(
    laws: Sequence[Distribution], chances: Matrix, preparation: Preparation
) -> dict[str, Any]:
    """Given the chance of each state, in a row for each time. An impossible state plays no part."""
    moments = [moments_of(law, preparation) for law in laws]
    shape = laws[0].domain.shape
    weights = chances.T.reshape(len(laws), -1, *(1 for _ in shape))
    parts = list(zip(weights, moments, strict=True))
    mean = sum(np.where(p, p * own.mean, np.zeros(shape)) for p, own in parts)
    variance = sum(np.where(p, p * (own.variance + (own.mean - mean) ** 2), 0) for p, own in parts)
    return {"emission_mean": mean, "emission_variance": variance}


class Emissions:
    def __init__(self, laws: Sequence[Distribution], preparation: Preparation) -> None:
        samplers = [preparation.sampler_of(law) for law in laws]
        self._domain = common_domain([law.domain for law in laws])
        roles = [("emission", state) for state in range(len(laws))]
        self._branches = Branches(samplers, roles, self._domain)
        self.cost = 8 + max(sampler.cost for sampler in samplers)
        """The most work for a point."""

    def draw(self, source: Source, states: Matrix) -> Floats:
        """`states` holds the number of each path's state at each point."""
        shape = self._domain.shape
        y = np.empty((*states.shape, *shape))
        for first, width in source.spans(states.shape[1], self._domain.size):
            some, out = slice(first, first + width), np.empty((source.size * width, *shape))
            self._branches.fill(states[:, some].ravel(), source.positions(first, width), out)
            y[:, some] = out.reshape(-1, width, *shape)
        return y
