"""Laws on the whole line with a location and a scale: Laplace, Cauchy, logistic and Gumbel."""

import math
from abc import abstractmethod
from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.continuous.positive.exponential import exponentials
from variates.distributions.sampling.standard_normal import normals
from variates.distributions.standardised import Standardised
from variates.distributions.univariate import ClosedForm
from variates.jit.elementwise import elementwise
from variates.numerics.maths.exponential import log1p, log_of_positive
from variates.numerics.maths.trigonometry import sin_cos_pi
from variates.numerics.tails import LOG_HALF, Tails
from variates.specs.fields import Positive, Real
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source


class LocationScale(Standardised, ClosedForm):
    """A law on the whole line, whose draws come from one fused kernel."""

    location: Real = 0.0
    """The mode."""
    scale: Positive = 1.0
    """The unit of spread."""

    examples = [{"location": 1, "scale": 2}]

    @abstractmethod
    def standard_invert(self, tails: Tails) -> Floats: ...

    def invert(self, tails: Tails) -> Floats:
        return self.location + self.scale * self.standard_invert(tails)


@elementwise
def _laplace(u: float, location: float, scale: float) -> float:
    return location + scale * math.copysign(log_of_positive(2.0 * min(u, 1.0 - u)), u - 0.5)


class Laplace(LocationScale):
    """Two exponential tails, back to back.

    The density is exp(-|x - location| / scale) / (2 scale). A draw is within 36.1 scales.
    """

    type: Literal["laplace"] = "laplace"
    listing = Listing(
        LawGroup.BELLS, scipy="laplace(location, scale)", numpy="laplace(location, scale)"
    )

    def transform(self, u: Floats) -> None:
        _laplace.in_place(u, self.location, self.scale)

    @method("composition", cost=2)
    def _by_composition(self, source: Source, out: Floats) -> None:
        """U1 picks a side, and U2 an exponential distance on it."""
        side = source.uniforms() - 0.5
        out[:] = self.location + np.copysign(exponentials(source, self.scale, draw=1), side)

    def moments(self) -> Moments:
        return Moments(self.location, 2 * self.scale * self.scale)

    def standard_log_pdf(self, z: Floats) -> Floats:
        return LOG_HALF - np.abs(z)

    def standard_tails(self, z: Floats) -> Tails:
        return Tails.symmetric(z, LOG_HALF - np.abs(z))

    def standard_invert(self, tails: Tails) -> Floats:
        return tails.signed(LOG_HALF - tails.smaller)


@elementwise
def _cauchy(u: float, location: float, scale: float) -> float:
    sine, cosine = sin_cos_pi(u - 0.5)
    return location + scale * (sine / cosine)


class Cauchy(LocationScale):
    """A bell with tails so heavy that it has no mean.

    X = location + scale tan(π (U - ½)). A draw is within 2.9e15 scales.
    """

    type: Literal["cauchy"] = "cauchy"
    listing = Listing(
        LawGroup.BELLS,
        scipy="cauchy(location, scale)",
        numpy="location + scale * standard_cauchy()",
        r="rcauchy(n, location, scale)",
    )

    def transform(self, u: Floats) -> None:
        _cauchy.in_place(u, self.location, self.scale)

    @method("normal_ratio", cost=2)
    def _by_normal_ratio(self, source: Source, out: Floats) -> None:
        """The ratio of two independent standard normal variates."""
        out[:] = self.location + self.scale * (normals(source) / normals(source, 1))

    def standard_log_pdf(self, z: Floats) -> Floats:
        return np.asarray(-math.log(math.pi) - 2 * np.log(np.hypot(1.0, z)))

    def standard_tails(self, z: Floats) -> Tails:
        return Tails.symmetric(z, np.log(np.arctan2(1.0, np.abs(z)) / math.pi))

    def standard_invert(self, tails: Tails) -> Floats:
        tail = np.exp(tails.smaller)
        return tails.signed(np.sin(math.pi * (0.5 - tail)) / np.sin(math.pi * tail))


@elementwise
def _logistic(u: float, location: float, scale: float) -> float:
    tail = min(u, 1.0 - u)
    return location + scale * math.copysign(log1p((1.0 - 2.0 * tail) / tail), u - 0.5)


class Logistic(LocationScale):
    """A bell with exponential tails, whose cdf is the logistic curve.

    X = location + scale ln(U / (1 - U)). A draw is within 36.8 scales.
    """

    type: Literal["logistic"] = "logistic"
    listing = Listing(
        LawGroup.BELLS,
        scipy="logistic(location, scale)",
        numpy="logistic(location, scale)",
        r="rlogis(n, location, scale)",
    )

    def transform(self, u: Floats) -> None:
        _logistic.in_place(u, self.location, self.scale)

    def moments(self) -> Moments:
        return Moments(self.location, self.scale * self.scale * math.pi**2 / 3)

    def standard_log_pdf(self, z: Floats) -> Floats:
        return np.add(*Tails.of_odds(z))

    def standard_tails(self, z: Floats) -> Tails:
        return Tails.of_odds(z)

    def standard_invert(self, tails: Tails) -> Floats:
        return tails.odds


@elementwise
def _gumbel(u: float, location: float, scale: float) -> float:
    return location - scale * log_of_positive(-log_of_positive(u))


class Gumbel(LocationScale):
    """The limiting law of the largest of many light-tailed variates.

    X = location - scale ln(-ln U). A draw is from 3.6 scales below the location to 36.8 above.
    """

    type: Literal["gumbel"] = "gumbel"
    listing = Listing(
        LawGroup.LOSSES, scipy="gumbel_r(location, scale)", numpy="gumbel(location, scale)"
    )

    def transform(self, u: Floats) -> None:
        _gumbel.in_place(u, self.location, self.scale)

    def moments(self) -> Moments:
        variance = self.scale * self.scale * math.pi**2 / 6
        return Moments(self.location + np.euler_gamma * self.scale, variance)

    def standard_log_pdf(self, z: Floats) -> Floats:
        return np.where(z > -np.inf, -z - np.exp(-z), -np.inf)

    def standard_tails(self, z: Floats) -> Tails:
        tails = Tails.of_lower(-np.exp(-z))
        return Tails(tails.lower, np.where(z > 40, -z, tails.upper))  # past e^-z's underflow too

    def standard_invert(self, tails: Tails) -> Floats:
        return np.where(tails.upper < -40, -tails.upper, -np.log(-tails.lower))
