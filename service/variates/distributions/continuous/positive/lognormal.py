"""The lognormal law."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.memo import memoized
from variates.distributions.base import Moments
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import standard_normal, ziggurat
from variates.distributions.univariate import ClosedForm
from variates.numerics.maths import exp, log, log1p
from variates.numerics.tails import Tails
from variates.specs.fields import Positive, Real
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source


class Lognormal(ClosedForm):
    """A positive variate whose logarithm is normal.

    X = exp(log_mean + log_sd Z). Parameters under which a draw could overflow are refused, so
    log_mean + 8.21 log_sd must stay below 709.
    """

    type: Literal["lognormal"] = "lognormal"
    log_mean: Real | None = 0.0
    """The mean of ln X."""
    log_sd: Positive | None = 1.0
    """The standard deviation of ln X."""
    mean: Positive | None = None
    """The mean of X itself: with `sd`, in place of `log_mean` and `log_sd`."""
    sd: Positive | None = None
    """The standard deviation of X itself."""

    alternatives = (("log_mean", "log_sd"), ("mean", "sd"))
    listing = Listing(
        LawGroup.DURATIONS,
        scipy="lognorm(log_sd, scale=exp(log_mean))",
        numpy="lognormal(log_mean, log_sd)",
        r="rlnorm(n, log_mean, log_sd)",
    )
    examples = [
        Example("By its logarithm", {"log_mean": 1, "log_sd": 0.5}),
        Example("By its mean and sd", {"mean": 10, "sd": 4}),
    ]

    @memoized
    def _normal(self) -> tuple[Any, Any]:
        """The mean and standard deviation of ln X."""
        if self.mean is None or self.sd is None:
            return self.log_mean, self.log_sd
        ratio = self.sd / self.mean
        variance = log1p(ratio * ratio)
        spread: Any = np.where(variance > 0, np.sqrt(variance), np.maximum(ratio, 5e-324))
        return log(self.mean) - variance / 2, spread[()]

    def transform(self, u: Floats) -> None:
        standard_normal.normal_quantiles(u, *self._normal)
        exp.in_place(u)

    @prepared_method("ziggurat")
    def _by_ziggurat(self, preparation: Preparation) -> Sampler:
        """The fastest: Z comes from the normal law's `ziggurat`."""

        def fill(law: Lognormal, source: Source, out: Floats) -> None:
            source.fill(out)
            ziggurat.transform(out, True, *law._normal)
            exp.in_place(out)

        return self.sampler(fill, 2.5, can_overflow=False)  # `review` has tried the largest draw

    def moments(self) -> Moments:
        centre, spread = self._normal
        mean = np.exp(centre + spread * spread / 2)
        return Moments(mean, mean * mean * np.expm1(spread * spread))

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _standardised(self, x: Floats) -> Floats:
        return np.asarray((np.log(np.maximum(x, 0.0)) - self._normal[0]) / self._normal[1])

    def log_pdf(self, x: Floats) -> Floats:
        inside = (
            standard_normal.log_pdf(self._standardised(x)) - np.log(x) - np.log(self._normal[1])
        )
        return np.where(x > 0, inside, -np.inf)

    def tails(self, x: Floats) -> Tails:
        return standard_normal.tails(self._standardised(x))

    def invert(self, tails: Tails) -> Floats:
        return np.asarray(np.exp(self._normal[0] + self._normal[1] * tails.normal))
