"""The normal law."""

import math
from typing import Literal

from variates.core.arrays import Floats
from variates.core.fields import Positive, Real
from variates.core.maths import normal_quantiles_in_place
from variates.core.tails import Tails
from variates.distributions import standard_normal
from variates.distributions.base import Moments
from variates.distributions.univariate import ClosedForm


class Normal(ClosedForm):
    """The Gaussian bell curve.

    X = mean + sd Z. By inversion Z = Φ⁻¹(U), to a relative error of about 1e-15, and |Z| ≤ 8.21.
    """

    type: Literal["normal"] = "normal"
    mean: Real = 0.0
    """The mean."""
    sd: Positive = 1.0
    """The standard deviation, not the variance."""

    examples = [{"mean": 5, "sd": 2}]

    def transform(self, u: Floats) -> None:
        normal_quantiles_in_place(u, self.mean, self.sd)

    def moments(self) -> Moments:
        return Moments(self.mean, self.sd * self.sd)

    def log_pdf(self, x: Floats) -> Floats:
        return standard_normal.log_pdf((x - self.mean) / self.sd) - math.log(self.sd)

    def tails(self, x: Floats) -> Tails:
        return standard_normal.tails((x - self.mean) / self.sd)

    def invert(self, tails: Tails) -> Floats:
        return self.mean + self.sd * standard_normal.invert(tails)
