"""The base for a law between `low` and `high`, which keeps its digits at both ends."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.base import Moments
from variates.distributions.univariate import Univariate
from variates.jit.elementwise import elementwise
from variates.numerics import maths
from variates.numerics.incomplete import Shares
from variates.numerics.tails import Tails
from variates.specs.constraints import INTERVAL, Rule


@elementwise
def between(before: float, after: float, low: float, high: float) -> float:
    """The point that cuts the interval in the ratio before : after, measured from the near end."""
    distance = (high - low) * (min(before, after) / (before + after))
    return low + distance if before < after else high - distance


def shares_between(x: Floats, low: Parameter, high: Parameter) -> Shares:
    """Of the interval, before and after each x."""
    x = np.clip(x, low, high)
    p, q = (x - low) / (high - low), (high - x) / (high - low)
    smaller = np.minimum(p, q)
    near, far = maths.log(smaller), maths.log1p(-smaller)
    return Shares(p, q, np.where(p < q, near, far), np.where(p < q, far, near))


class OnInterval(Univariate):
    """X = low + (high - low) S. A subclass declares both fields, and gives the theory of S."""

    rules: ClassVar[tuple[Rule, ...]] = INTERVAL

    @abstractmethod
    def share_tails(self, shares: Shares) -> Tails:
        """The log cdf and log survival function of S, given both S and 1 - S."""

    @abstractmethod
    def share_log_pdf(self, shares: Shares) -> Floats:
        """The log density of S, which must be right at 0 and 1 too."""

    def share_moments(self) -> tuple[float, float]:
        """The mean and the variance of S."""
        return Moments()

    def support(self) -> tuple[float, float]:
        return self.__dict__["low"], self.__dict__["high"]

    def moments(self) -> Moments:
        (low, high), (mean, variance) = self.support(), self.share_moments()
        return Moments(low + (high - low) * mean, (high - low) * ((high - low) * variance))

    def tails(self, x: Floats) -> Tails:
        return self.share_tails(shares_between(x, *self.support()))

    def log_pdf(self, x: Floats) -> Floats:
        low, high = self.support()
        inside = self.share_log_pdf(shares_between(x, low, high)) - np.log(high - low)
        return np.where((low <= x) & (x <= high), inside, -np.inf)
