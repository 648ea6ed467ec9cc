"""The Rayleigh law."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.standardised import ByQuantile
from variates.numerics.tails import Chances, Tails
from variates.specs.fields import Positive
from variates.specs.listing import LawGroup, Listing


class Rayleigh(ByQuantile):
    """The length of a pair of independent normal variates.

    F(x) = 1 - exp(-x² / (2 scale²)). The largest draw is 8.6 scales.
    """

    type: Literal["rayleigh"] = "rayleigh"
    scale: Positive = 1.0
    """The standard deviation of each normal variate."""

    listing = Listing(
        LawGroup.MAGNITUDES,
        scipy="rayleigh(scale=scale)",
        numpy="rayleigh(scale)",
        r="rweibull(n, 2, sqrt(2) * scale)",
    )
    examples = [{"scale": 2}]
    standard_support = (0.0, math.inf)

    def standard_quantile(self, chance: Chances) -> Floats:
        return np.sqrt(-2 * chance.upper)

    def standard_tails(self, z: Floats) -> Tails:
        return Tails.of_upper(-0.5 * z * z)

    def standard_log_pdf(self, z: Floats) -> Floats:
        return np.log(z) - 0.5 * z * z

    def standard_moments(self) -> tuple[float, float]:
        return math.sqrt(math.pi / 2), 2 - math.pi / 2
