"""Zipf's law."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import MAX_INTEGER, Floats
from variates.core.memo import memoized
from variates.distributions.base import Moments
from variates.distributions.counting.summed import Summed
from variates.distributions.sampler import Sampler
from variates.numerics import power_sums
from variates.numerics.maths import exp, expm1, log, log1p
from variates.numerics.power_sums import log_power_sum
from variates.numerics.tails import LOG_HALF, Tails
from variates.specs.constraints import Rule
from variates.specs.fields import Counting, NonNegative
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import method, prepared_method
from variates.streams.rejection import fill_by_rejection
from variates.streams.source import Source

LEAST_ENDLESS_EXPONENT = 1.556080878208222
"""Where 1e-9 of the law on all the integers lies past 2^53."""

_LAST = MAX_INTEGER - 1.0
_MOST_TRIALS = 2.0
_NEGLIGIBLE_LOG_MASS = 50.0


def _attempt(source: Source, out: Floats, exponent: Any, n: Any, rate: Any, reach: Any) -> None:
    """Octave j has a chance in proportion to e^(rate j), and `reach` is e^(rate × octaves) - 1."""
    octave = log1p(source.uniforms() * reach) / rate
    first = ((octave.astype(np.int64) + 1023) << 52).view(np.float64)  # 2^floor(octave)
    np.floor(source.uniforms(1) * first, out=out)
    out += first
    kept = (out <= n) & (log(source.uniforms(2)) <= exponent * log(first / out))
    out *= np.array([np.nan, 1.0]).take(kept.view(np.uint8))  # a branch could not be predicted


class Zipf(Summed):
    """A rank from 1 whose chance falls as a power, like that of a word or a cache key.

    P(k) is in proportion to k^-exponent, on 1 to n, in time and memory that do not grow with n.
    With no `n` it is the zeta law. Its draws stay below 2^53, so it is refused if over 1e-9 of it
    lies beyond: that is, for an exponent below 1.5561.
    """

    type: Literal["zipf"] = "zipf"
    exponent: NonNegative
    """How fast the chances fall. At 0 they are equal."""
    n: Counting | None = None
    """The greatest rank. The default is no end."""

    listing = Listing(LawGroup.COUNTS, scipy="zipfian(exponent, n)")
    examples = [
        Example("A thousand ranks", {"exponent": 1, "n": 1000}),
        Example("Unbounded", {"exponent": 2.5}),
    ]
    rules = (
        Rule(
            "exponent",
            lambda law: law.n is not None or law.exponent >= LEAST_ENDLESS_EXPONENT,
            "at {law.exponent:.16g}, over 1e-9 of the law lies past the limit of 2^53; raise it to "
            "1.5561, or give n",
        ),
    )

    def choose_method(self) -> str:
        return "inversion" if self.has_short_table else "octave_rejection"

    @property
    def _last(self) -> Any:
        return math.inf if self.n is None else 1.0 * self.n

    @property
    def outruns_integers(self) -> bool:
        return self.n is None

    @memoized
    def _range(self) -> tuple[int, int]:
        fading = exp(_NEGLIGIBLE_LOG_MASS / (self.exponent - 1)) if self.exponent > 1 else math.inf
        return 1, math.ceil(min(self._last, fading + 1, _LAST))

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """F⁻¹(U) from a table, in O(1): the default if at most 8,192 ranks have any real chance.

        Beyond 262,144, or with parameters that vary, the cdf is inverted numerically, and agrees
        across CPUs to rounding.
        """
        sampler = super()._by_inversion(preparation)
        if self.n is not None or not (self.varies or self._range[1] == _LAST):
            return sampler
        return self.inverting(Zipf._invert_within_integers, self.invert_cost)

    def _invert_within_integers(self, u: Floats) -> None:
        np.minimum(self.invert(Tails.of(u)), _LAST, out=u)

    @method("octave_rejection", cost=12.0)
    def _by_octave_rejection(self, source: Source, out: Floats) -> None:
        """Pick j with a chance in proportion to 2^(j (1 - exponent)), and k evenly from 2^j to
        2^(j + 1) - 1. Keep it with the chance (2^j / k)^exponent, in under 2 trials on average.

        Every digit of k is random, however large. The default where a table would be long.
        """
        n = _LAST if self.n is None else self._last
        rate: Any = (self.exponent - 1) * LOG_HALF
        rate = np.where(rate == 0, 2.0**-100, rate)[()]  # the limit, with no division by 0
        reach = expm1(rate * np.frexp(n)[1])
        fill_by_rejection(source, out, _attempt, _MOST_TRIALS, self.exponent, n, rate, reach)

    @property
    def sum_cost(self) -> float:
        return 3 * power_sums.COST

    @memoized
    def _log_total(self) -> Floats:
        return log_power_sum(self.exponent, 1, self._last)

    def moments(self) -> Moments:
        """From those of X - 1, which do not cancel where nearly all the mass is at 1."""
        logs = log_power_sum(self.exponent - np.arange(3.0), 2, self._last)
        chance, first, second = np.exp(logs - self._log_total)
        excess = first - chance
        return Moments(1 + excess, (second - first) - excess - excess * excess)

    def support(self) -> tuple[Any, Any]:
        return 1.0, self._last

    def log_mass(self, k: Floats) -> Floats:
        return -self.exponent * log(k) - self._log_total

    def sum_tails(self, k: Floats) -> Tails:
        sums = log_power_sum(self.exponent, 1, k), log_power_sum(self.exponent, k + 1, self._last)
        return Tails.of_smaller(*(each - self._log_total for each in sums))
