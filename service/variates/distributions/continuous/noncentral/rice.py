"""The Rice law."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.continuous.noncentral.chi_squared import noncentral_gamma_tails
from variates.distributions.sampling import standard_normal
from variates.distributions.sampling.standard_normal import normals
from variates.distributions.standardised import Standardised
from variates.distributions.theory import poisson_mixture
from variates.numerics.deferred import special
from variates.numerics.tails import LOG_HALF, Tails
from variates.specs.constraints import Rule
from variates.specs.fields import NonNegative, Positive
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source

_NEARLY_NORMAL = 1e5  # in scales: from here a shifted normal law is right to rounding


class Rice(Standardised):
    """The length of a fixed vector plus normal noise in the plane: a signal's amplitude.

    X = sqrt((distance + scale Z1)² + (scale Z2)²), for a distance of up to 1e100 scales.
    """

    type: Literal["rice"] = "rice"
    distance: NonNegative
    """The length without noise. At 0 the law is Rayleigh's."""
    scale: Positive = 1.0
    """The standard deviation of the noise along each axis."""

    default_method = "two_normals"
    listing = Listing(LawGroup.MAGNITUDES, scipy="rice(distance / scale, scale=scale)")
    examples = [{"distance": 3, "scale": 2}]
    standard_support = (0.0, math.inf)
    rules = (
        Rule(
            "distance", lambda law: law._ratio <= 1e100, "must be at most 1e100 scales; use normal"
        ),
    )

    @property
    def _ratio(self) -> float:
        return self.distance / self.scale

    @method("two_normals", cost=5)
    def _by_two_normals(self, source: Source, out: Floats) -> None:
        """The formula itself."""
        along, across = normals(source) + self._ratio, normals(source, 1)
        np.multiply(np.sqrt(along * along + across * across), self.scale, out=out)

    @property
    def tails_cost(self) -> float:
        return poisson_mixture.COST

    def standard_tails(self, z: Floats) -> Tails:
        ratio, mean = self._ratio, np.minimum(self._ratio, _NEARLY_NORMAL) ** 2 / 2
        exact = noncentral_gamma_tails(1.0, mean, z * z / 2, 2 * np.log(z) + LOG_HALF)
        normal = standard_normal.tails((z - ratio) - 1 / (z + ratio))
        return Tails(*np.where(ratio > _NEARLY_NORMAL, normal, exact))

    def standard_log_pdf(self, z: Floats) -> Floats:
        return np.asarray(np.log(z * special.i0e(z * self._ratio)) - (z - self._ratio) ** 2 / 2)

    def standard_moments(self) -> tuple[float, float]:
        ratio, square = self._ratio, self._ratio**2
        bessels = (2 + square) * special.i0e(square / 4) + square * special.i1e(square / 4)
        mean = math.sqrt(math.pi / 8) * bessels
        if ratio > 200:  # the difference would cancel
            return mean, 1 - (1 + 1 / square) / (2 * square)
        return mean, 2 + square - mean * mean
