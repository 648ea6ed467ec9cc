"""The continuous uniform law."""

from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.univariate import ClosedForm
from variates.jit.elementwise import elementwise
from variates.numerics.tails import Tails
from variates.specs.constraints import INTERVAL
from variates.specs.fields import Real
from variates.specs.listing import LawGroup, Listing


@elementwise
def _quantile(u: float, low: float, high: float) -> float:
    x = low + (high - low) * u
    return high if x > high else x


class Uniform(ClosedForm):
    """Equally likely anywhere between two bounds.

    X = low + (high - low) U. With the default bounds a draw is the stream's own uniform, strictly
    inside (0, 1); with others, rounding can give a bound itself.
    """

    type: Literal["uniform"] = "uniform"
    low: Real = 0.0
    """The lower bound."""
    high: Real = 1.0
    """The upper bound."""

    listing = Listing(
        LawGroup.BOUNDED,
        scipy="uniform(low, high - low)",
        numpy="uniform(low, high)",
        r="runif(n, low, high)",
    )
    examples = [{"low": -2, "high": 5}]
    rules = INTERVAL

    def transform(self, u: Floats) -> None:
        if self.per_row or (self.low, self.high) != (0, 1):
            _quantile.in_place(u, self.low, self.high)

    @property
    def _width(self) -> float:
        return self.high - self.low

    def moments(self) -> Moments:
        return Moments(self.low + self._width / 2, self._width * self._width / 12)

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def log_pdf(self, x: Floats) -> Floats:
        return np.where((self.low <= x) & (x <= self.high), -np.log(self._width), -np.inf)

    def tails(self, x: Floats) -> Tails:
        x = np.clip(x, self.low, self.high)
        below, above = (x - self.low) / self._width, (self.high - x) / self._width
        return Tails.of_smaller(np.log(below), np.log(above))

    def invert(self, tails: Tails) -> Floats:
        from_low = self.low + self._width * np.exp(tails.lower)
        from_high = self.high - self._width * np.exp(tails.upper)
        return np.where(tails.lower <= tails.upper, from_low, from_high)
