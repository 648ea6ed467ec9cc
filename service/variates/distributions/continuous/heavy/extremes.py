"""Laws of maxima and of exceedances: Fréchet, generalized extreme value and generalized Pareto."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.base import Moments
from variates.distributions.sampling.standard_gamma import Shape
from variates.distributions.standardised import ByQuantile
from variates.distributions.theory.hazards import log_hazard, tails_of_hazard
from variates.distributions.theory.log_moments import log_gamma_steps, moments_of_steps
from variates.numerics import maths
from variates.numerics.tails import Chances, Tails
from variates.specs.fields import Positive, Real, real
from variates.specs.listing import LawGroup, Listing

TailShape = Annotated[float, real(ge=-1e15, le=1e15)]

_STRAIGHT = 2.0**-60


def _bent(y: Floats, shape: Parameter) -> Floats:
    """(exp(shape y) - 1) / shape in portable maths, or its limit y."""
    maths.expm1.in_place(bent := shape * y)
    straight = ~(np.abs(bent) > _STRAIGHT)
    bent /= shape
    np.copyto(bent, y, where=straight)
    return bent


def _straightened(z: Floats, shape: Parameter) -> Floats:
    """The inverse of `_bent`."""
    product = np.maximum(shape * z, -1.0)
    logs = np.where(product < np.inf, np.log1p(product), np.log(np.abs(shape)) + np.log(np.abs(z)))
    return np.where(np.abs(product) > _STRAIGHT, logs / shape, z)


def _log_decay(y: Floats, shape: Parameter) -> Floats:
    """ln(exp(-y) dy/dz), which is 0 at a shape of -1 even at the end."""
    return np.where(shape == -1, 0.0, -(1 + shape) * y)


def _end(shape: Parameter, side: int) -> Any:
    """Of `_bent`, as y goes to infinity on one side."""
    return np.where(side * shape < 0, np.divide(-1.0, shape), side * np.inf)[()]


class Frechet(ByQuantile):
    """The limiting law of the largest of many heavy-tailed variates: the inverse Weibull law.

    F(x) = exp(-((x - location) / scale)^-shape). Shapes below about 0.052 could overflow and are
    refused.
    """

    type: Literal["frechet"] = "frechet"
    shape: Shape
    """The tail's index. The mean exists above 1, and the variance above 2."""
    location: Real = 0.0
    """The least value."""
    scale: Positive = 1.0
    """The unit of spread."""

    listing = Listing(LawGroup.LOSSES, scipy="invweibull(shape, location, scale)")
    examples = [{"shape": 3, "location": 1}]
    standard_support = (0.0, math.inf)

    def standard_quantile(self, chance: Chances) -> Floats:
        return maths.exp(log_hazard(chance, mirrored=True) / -self.shape)

    def standard_tails(self, z: Floats) -> Tails:
        return tails_of_hazard(-self.shape * np.log(z)).mirrored()

    def standard_log_pdf(self, z: Floats) -> Floats:
        inside = np.log(self.shape) - (1 + self.shape) * np.log(z) - z**-self.shape
        return np.where(z > 0, inside, -np.inf)

    def standard_moments(self) -> Moments:
        return moments_of_steps(log_gamma_steps(1, -1 / self.shape))


class GeneralizedExtremeValue(ByQuantile):
    """The limiting law of the largest of many variates, such as a year's highest flood.

    F(x) = exp(-(1 + shape z)^(-1 / shape)), where z = (x - location) / scale. At a shape of 0 it is
    Gumbel's law. SciPy's `genextreme` gives the shape the other sign.
    """

    type: Literal["generalized_extreme_value"] = "generalized_extreme_value"
    shape: TailShape
    """Positive for a heavy tail, and negative for a greatest value. The mean exists below 1, and
    the variance below ½."""
    location: Real = 0.0
    """The value at which the cdf is 1 / e."""
    scale: Positive = 1.0
    """The unit of spread."""

    listing = Listing(LawGroup.LOSSES, scipy="genextreme(-shape, location, scale)")
    examples = [{"shape": 0.2, "location": 1, "scale": 2}]

    @property
    @np.errstate(all="ignore")
    def standard_ends(self) -> tuple[Any, Any]:
        return _end(self.shape, -1), _end(self.shape, 1)

    def standard_quantile(self, chance: Chances) -> Floats:
        return _bent(-log_hazard(chance, mirrored=True), self.shape)

    def standard_tails(self, z: Floats) -> Tails:
        return tails_of_hazard(-_straightened(z, self.shape)).mirrored()

    def standard_log_pdf(self, z: Floats) -> Floats:
        y = _straightened(z, self.shape)
        return np.where(np.exp(-y) < np.inf, _log_decay(y, self.shape) - np.exp(-y), -np.inf)

    def standard_moments(self) -> tuple[float, float]:
        if abs(self.shape) < _STRAIGHT:
            return np.euler_gamma, math.pi**2 / 6
        steps = log_gamma_steps(1, -self.shape)
        return np.expm1(steps[0]) / self.shape, moments_of_steps(steps).variance / self.shape**2


class GeneralizedPareto(ByQuantile):
    """The limiting law of the values that exceed a high threshold.

    F(x) = 1 - (1 + shape z)^(-1 / shape), where z = (x - location) / scale. At a shape of 0 it is
    exponential, and at -1 uniform.
    """

    type: Literal["generalized_pareto"] = "generalized_pareto"
    shape: TailShape
    """Positive for a heavy tail, and negative for a greatest value. The mean exists below 1, and
    the variance below ½."""
    location: Real = 0.0
    """The threshold, which is the least value."""
    scale: Positive = 1.0
    """The unit of spread."""

    listing = Listing(LawGroup.LOSSES, scipy="genpareto(shape, location, scale)")
    examples = [{"shape": 0.25, "location": 10, "scale": 2}]

    @property
    @np.errstate(all="ignore")
    def standard_ends(self) -> tuple[Any, Any]:
        return 0.0, _end(self.shape, 1)

    def standard_quantile(self, chance: Chances) -> Floats:
        return _bent(-chance.upper, self.shape)

    def standard_tails(self, z: Floats) -> Tails:
        return Tails.of_upper(-_straightened(z, self.shape))

    def standard_log_pdf(self, z: Floats) -> Floats:
        return _log_decay(_straightened(z, self.shape), self.shape)

    def standard_moments(self) -> tuple[float, float]:
        mean = 1 / (1 - self.shape) if self.shape < 1 else math.inf
        return mean, mean * mean / (1 - 2 * self.shape) if self.shape < 0.5 else math.inf
