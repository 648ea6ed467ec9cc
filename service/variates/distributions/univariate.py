"""Bases for scalar laws that have a cdf, and so can be drawn by inversion."""

from abc import abstractmethod

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import INTEGER, Domain
from variates.core.errors import Path, SpecError
from variates.distributions.base import Distribution, Nature
from variates.distributions.matching.matchable import Matchable
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.fitted_quantiles import fitted_quantiles
from variates.numerics.tails import Tails
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.philox import LARGEST_UNIFORM, SMALLEST_UNIFORM

_PROBES = np.array([SMALLEST_UNIFORM, 0.25, 0.75, LARGEST_UNIFORM])
_FEWEST_FLOATS = 1000
_BEYOND_ANY_COUNT = 1e30
_TABLE_COST = 3.0


class Univariate(Matchable):
    """A scalar law with a cdf, which is inverted numerically unless `invert` is overridden."""

    def lacks_cdf(self) -> Path | None:
        return None

    @abstractmethod
    def tails(self, x: Floats) -> Tails:
        """The log cdf and the log survival function, at any x, infinite ones included."""

    def choose_inverting_method(self) -> str:
        if self.lacks_cdf() is not None or self.domain.width is not None:
            return self.choose_method()
        return (
            "fast_inversion" if self._suits_a_table and not self.inverts_directly else "inversion"
        )

    @property
    def _suits_a_table(self) -> bool:
        return self.nature == "continuous" and not self.varies

    @prepared_method("inversion", reproducible="rounding")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """F⁻¹(U) for one uniform U, by inverting the cdf numerically."""
        self.account_for_inverting(preparation)
        return self.inverting(Distribution.invert_in_place, self.invert_cost)

    @prepared_method("fast_inversion", reproducible="rounding")
    def _by_fast_inversion(self, preparation: Preparation) -> Sampler:
        """F⁻¹(U) from piecewise polynomials, for the same U as `inversion`, and never decreasing.

        |F(x) - U| is at most 1e-10, and 1e-6 of min(U, 1 - U), wherever floats can resolve that. A
        law that has atoms or varying parameters, or that no table fits, gets `inversion`.
        """
        if self._suits_a_table and not preparation.drawing:
            # Theory needs no table.
            return self.inverting(Distribution.invert_in_place, _TABLE_COST)
        if self._suits_a_table and (table := fitted_quantiles(self, preparation)):
            return self.inverting(lambda _, u: table.transform(u), _TABLE_COST, can_overflow=False)
        return self._by_inversion(preparation)


class Discrete(Univariate):
    """A law on the integers. Its subclasses' theory is asked only at integers of the support."""

    lacks_methods = ("fast_inversion",)

    @abstractmethod
    def log_mass(self, k: Floats) -> Floats:
        """The log of the probability mass function, ln P(X = k)."""

    @abstractmethod
    def tails_at(self, k: Floats) -> Tails:
        """The log cdf and the log survival function, at integers below the greatest value."""

    def log_pdf(self, x: Floats) -> Floats:
        low, high = self.support()
        k = np.clip(np.floor(x), max(low, -_BEYOND_ANY_COUNT), min(high, _BEYOND_ANY_COUNT))
        return np.where(k == x, self.log_mass(k), -np.inf)

    def tails(self, x: Floats) -> Tails:
        low, high = self.support()
        last = np.maximum(low, np.minimum(high - 1, _BEYOND_ANY_COUNT))
        inner = self.tails_at(np.clip(np.floor(x), np.maximum(low, -_BEYOND_ANY_COUNT), last))
        return inner.limited(x < low, x >= high)

    @property
    def domain(self) -> Domain:
        return INTEGER

    @property
    def nature(self) -> Nature:
        return "discrete"


class ClosedForm(Univariate):
    """A continuous law whose quantile function is built from portable maths."""

    @abstractmethod
    def transform(self, u: Floats) -> None:
        """Replace each uniform by its quantile, using portable maths alone."""

    @abstractmethod
    def invert(self, tails: Tails) -> Floats:
        """The quantile function, for theory, which needs it beyond the reach of a uniform."""

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """F⁻¹(U) for one uniform U."""
        return self.inverting(type(self).transform, 1.0, can_overflow=False)

    def review(self, preparation: Preparation) -> None:
        if self.varies:  # each block is checked instead
            return
        self.transform(probes := _PROBES.copy())
        least, lower, upper, greatest = probes.tolist()
        if not -np.inf < least <= greatest < np.inf:
            with preparation.only_for_drawing():
                raise SpecError(
                    "draws could overflow the largest float, 1.8e308; use a smaller scale or a "
                    "lighter tail"
                )
        coarse = upper - lower < _FEWEST_FLOATS * np.spacing(max(abs(lower), abs(upper)))
        if coarse and self.nature == "continuous":
            preparation.warn(
                f"the spread is so small beside {upper:.6g} that floats take fewer than "
                f"{_FEWEST_FLOATS} values between the quartiles; draws are coarsely rounded"
            )
