"""Laws on a list of values: `constant` and `categorical`."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from variates.core.arrays import Floats, Ints
from variates.core.domain import INTEGER, REAL, Domain, encode_values
from variates.core.memo import memoized
from variates.distributions.base import AtomTerms, Moments, Nature
from variates.distributions.parameters.weighted import Weighted
from variates.distributions.parametric import is_whole, stacked
from variates.distributions.sampler import Sampler
from variates.distributions.theory.atoms import Atoms, RowAtoms, atoms_of
from variates.distributions.univariate import Univariate
from variates.numerics.tails import Tails
from variates.reading.values import to_value
from variates.specs.fields import Real, SomeItems, Value
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source


class Finite(Univariate):
    """A law whose theory is that of its `atoms`."""

    lacks_methods = ("fast_inversion",)

    @property
    @abstractmethod
    def atoms(self) -> Atoms | RowAtoms: ...

    @property
    def nature(self) -> Nature:
        return "discrete"

    def atom_terms(self) -> AtomTerms:
        known = self.domain.kind == "real" and not self.varies
        return AtomTerms(self.atoms.values) if known else super().atom_terms()

    def moments(self) -> Moments:
        assert isinstance(self.atoms, Atoms)
        return Moments() if self.domain.kind == "label" else self.atoms.moments()

    def support(self) -> tuple[float, float]:
        return self.atoms.support()

    def log_pdf(self, x: Floats) -> Floats:
        assert isinstance(self.atoms, Atoms)
        return self.atoms.log_pdf(x)

    def tails(self, x: Floats) -> Tails:
        return self.atoms.tails(x)

    def invert(self, tails: Tails) -> Floats:
        return self.atoms.invert(tails)


def _keep_digits(value: Any) -> Any:
    """Refuse an integer that a float would round."""
    return value if isinstance(value, str) else to_value(value)


class Constant(Finite):
    """Always the same number.

    A bare number stands for this wherever a distribution is wanted, as for a fixed service time. A
    whole number is drawn as an integer.
    """

    type: Literal["constant"] = "constant"
    value: Annotated[Real, BeforeValidator(_keep_digits)]
    """The number."""

    listing = Listing(LawGroup.JUDGEMENT)
    examples = [{"value": 2.5}]

    @memoized
    def domain(self) -> Domain:
        return INTEGER if is_whole(self.value) else REAL

    @memoized
    def atoms(self) -> Atoms | RowAtoms:
        return atoms_of(stacked((self.value,)), np.ones(1))

    def _fill(self, _source: Source, out: Floats) -> None:
        out[:] = self.value + 0.0

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """The value, whatever the uniform."""
        sampler = self.sampler(Constant._fill, 1.0, can_overflow=False)
        return replace(sampler, quantiles=sampler.fill)


class Categorical(Weighted, Finite):
    """One of a list of numbers or labels, each with its own chance.

    A draw is an integer if every value is one. Chances are resolved to 2^-52.
    """

    type: Literal["categorical"] = "categorical"
    values: SomeItems[Value]
    """The numbers or labels to choose from. Text stays text, even if it spells a number."""

    fixed = ("values",)
    listing = Listing(
        LawGroup.COUNTS,
        scipy="rv_discrete(values=(values, probabilities))",
        numpy="choice(values, p=probabilities)",
        r="sample(values, n, TRUE, probabilities)",
    )
    examples = [
        Example("Numbers", {"values": [-1, 2.5, 4], "probabilities": [0.6, 0.3, 0.1]}),
        Example("Labels", {"values": ["red", "amber", "green"], "weights": [4, 1, 5]}),
    ]

    def check(self) -> None:
        self.check_weights(len(self.values), "values")

    @memoized
    def _encoded(self) -> tuple[Domain, Floats]:
        return encode_values(self.values)

    @property
    def domain(self) -> Domain:
        return self._encoded[0]

    @memoized
    def atoms(self) -> Atoms | RowAtoms:
        return atoms_of(self._encoded[1], self.chances)

    def atom_terms(self) -> AtomTerms:
        by_row = self.varies and self.domain.kind == "real"
        return AtomTerms(self._encoded[1]) if by_row else super().atom_terms()

    def _in_order(self, order: Ints) -> Sampler:
        values, choose = self._encoded[1][order], self.chooser(order)
        return self.inverting(lambda law, u: choose(law, u, values), self.choice_cost, False)

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """The first value, in the order given, whose cumulative probability reaches U.

        Under a copula, numbers are taken in increasing order.
        """
        values = self._encoded[1]
        sampler = self._in_order(np.arange(values.size))
        if self.domain.labels or (np.diff(values) >= 0).all():
            return sampler
        by_size = self._in_order(np.argsort(values, kind="stable"))
        return replace(sampler, quantiles=by_size.quantiles)
