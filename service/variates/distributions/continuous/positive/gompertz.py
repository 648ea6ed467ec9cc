"""The Gompertz law."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.sampling.standard_gamma import Shape
from variates.distributions.standardised import ByQuantile
from variates.distributions.theory.hazards import tails_of_hazard
from variates.distributions.theory.quadrature import numerical_moments
from variates.numerics import maths
from variates.numerics.tails import Chances, Tails, log_complement
from variates.specs.fields import Positive
from variates.specs.listing import LawGroup, Listing


class Gompertz(ByQuantile):
    """A lifetime whose hazard grows exponentially with age, as adults' mortality does.

    F(x) = 1 - exp(-shape (exp(x / scale) - 1)).
    """

    type: Literal["gompertz"] = "gompertz"
    shape: Shape
    """The hazard at age 0, times the scale."""
    scale: Positive = 1.0
    """The time in which the hazard grows by a factor of e."""

    listing = Listing(LawGroup.DURATIONS, scipy="gompertz(shape, scale=scale)")
    examples = [{"shape": 0.1, "scale": 10}]
    standard_support = (0.0, math.inf)

    def standard_quantile(self, chance: Chances) -> Floats:
        return maths.log1p(chance.upper / -self.shape)

    def standard_tails(self, z: Floats) -> Tails:
        return tails_of_hazard(np.log(self.shape) + z + log_complement(-z))

    def standard_log_pdf(self, z: Floats) -> Floats:
        return np.asarray(np.log(self.shape) + z - self.shape * np.expm1(z))

    def moments(self) -> Moments:
        return numerical_moments(self)
