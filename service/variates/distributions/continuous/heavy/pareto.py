"""The Pareto law."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.univariate import ClosedForm
from variates.jit.elementwise import elementwise
from variates.numerics.maths.exponential import exp, log_of_positive
from variates.numerics.tails import Tails
from variates.specs.fields import Positive
from variates.specs.listing import LawGroup, Listing


@elementwise
def _quantile(u: float, inverse_shape: float, scale: float) -> float:
    return scale * exp(-inverse_shape * log_of_positive(1.0 - u))


class Pareto(ClosedForm):
    """A power-law tail above a least value.

    F(x) = 1 - (scale / x)^shape for x ≥ scale: not the Lomax law, which starts at 0. Shapes below
    about 0.052 could overflow and are refused.
    """

    type: Literal["pareto"] = "pareto"
    shape: Positive
    """The tail index. The mean is finite above 1, and the variance above 2."""
    scale: Positive = 1.0
    """The least value."""

    listing = Listing(
        LawGroup.LOSSES, scipy="pareto(shape, scale=scale)", numpy="scale * (1 + pareto(shape))"
    )
    examples = [{"shape": 3, "scale": 2}]

    def transform(self, u: Floats) -> None:
        _quantile.in_place(u, 1 / self.shape, self.scale)

    def moments(self) -> Moments:
        shape = self.shape
        mean = self.scale * (shape / (shape - 1)) if shape > 1 else math.inf
        return Moments(mean, mean / shape * mean / (shape - 2) if shape > 2 else math.inf)

    def support(self) -> tuple[float, float]:
        return self.scale, math.inf

    def log_pdf(self, x: Floats) -> Floats:
        inside = self.tails(x).upper + math.log(self.shape) - np.log(x)
        return np.where(x >= self.scale, inside, -np.inf)

    def tails(self, x: Floats) -> Tails:
        return Tails.of_upper(-self.shape * np.log1p(np.maximum(x - self.scale, 0.0) / self.scale))

    def invert(self, tails: Tails) -> Floats:
        return self.scale * np.exp(-tails.upper / self.shape)
