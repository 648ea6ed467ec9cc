"""The log-uniform law."""

from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.memo import memoized
from variates.distributions.base import Moments
from variates.distributions.univariate import ClosedForm
from variates.numerics import maths
from variates.numerics.tails import Tails
from variates.specs.constraints import INTERVAL
from variates.specs.fields import Positive, real
from variates.specs.listing import LawGroup, Listing


def _log_ratio(larger: Any, smaller: Any) -> Any:
    """In portable maths, and accurate whether the ratio is near 1 or overflows."""
    excess = (larger - smaller) / smaller
    return np.where(excess < np.inf, maths.log1p(excess), maths.log(larger) - maths.log(smaller))[
        ()
    ]


class LogUniform(ClosedForm):
    """Equally likely in each order of magnitude between two bounds.

    X = low (high / low)^U.
    """

    type: Literal["log_uniform"] = "log_uniform"
    low: Annotated[float, real(ge=1e-300)]
    """The least value."""
    high: Positive
    """The greatest value."""

    listing = Listing(
        LawGroup.BOUNDED, scipy="loguniform(low, high)", r="exp(runif(n, log(low), log(high)))"
    )
    examples = [{"low": 0.001, "high": 10}]
    rules = INTERVAL

    @memoized
    def _span(self) -> Any:
        return _log_ratio(self.high, self.low)

    def transform(self, u: Floats) -> None:
        u *= self._span / 2  # the whole ratio could overflow
        maths.exp.in_place(u)
        u *= self.low * u
        np.minimum(u, self.high, out=u)

    def invert(self, tails: Tails) -> Floats:
        from_low, from_high = np.exp(self._span * tails.p), np.exp(-self._span * tails.q)
        return np.asarray(np.where(tails.odds < 0, self.low * from_low, self.high * from_high))

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def tails(self, x: Floats) -> Tails:
        x = np.clip(x, self.low, self.high)
        sides = _log_ratio(x, self.low), _log_ratio(self.high, x)
        return Tails.of_smaller(*(np.log(side / self._span) for side in sides))

    def log_pdf(self, x: Floats) -> Floats:
        return np.where(
            (self.low <= x) & (x <= self.high), -np.log(x) - np.log(self._span), -np.inf
        )

    def moments(self) -> Moments:
        mean, half = (self.high - self.low) / self._span, self._span / 2
        series = half**2 / 3 - half**4 / 45 + 2 * half**6 / 945
        return Moments(mean, mean * (mean * (series if half < 0.02 else half / np.tanh(half) - 1)))
