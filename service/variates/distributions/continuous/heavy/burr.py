"""Burr's law, and its special cases `log_logistic` and `lomax`."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.base import Moments
from variates.distributions.sampling.standard_gamma import Shape
from variates.distributions.standardised import ByQuantile
from variates.distributions.theory.hazards import log_hazard, log_root_complement, tails_of_hazard
from variates.distributions.theory.log_moments import log_gamma_steps, moments_of_steps
from variates.numerics import maths
from variates.numerics.deferred import special
from variates.numerics.tails import Chances, Tails
from variates.specs.fields import Positive
from variates.specs.listing import LawGroup, Listing


def _burr_moments(inner: float, outer: float) -> Moments:
    return moments_of_steps(log_gamma_steps(1, 1 / inner) + log_gamma_steps(outer, -1 / inner))


def _burr_log_pdf(z: Floats, inner: Parameter, outer: Parameter) -> Floats:
    log_share, log_rest = Tails.of_odds(inner * np.log(z))
    rising = np.where(z > 0, log_share - np.log(z), special.xlogy(inner - 1, 0.0))
    return np.asarray(np.log(inner * outer) + rising + outer * log_rest)


class Burr(ByQuantile):
    """A size or a loss with a power law at each end: Burr's type XII, or Singh and Maddala's law.

    F(x) = 1 - (1 + (x / scale)^inner_shape)^-outer_shape. Moments exist below the order
    inner_shape × outer_shape, and a product below about 0.052 could overflow and is refused.
    """

    type: Literal["burr"] = "burr"
    inner_shape: Shape
    """The power of x with which the cdf starts."""
    outer_shape: Shape
    """The larger, the lighter the upper tail."""
    scale: Positive = 1.0
    """The unit that draws are multiplied by."""

    listing = Listing(LawGroup.LOSSES, scipy="burr12(inner_shape, outer_shape, scale=scale)")
    examples = [{"inner_shape": 2, "outer_shape": 3}]
    standard_support = (0.0, math.inf)

    def standard_quantile(self, chance: Chances) -> Floats:
        odds = log_root_complement(chance, self.outer_shape) - chance.upper / self.outer_shape
        return maths.exp(odds / self.inner_shape)

    def standard_tails(self, z: Floats) -> Tails:
        log_h = log_hazard(Tails.of_odds(self.inner_shape * np.log(z)))
        return tails_of_hazard(np.log(self.outer_shape) + log_h)

    def standard_log_pdf(self, z: Floats) -> Floats:
        return _burr_log_pdf(z, self.inner_shape, self.outer_shape)

    def standard_moments(self) -> Moments:
        return _burr_moments(self.inner_shape, self.outer_shape)


class LogLogistic(ByQuantile):
    """A positive variate whose logarithm is logistic: Fisk's law.

    F(x) = 1 / (1 + (x / scale)^-shape). Shapes below about 0.052 could overflow and are refused.
    """

    type: Literal["log_logistic"] = "log_logistic"
    shape: Shape
    """The larger, the narrower. The mean exists above 1, and the variance above 2."""
    scale: Positive = 1.0
    """The median."""

    listing = Listing(
        LawGroup.DURATIONS, scipy="fisk(shape, scale=scale)", r="scale * exp(rlogis(n) / shape)"
    )
    examples = [{"shape": 3, "scale": 2}]
    standard_support = (0.0, math.inf)

    def standard_quantile(self, chance: Chances) -> Floats:
        return maths.exp(chance.odds / self.shape)

    def standard_tails(self, z: Floats) -> Tails:
        return Tails.of_odds(self.shape * np.log(z))

    def standard_log_pdf(self, z: Floats) -> Floats:
        return _burr_log_pdf(z, self.shape, 1.0)

    def standard_moments(self) -> Moments:
        return _burr_moments(self.shape, 1.0)


class Lomax(ByQuantile):
    """A Pareto law that is shifted to start at 0.

    F(x) = 1 - (1 + x / scale)^-shape. Shapes below about 0.052 could overflow and are refused.
    """

    type: Literal["lomax"] = "lomax"
    shape: Positive
    """The tail's index. The mean exists above 1, and the variance above 2."""
    scale: Positive = 1.0
    """The unit that draws are multiplied by."""

    listing = Listing(
        LawGroup.LOSSES, scipy="lomax(shape, scale=scale)", numpy="scale * pareto(shape)"
    )
    examples = [{"shape": 3, "scale": 2}]
    standard_support = (0.0, math.inf)

    def standard_quantile(self, chance: Chances) -> Floats:
        return maths.expm1(chance.upper / -self.shape)

    def standard_tails(self, z: Floats) -> Tails:
        return Tails.of_upper(-self.shape * np.log1p(z))

    def standard_log_pdf(self, z: Floats) -> Floats:
        return np.asarray(np.log(self.shape) - (self.shape + 1) * np.log1p(z))

    def standard_moments(self) -> tuple[float, float]:
        mean = 1 / (self.shape - 1) if self.shape > 1 else math.inf
        return mean, mean * mean * (self.shape / (self.shape - 2)) if self.shape > 2 else math.inf
