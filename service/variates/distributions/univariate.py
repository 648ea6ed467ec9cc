"""Bases for scalar laws that have a cdf, and so can be drawn by inversion."""

from abc import abstractmethod

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import INTEGER, Domain
from variates.core.errors import Path, SpecError
from variates.distributions.base import Distribution, Nature
from variates.numerics.tails import Tails
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.philox import LARGEST_UNIFORM, SMALLEST_UNIFORM
from variates.streams.source import Source

_PROBES = np.array([SMALLEST_UNIFORM, 0.25, 0.75, LARGEST_UNIFORM])
_FEWEST_FLOATS = 1000
_BEYOND_ANY_COUNT = 1e30


class Univariate(Distribution):
    """A scalar law with a cdf, which is inverted numerically unless `invert` is overridden."""

    def lacks_cdf(self) -> Path | None:
        return None

    @abstractmethod
    def tails(self, x: Floats) -> Tails: ...

    @method("inversion", reproducible="rounding")
    def _by_inversion(self, source: Source, out: Floats) -> None:
        """F⁻¹(U) for one uniform U, by inverting the cdf numerically."""
        out[:] = self.invert(Tails.of(source.uniforms()))

    def prepare(self, preparation: Preparation) -> None:
        if self.method == "inversion" and self.inversion_cost() > 1:
            preparation.charge(self.inverse_setup_cost())

    def inversion_cost(self) -> float:
        return self.invert_cost()

    def cost(self) -> float:
        return self.inversion_cost() if self.method == "inversion" else self.method_cost()

    def method_cost(self) -> float:
        """`cost`, for the chosen method when that is not inversion."""
        return 1.0


class Discrete(Univariate):
    """A law on the integers. Its subclasses' theory is asked only at integers of the support."""

    @abstractmethod
    def log_mass(self, k: Floats) -> Floats: ...

    @abstractmethod
    def tails_at(self, k: Floats) -> Tails:
        """`tails`, below the greatest value."""

    def log_pdf(self, x: Floats) -> Floats:
        low, high = self.support()
        k = np.clip(np.floor(x), low, min(high, _BEYOND_ANY_COUNT))
        return np.where(k == x, self.log_mass(k), -np.inf)

    def tails(self, x: Floats) -> Tails:
        low, high = self.support()
        inner = self.tails_at(np.clip(np.floor(x), low, max(low, min(high - 1, _BEYOND_ANY_COUNT))))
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
    def invert(self, tails: Tails) -> Floats: ...

    @method("inversion")
    def _by_inversion(self, source: Source, out: Floats) -> None:
        """F⁻¹(U) for one uniform U."""
        source.fill(out)
        self.transform(out)

    def inversion_cost(self) -> float:
        return 1.0

    @property
    def inverts_directly(self) -> bool:
        return True

    @property
    def can_overflow(self) -> bool:
        return self.method != "inversion"

    def prepare(self, preparation: Preparation) -> None:
        probes = _PROBES.copy()
        self.transform(probes)
        least, lower, upper, greatest = probes.tolist()
        if not -np.inf < least <= greatest < np.inf:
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
