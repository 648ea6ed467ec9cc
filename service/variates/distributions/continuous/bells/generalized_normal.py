"""The generalized normal law."""

from typing import Annotated, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.sampling import standard_gamma
from variates.distributions.sampling.standard_gamma import gammas
from variates.distributions.standardised import Standardised
from variates.distributions.theory.powered_gamma import PoweredGamma
from variates.numerics import incomplete, maths
from variates.numerics.deferred import special
from variates.numerics.tails import LOG_HALF, Tails
from variates.specs.fields import Positive, Real, real
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source


class GeneralizedNormal(Standardised):
    """A symmetric law from pointed to flat-topped: the exponential power law.

    The density is proportional to exp(-|(x - location) / scale|^shape). Shapes run from 0.01, near
    which draws approach the largest float, to 1e15.
    """

    type: Literal["generalized_normal"] = "generalized_normal"
    shape: Annotated[float, real(ge=0.01, le=1e15)]
    """At 1 the law is Laplace's, at 2 normal with sd scale / √2, and in the limit uniform."""
    location: Real = 0.0
    """The centre."""
    scale: Positive = 1.0
    """The unit of spread."""

    default_method = "uniform_mixture"
    listing = Listing(LawGroup.BELLS, scipy="gennorm(shape, location, scale)")
    examples = [{"shape": 1.5}]

    @method("uniform_mixture", cost=standard_gamma.COST + 4)
    def _by_uniform_mixture(self, source: Source, out: Floats) -> None:
        """(2U - 1) G^(1 / shape), for a gamma variate G of shape 1 + 1 / shape."""
        widths = gammas(source.role("width"), 1 + 1 / self.shape).body
        maths.log.in_place(widths)
        widths /= self.shape
        maths.exp.in_place(widths)
        widths *= 2 * source.uniforms() - 1
        self.place(widths, out)

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def standard_tails(self, z: Floats) -> Tails:
        size = PoweredGamma(1 / self.shape, self.shape).tails(np.abs(z))
        return Tails.symmetric(z, LOG_HALF + size.upper)

    def standard_log_pdf(self, z: Floats) -> Floats:
        return np.asarray(LOG_HALF - special.gammaln(1 + 1 / self.shape) - np.abs(z) ** self.shape)

    def standard_moments(self) -> tuple[float, float]:
        return 0.0, np.exp(special.gammaln(3 / self.shape) - special.gammaln(1 / self.shape))
