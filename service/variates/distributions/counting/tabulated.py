"""The base of counting laws that are inverted through a table of their masses."""

import math
from typing import ClassVar

import numpy as np

from variates.core.arrays import Floats
from variates.core.memo import memoized
from variates.distributions.sampler import Sampler
from variates.distributions.univariate import Discrete
from variates.numerics.maths import exp
from variates.numerics.probabilities import ChoiceTable
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method

_LONGEST_TABLE = 2**18
_LONGEST_DEFAULT_TABLE = 2**13  # a longer one takes more time to build than a small request does
_NEGLIGIBLE_LOG_MASS = 50.0


class Tabulated(Discrete):
    """A law with one peak, whose `log_mass` uses portable maths alone."""

    mass_cost: ClassVar[float] = 50.0
    """The work of `log_mass` at one value, in uniforms that would take as long."""

    @property
    def tail_length(self) -> float:
        """How far the upper tail runs for each factor of e, if it falls only geometrically."""
        return 1.0

    @memoized
    def _range(self) -> tuple[int, int]:
        """The values outside which the mass is far below the stream's resolution."""
        (mean, variance), (low, high) = self.moments(), self.support()
        margin = 10 * math.sqrt(variance) + _NEGLIGIBLE_LOG_MASS * self.tail_length
        return math.floor(max(low, mean - margin)), math.ceil(min(high, mean + margin))

    @property
    def _length(self) -> int:
        return self._range[1] - self._range[0] + 1

    @property
    def _values(self) -> Floats:
        return self._range[0] + np.arange(self._length, dtype=np.float64)

    @property
    def has_short_table(self) -> bool:
        return not self.varies and self._length <= _LONGEST_DEFAULT_TABLE

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """F⁻¹(U) from a table, in O(1): the default up to a standard deviation of about 400.

        Beyond about 13,000, or with parameters that vary, the cdf is inverted numerically, and
        agrees across CPUs to rounding.
        """
        if self.varies or self._length > _LONGEST_TABLE:
            preparation.reproducible = "rounding"
            return super()._by_inversion(preparation)
        preparation.charge(self.mass_cost * self._length)
        preparation.reserve(2**18 + 40 * self._length)
        values = self._values
        table = ChoiceTable(exp(self.log_mass(values)))
        return self.inverting(lambda _, u: table.look_up(u, values), 1.0, can_overflow=False)
