"""Laws from 0 whose cdf is made of powers: Kumaraswamy's, and the power law."""

from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.sampling.standard_gamma import Shape
from variates.distributions.standardised import ByQuantile
from variates.distributions.theory.hazards import log_hazard, log_root_complement, tails_of_hazard
from variates.distributions.theory.log_moments import log_gamma_steps, moments_of_steps
from variates.distributions.theory.quadrature import numerical_moments
from variates.numerics import maths
from variates.numerics.deferred import special
from variates.numerics.tails import Chances, Tails, log_complement
from variates.specs.fields import Positive
from variates.specs.listing import LawGroup, Listing


class Kumaraswamy(ByQuantile):
    """A share between 0 and 1, shaped much as a beta variate is, with a closed-form quantile.

    F(x) = 1 - (1 - x^alpha)^beta.
    """

    type: Literal["kumaraswamy"] = "kumaraswamy"
    alpha: Shape
    """The weight towards 1."""
    beta: Shape
    """The weight towards 0."""

    listing = Listing(
        LawGroup.BOUNDED, numpy="beta(1, beta) ** (1 / alpha)", r="rbeta(n, 1, beta)^(1 / alpha)"
    )
    examples = [{"alpha": 2, "beta": 3}]
    standard_support = (0.0, 1.0)

    def standard_quantile(self, chance: Chances) -> Floats:
        return maths.exp(log_root_complement(chance, self.beta) / self.alpha)

    def standard_tails(self, z: Floats) -> Tails:
        log_h = log_hazard(Tails.of_lower(self.alpha * np.log(z)))
        return tails_of_hazard(np.log(self.beta) + log_h)

    def standard_log_pdf(self, z: Floats) -> Floats:
        log_rest = log_complement(self.alpha * np.log(z))
        falling = np.where(self.beta == 1, 0.0, (self.beta - 1) * log_rest)
        return np.asarray(
            np.log(self.alpha * self.beta) + special.xlogy(self.alpha - 1, z) + falling
        )

    def standard_moments(self) -> Moments:
        step = 1 / self.alpha
        if self.beta < 1e-4 or step > 1e4:  # the two terms below would cancel
            return numerical_moments(self)
        return moments_of_steps(log_gamma_steps(1, step) - log_gamma_steps(1 + self.beta, step))


class Power(ByQuantile):
    """A law from 0 to `scale` whose cdf is a power.

    F(x) = (x / scale)^shape. For a power-law tail, see `pareto`.
    """

    type: Literal["power"] = "power"
    shape: Shape
    """Below 1 the density falls, and above 1 it rises."""
    scale: Positive = 1.0
    """The greatest value."""

    listing = Listing(
        LawGroup.BOUNDED,
        scipy="powerlaw(shape, scale=scale)",
        numpy="scale * power(shape)",
        r="scale * rbeta(n, shape, 1)",
    )
    examples = [{"shape": 2.5, "scale": 3}]
    standard_support = (0.0, 1.0)

    def standard_quantile(self, chance: Chances) -> Floats:
        return maths.exp(chance.lower / self.shape)

    def standard_tails(self, z: Floats) -> Tails:
        return Tails.of_lower(self.shape * np.log(z))

    def standard_log_pdf(self, z: Floats) -> Floats:
        return np.asarray(np.log(self.shape) + special.xlogy(self.shape - 1, z))

    def standard_moments(self) -> tuple[float, float]:
        mean = self.shape / (self.shape + 1)
        return mean, mean / (self.shape + 1) / (self.shape + 2)
