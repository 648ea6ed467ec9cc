"""How each member of a copula turns its uniform into a value."""

from dataclasses import replace
from typing import Protocol, runtime_checkable

from variates.distributions.base import Distribution
from variates.distributions.parameters import slots
from variates.distributions.sampler import Sampler
from variates.specs.preparation import Preparation


@runtime_checkable
class HandsOn(Protocol):
    """A law with no quantile function, which hands a copula's uniform on to a law within it."""

    def as_member(self, name: str, preparation: Preparation) -> Sampler:
        """Its sampler with `quantiles`, as the variable called `name`."""


def member_sampler(law: Distribution, name: str, preparation: Preparation) -> Sampler:
    """A sampler of the variable `name` that has `quantiles`. A refusal points into the law."""
    if (sampler := preparation.sampler_of(law)).quantiles:
        return sampler
    # It may give a date, so long as the law that takes the uniform gives numbers.
    if isinstance(law, HandsOn) and not (law.domain.width or law.domain.labels):
        return replace(law.as_member(name, preparation), can_overflow=True)
    slots.require_scalar(law)
    slots.require_cdf(law, "a copula", "choose a law that has them")
    slots.prepare_quantiles(law, preparation)
    preparation.reproducible = "rounding"
    return law.inverting(Distribution.invert_in_place, law.invert_cost)
