"""Poisson counts, for the continuous laws that are mixed over one."""

from collections.abc import Callable

from variates.core.arrays import Floats, Parameter
from variates.distributions.counting.poisson import Poisson
from variates.distributions.sampling import transformed_rejection
from variates.specs.preparation import Preparation
from variates.streams.source import Source

Counter = Callable[[Source, Parameter], Floats]
"""Takes a source and the mean, which has an entry for each address if it varies."""


def counter(mean: float | None, preparation: Preparation) -> Counter:
    """For a mean that is known, or None if it varies. A table is far quicker for a small one."""
    if mean is None:
        return transformed_rejection.poissons
    sampler = preparation.sampler_of(Poisson(mean=mean))
    return lambda source, _: sampler.draw(source)
