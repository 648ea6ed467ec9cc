"""The Weibull law."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.parameters.scaled import Scaled
from variates.distributions.univariate import ClosedForm
from variates.jit.elementwise import elementwise
from variates.numerics.deferred import special
from variates.numerics.maths.exponential import exp, log_of_positive
from variates.numerics.tails import Tails
from variates.specs.fields import Positive
from variates.specs.listing import LawGroup, Listing


@elementwise
def _quantile(u: float, inverse_shape: float, scale: float) -> float:
    return scale * exp(inverse_shape * log_of_positive(-log_of_positive(1.0 - u)))


class Weibull(Scaled, ClosedForm):
    """A lifetime whose hazard is a power of its age.

    F(x) = 1 - exp(-(x / scale)^shape), so X = scale (-ln(1 - U))^(1 / shape). Shapes below about
    0.005 could overflow and are refused.
    """

    type: Literal["weibull"] = "weibull"
    shape: Positive
    """Below 1 the hazard falls with age, and above 1 it rises."""

    listing = Listing(
        LawGroup.DURATIONS,
        scipy="weibull_min(shape, scale=scale)",
        numpy="scale * weibull(shape)",
        r="rweibull(n, shape, scale)",
    )
    examples = [{"shape": 1.7, "scale": 2}]

    def transform(self, u: Floats) -> None:
        _quantile.in_place(u, 1 / self.shape, self.unit)

    def moments(self) -> Moments:
        step = 1 / self.shape
        mean = self.unit * special.gamma(1 + step)
        if step > 0.01:
            log_ratio = special.gammaln(1 + 2 * step) - 2 * special.gammaln(1 + step)
        else:  # the difference cancels, so take its Taylor series
            n = np.arange(2, 12)
            log_ratio = np.sum(special.zeta(n) * (2.0**n - 2) * (-step) ** n / n)
        return Moments(mean, mean * mean * np.expm1(log_ratio))

    def log_pdf(self, x: Floats) -> Floats:
        z = x / self.unit
        inside = special.xlogy(self.shape - 1, z) - z**self.shape
        lead = math.log(self.shape) - math.log(self.unit)
        return np.where((x >= 0) & (z < np.inf), lead + inside, -np.inf)

    def tails(self, x: Floats) -> Tails:
        return Tails.of_upper(-((np.maximum(x, 0.0) / self.unit) ** self.shape))

    def invert(self, tails: Tails) -> Floats:
        return np.asarray(self.unit * (-tails.upper) ** (1 / self.shape))
