"""What every copula offers."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from variates.core.arrays import Matrix
from variates.core.errors import errors_under
from variates.distributions.base import Distribution
from variates.jit.elementwise import elementwise
from variates.specs.family import Family
from variates.specs.fields import Items
from variates.specs.preparation import Preparation
from variates.specs.spec import Spec
from variates.specs.varying import Context, Varying, expressions_in
from variates.streams.source import Source

COPULAS: Family["Copula"] = Family("Copula", "copula", borrows_names=True)


@elementwise
def _on_the_grid(u: float) -> float:
    """The stream's uniform whose cell holds u. Quantile functions count on 1 - u being exact."""
    return (min(float(np.floor(u * 2.0**52)), 2.0**52 - 1.0) + 0.5) * 2.0**-52


class Joint(NamedTuple):
    """A copula that is ready to draw."""

    uniforms: Callable[[Source], Matrix]
    """A row for each member, with an entry for each address."""
    cost: float
    used: dict[str, Any]
    """Its parameters as they are used, for `describe`."""

    def draw(self, source: Source) -> Matrix:
        _on_the_grid.in_place(u := self.uniforms(source))
        return u


class Copula(Spec):
    """A group of variables, each drawn by inversion from a uniform, so it keeps its own law."""

    variables: Annotated[Items[str], Field(min_length=2)]
    """The names of two or more scalar laws that have quantile functions. A `switch` hands its
    uniform to the case that it takes, and a `formula` to its own variable of the same name."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        COPULAS.enrol(cls)

    def _texts(self) -> Iterator[Varying]:
        return (each for value in vars(self).values() for _, each in expressions_in(value, ()))

    def _read_constants(self) -> None:
        if not self.waits_for_names():
            super()._read_constants()

    def waits_for_names(self) -> bool:
        """Its parameters may be the record's plain numbers."""
        return any(each.uses_variables for each in self._texts())

    @property
    def name(self) -> str:
        """It is the role of what the members share, and no variable can have it."""
        return "+".join(self.variables)

    def own_uniforms(self, source: Source, members: int | None = None) -> Matrix:
        """Those that each of the first `members` would use if it were independent."""
        u = np.empty((len(names := self.variables[:members]), source.size))
        for name, row in zip(names, u, strict=True):
            source.role(name).fill(row)
        return u

    def warn_of_ties(self, laws: Sequence[Distribution], preparation: Preparation) -> None:
        tied = [
            n for n, law in zip(self.variables, laws, strict=True) if law.nature != "continuous"
        ]
        for field in ("spearman", "kendall"):
            if tied and getattr(self, field, None) is not None:
                detail = f"this is the copula's, and ties in {', '.join(tied[:5])} will change the"
                preparation.warn(f"{detail} sample's", field)

    @abstractmethod
    def joint(self, laws: Sequence[Distribution], preparation: Preparation) -> Joint:
        """For members with these laws."""


Dependence = Items[Annotated[Copula, COPULAS]]


def resolve_copulas(dependence: Sequence[Copula], context: Context) -> tuple[Copula, ...]:
    """With numbers for the plain variables that their parameters name."""
    groups = []
    for number, group in enumerate(dependence):
        with errors_under("dependence", number):
            groups.append(group.resolved(context) if group.unresolved else group)
    return tuple(groups)
