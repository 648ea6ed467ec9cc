"""The Skellam law.

Its masses and tails are coefficients of its generating function G, found by Cauchy's integral round
a circle of radius e^s. Through the saddle point, the integrand is one hump, and a few dozen points
of the trapezoid rule give all the digits, whatever the means.
"""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.counting.poisson import LARGEST_MEAN
from variates.distributions.counting.summed import Summed
from variates.distributions.sampling import transformed_rejection
from variates.numerics.maths import cos, exp, expm1, log, log1p, sin
from variates.numerics.remainders import exp_remainder
from variates.numerics.tails import Tails
from variates.specs.fields import real
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source

_NODES = np.arange(48)[:, None] + 0.5
_POINTS_AT_ONCE = 1024
_POLE_CLEARANCE = 3.0  # in standard deviations

Mean = Annotated[float, real(ge=0, le=LARGEST_MEAN)]


class _Tilted(NamedTuple):
    """The law whose masses are e^(s k) times the original's: Skellam's again, with other means."""

    s: Floats
    first: Floats
    second: Floats
    overshoot: Floats
    """How far its mean lies beyond the k that is wanted."""
    log_scale: Floats
    """ln(G(e^s) e^(-s k))."""

    @classmethod
    def near(
        cls, k: Floats, mean1: Any, mean2: Any, overshoot: float, least_s: Any = -math.inf
    ) -> "_Tilted":
        """The one whose mean is k + overshoot, unless that takes an s below the least."""
        mean1, mean2 = np.maximum(mean1, 5e-324), np.maximum(mean2, 5e-324)
        centre, root = k + overshoot, np.sqrt(mean1) * np.sqrt(mean2)
        larger = np.maximum(np.abs(centre) / 2 + np.sqrt(centre * centre / 4 + root * root), root)
        smaller = root * (root / larger)
        first, second = np.where(centre < 0, [smaller, larger], [larger, smaller])
        gap = k - (mean1 - mean2)
        growth = (gap + overshoot) / (mean1 + second)  # e^s - 1
        far = np.where(centre < 0, log(mean2) - log(second), log(first) - log(mean1))
        s = np.where(np.abs(growth) < 0.5, log1p(growth), far)
        raised, s = s < least_s, np.maximum(s, least_s)
        first, second = np.where(raised, [mean1 * exp(s), mean2 * exp(-s)], [first, second])
        beyond = np.where(raised, mean1 * expm1(s) - mean2 * expm1(-s) - gap, overshoot)
        close = s * (beyond - s * (first * exp_remainder(-s) + second * exp_remainder(s)))
        log_scale = np.where(np.abs(s) < 1, close, (first - mean1) + (second - mean2) - k * s)
        return cls(s, first, second, beyond, log_scale)

    def log_coefficient(self, k: Floats, with_later_ones: bool) -> Floats:
        """The original's mass at k, or from k on."""
        variance = self.first + self.second
        halves = np.maximum(len(_NODES), np.ceil(7 * np.sqrt(variance) + 24))
        angle = _NODES * (math.pi / halves)
        sine, versine, square = sin(angle), 2 * np.square(sin(angle / 2)), angle * angle
        series = -angle * square / 6 * (1 - square / 20 * (1 - square / 42))
        phase = self.overshoot * sine + k * np.where(angle < 0.02, series, sine - angle)
        terms = cos(phase)
        if with_later_ones:  # divide by 1 - e^(-s - i angle)
            along, across = exp(-self.s) * versine - expm1(-self.s), exp(-self.s) * sine
            terms = (terms * along + sin(phase) * across) / (along * along + across * across)
        return np.asarray(self.log_scale + log(sum(terms * exp(-variance * versine)) / halves))


class Skellam(Summed):
    """The difference of two independent Poisson counts, such as a goal difference.

    X = Poisson(mean1) - Poisson(mean2), for means from 0 to 1e15.
    """

    type: Literal["skellam"] = "skellam"
    mean1: Mean
    """The mean of the count that is added."""
    mean2: Mean
    """The mean of the count that is taken away."""

    listing = Listing(
        LawGroup.COUNTS,
        scipy="skellam(mean1, mean2)",
        numpy="poisson(mean1) - poisson(mean2)",
        r="rpois(n, mean1) - rpois(n, mean2)",
    )
    examples = [{"mean1": 3, "mean2": 5}]
    mass_cost = 600.0

    def choose_method(self) -> str:
        return "inversion" if self.has_short_table else "difference"

    @method("difference", cost=2 * transformed_rejection.COST)
    def _by_difference(self, source: Source, out: Floats) -> None:
        """Two Poisson variates, in O(1). The default where a table would be long."""
        added = transformed_rejection.poissons(source.role("mean1"), self.mean1)
        np.subtract(
            added, transformed_rejection.poissons(source.role("mean2"), self.mean2), out=out
        )

    @property
    def sum_cost(self) -> float:
        return 1200.0

    def moments(self) -> Moments:
        return Moments(self.mean1 - self.mean2, self.mean1 + self.mean2)

    def support(self) -> tuple[Any, Any]:
        return np.where(self.mean2, -math.inf, 0.0)[()], np.where(self.mean1, math.inf, 0.0)[()]

    def log_mass(self, k: Floats) -> Floats:
        pieces = np.array_split(k, 1 + k.size // _POINTS_AT_ONCE)
        return np.concatenate(
            [_Tilted.near(k, self.mean1, self.mean2, 0.0).log_coefficient(k, False) for k in pieces]
        )

    def sum_tails(self, k: Floats) -> Tails:
        """The lower tail is the upper one of -X."""
        upper = k + 0.5 >= self.mean1 - self.mean2
        added, taken = (
            np.where(upper, self.mean1, self.mean2),
            np.where(upper, self.mean2, self.mean1),
        )
        start, least_s = np.where(upper, k + 1, -k), _POLE_CLEARANCE / np.sqrt(added + taken)
        tilted = _Tilted.near(start, added, taken, -0.5, np.minimum(least_s, 1.0))
        tails = Tails.of_upper(tilted.log_coefficient(start, True))
        return Tails(*np.where(upper, tails, tails.mirrored()))
