"""Laws on a list of values: `constant` and `categorical`."""

from abc import abstractmethod
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from variates.core.arrays import Floats
from variates.core.domain import Domain, encode_values
from variates.core.memo import memoized
from variates.core.reading import to_real, to_value
from variates.distributions.base import Moments, Nature
from variates.distributions.sampling.atoms import Atoms
from variates.distributions.sampling.weighted import Weighted
from variates.distributions.univariate import Univariate
from variates.numerics.tails import Tails
from variates.specs.fields import SomeItems, Value
from variates.specs.spec import method
from variates.streams.source import Source


class Finite(Univariate):
    """A law whose theory is that of its `atoms`."""

    @property
    @abstractmethod
    def atoms(self) -> Atoms: ...

    @property
    def nature(self) -> Nature:
        return "discrete"

    def moments(self) -> Moments:
        return Moments() if self.domain.kind == "label" else self.atoms.moments()

    def support(self) -> tuple[float, float]:
        return self.atoms.support()

    def log_pdf(self, x: Floats) -> Floats:
        return self.atoms.log_pdf(x)

    def tails(self, x: Floats) -> Tails:
        return self.atoms.tails(x)

    def invert(self, tails: Tails) -> Floats:
        return self.atoms.invert(tails)

    @property
    def inverts_directly(self) -> bool:
        return True

    @property
    def can_overflow(self) -> bool:
        return False

    def inversion_cost(self) -> float:
        return 1.0


def _to_number(value: Any) -> float:
    return float(to_value(to_real(value) if isinstance(value, str) else value))


class Constant(Finite):
    """Always the same number.

    It fills a slot that wants a distribution, such as a fixed service time. A whole number is
    drawn as an integer.
    """

    type: Literal["constant"] = "constant"
    value: Annotated[float, BeforeValidator(_to_number)]
    """The number."""

    examples = [{"value": 2.5}]

    @memoized
    def domain(self) -> Domain:
        return encode_values([to_value(self.value)])[0]

    @memoized
    def atoms(self) -> Atoms:
        return Atoms(np.array([self.value]), np.ones(1))

    @method("inversion")
    def _by_inversion(self, source: Source, out: Floats) -> None:
        """The value, whatever the uniform."""
        out[:] = self.value


class Categorical(Weighted, Finite):
    """One of a list of numbers or labels, each with its own chance.

    A draw is an integer if every value is one. Chances are resolved to 2^-52.
    """

    type: Literal["categorical"] = "categorical"
    values: SomeItems[Value]
    """The numbers or labels to choose from. Text stays text, even if it spells a number."""

    examples = [
        {"values": [-1, 2.5, 4], "probabilities": [0.6, 0.3, 0.1]},
        {"values": ["red", "amber", "green"], "weights": [4, 1, 5]},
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
    def atoms(self) -> Atoms:
        return Atoms(self._encoded[1], self.chances)

    @method("inversion")
    def _by_inversion(self, source: Source, out: Floats) -> None:
        """The first value, in the order given, whose cumulative probability reaches U."""
        source.fill(out)
        self.table.look_up(out, self._encoded[1])
