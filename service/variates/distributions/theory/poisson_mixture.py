"""The theory of a law whose shape grows with a Poisson count.

Its density and its smaller tail at a point are sums over the count, whose terms form one smooth
hump. A wide hump is summed from every so many terms, which is exact to rounding as the trapezoid
rule is for a bell. So a point takes some 50 terms at any mean, and however far out it lies.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints, Parameter
from variates.numerics import incomplete
from variates.numerics.log_sums import NEGLIGIBLE, log_sums
from variates.numerics.tails import Tails

COST = 50 * incomplete.COST
"""The work for one point, in uniforms that would take as long."""

_FURTHEST_PEAK = 1e20
_SPARE_TERMS = 12
_LOG_MOST = math.log(0.9)


class PoissonMixture(NamedTuple):
    """The sums at some points. Each function takes the counts, and then its own parameters."""

    mean: Parameter
    peak: Floats
    """For each point, the count that adds most to the density there."""
    sharpness: Parameter = 2.0
    """The most by which the hump's variance falls short of `peak`, as a factor."""
    spacing: float = 1.0
    """Between counts, each of which has this share of its Poisson mass."""

    @classmethod
    def of_betas(cls, mean: Parameter, a: Parameter, b: Parameter, p: Floats) -> "PoissonMixture":
        """For beta laws of shapes a + count and b, at p."""
        return cls(mean, positive_root(a - mean * p, mean * p * (a + b)))

    def log_sum(self, log_part: Callable[..., Any], *parameters: Parameter) -> Floats:
        peak = np.fmin(self.peak, _FURTHEST_PEAK)
        narrowest = np.sqrt(peak / self.sharpness)
        # Away from the mean, the Poisson masses alone fall at a known rate.
        falling = 9 * narrowest + NEGLIGIBLE / np.abs(np.log(peak / self.mean))
        reach = np.fmin(9 * np.sqrt(peak), falling) + _SPARE_TERMS
        stride = np.where(narrowest >= 3, np.floor(narrowest / 1.5), self.spacing)
        first = np.floor(np.maximum(peak - reach, 0.0))

        def log_terms(k: Ints, first: Floats, stride: Floats, mean: Any, *theirs: Any) -> Any:
            count = first + k * stride
            return incomplete.log_poisson_masses(count, mean) + np.asarray(log_part(count, *theirs))

        terms = (np.minimum(peak, reach) + reach) / stride + 2
        total = log_sums(log_terms, terms, first, stride, self.mean, *parameters)
        return np.asarray(total + np.log(stride))

    def tails(
        self, part: Callable[..., Tails], *parameters: Parameter, log_below: Parameter = -math.inf
    ) -> Tails:
        """`log_below` is for any mass that lies below all the parts."""
        lower, upper = self.log_sum(part, *parameters)
        lower = np.logaddexp(lower, log_below)
        # The terms suit the tail on the peak's side. If that is near 1, they suit the other too.
        from_above = np.where(self.peak > self.mean, upper < _LOG_MOST, lower > _LOG_MOST)
        return Tails(*np.where(from_above, Tails.of_upper(upper), Tails.of_lower(lower)))


def positive_root(linear: Parameter, constant: Parameter) -> Floats:
    """Of x² + linear x = constant, for a constant that is not negative."""
    larger = np.abs(linear) / 2 + np.hypot(linear / 2, np.sqrt(constant))
    return np.where(linear > 0, constant / larger, larger)
