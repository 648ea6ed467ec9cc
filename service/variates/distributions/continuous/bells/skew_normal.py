"""Azzalini's skew normal law."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.sampling import standard_normal
from variates.distributions.sampling.standard_normal import normals
from variates.distributions.standardised import Standardised
from variates.numerics.deferred import special
from variates.numerics.log_sums import NEGLIGIBLE, NODES, log_integrals
from variates.numerics.tails import LOG_HALF, Tails, log_difference
from variates.specs.fields import Positive, Real, real
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source


def _log_density(z: Floats, shape: Parameter) -> Floats:
    return np.asarray(standard_normal.log_pdf(z) + special.log_ndtr(shape * z) - LOG_HALF)


class SkewNormal(Standardised):
    """A normal bell with one side shortened.

    The density is 2 φ(z) Φ(shape z) / scale, where z = (x - location) / scale.
    """

    type: Literal["skew_normal"] = "skew_normal"
    shape: Annotated[float, real(ge=-1e100, le=1e100)]
    """At 0 the law is normal. A positive one skews it to the right, in the limit to half-normal."""
    location: Real = 0.0
    """The mean of the normal law that is skewed."""
    scale: Positive = 1.0
    """Its standard deviation."""

    default_method = "two_normals"
    listing = Listing(LawGroup.BELLS, scipy="skewnorm(shape, location, scale)")
    examples = [{"shape": 4, "location": 1}]

    @property
    def _length(self) -> Any:
        return np.sqrt(1 + self.shape * self.shape)

    @method("two_normals", cost=5)
    def _by_two_normals(self, source: Source, out: Floats) -> None:
        """(shape |Z1| + Z2) / sqrt(1 + shape²)."""
        self.place((self.shape * np.abs(normals(source)) + normals(source, 1)) / self._length, out)

    @property
    def tails_cost(self) -> float:
        return 60.0 * NODES

    def standard_log_pdf(self, z: Floats) -> Floats:
        return _log_density(z, self.shape)

    def standard_tails(self, z: Floats) -> Tails:
        """From the short tail alone, since f(z) + f(-z) is the half-normal density."""
        size, length = np.abs(z), self._length
        depth = np.minimum(size * length, 1e300)
        reach = 2 * NEGLIGIBLE / (depth + np.hypot(depth, math.sqrt(2 * NEGLIGIBLE))) / length
        short = log_integrals(
            lambda step, start, shape: _log_density(start + step, shape),
            reach,
            size,
            -np.abs(self.shape),
        )
        within = np.logaddexp(short, np.log(special.erf(size / math.sqrt(2))))
        long = log_difference(special.log_ndtr(-size) - LOG_HALF, short)
        on_short_side = np.where(self.shape < 0, -z, z) <= 0
        tails = np.where(on_short_side, Tails.of_lower(short), Tails.of_smaller(within, long))
        return Tails(*np.where(self.shape < 0, tails[::-1], tails))

    def standard_moments(self) -> tuple[float, float]:
        mean = math.sqrt(2 / math.pi) * self.shape / self._length
        return mean, 1 - mean * mean
