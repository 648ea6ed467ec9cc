"""What laws that are built from other laws share."""

from collections.abc import Sequence

from variates.core.arrays import MAX_INTEGER
from variates.core.domain import Domain
from variates.core.errors import Path, SpecError
from variates.distributions.base import AnyDistribution, Distribution, Nature
from variates.distributions.parameters import slots
from variates.distributions.univariate import Univariate
from variates.specs.preparation import Preparation


class Combinator(Univariate):
    """A law that has a cdf and a quantile function wherever its parts do."""

    def lacks_cdf(self) -> Path | None:
        return slots.first_lacking_cdf(self)

    def check(self) -> None:
        if self.method in slots.INVERSIONS:
            slots.require_cdf(self, self.method, "use another method")

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        if self.method in slots.INVERSIONS:
            slots.warn_of_unused_methods(self, preparation)


class Derived(Combinator):
    """One that reshapes a single law, and is of the same kind."""

    of: AnyDistribution

    @property
    def domain(self) -> Domain:
        return self.of.domain

    @property
    def nature(self) -> Nature:
        return self.of.nature

    @property
    def has_gaps(self) -> bool:
        return self.of.has_gaps


def common_width(laws: Sequence[Distribution], field: str) -> int | None:
    """The length of the laws' vectors, or None for scalars; it must be the same for all."""
    width = laws[0].domain.width
    for index, law in enumerate(laws):
        if law.domain.width != width:
            own, first = (f"vectors of {w}" if w else "scalars" for w in (law.domain.width, width))
            raise SpecError(
                f"draws {own}, but the first draws {first}; make them agree", field, index
            )
    return width


def check_exact_integers(law: Distribution, preparation: Preparation, *path: str | int) -> None:
    """Where theory cannot tell, each block is checked instead."""
    parts = [part for _, part in law.walk() if isinstance(part, Distribution)]
    known = not (law.varies or any(part.opaque or part.outruns_integers for part in parts))
    if law.domain.kind == "integer" and known and not (reach := law.reach()) < MAX_INTEGER:
        with preparation.only_for_drawing():
            raise SpecError(
                f"an integer draw could reach {reach:.3g}, over the limit of 2^53 beyond which "
                "digits are lost; use smaller parameters",
                *path,
            )
