"""Stationary covariance functions, by name."""

import math
from abc import abstractmethod
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from variates.core.arrays import Floats
from variates.numerics.maths import exp, sin
from variates.reading.values import to_real
from variates.specs.family import Family
from variates.specs.fields import NonNegative, Positive
from variates.specs.spec import Spec

COVARIANCES: Family["StationaryCovariance"] = Family("Kernel", "covariance kernel")

_UNCORRELATED = 1e4  # in length scales; it keeps inf × 0 out of the formulas


class StationaryCovariance(Spec):
    """A covariance that depends on the distance between two times alone."""

    variance: NonNegative = 1.0
    """The variance at every time."""
    length_scale: Positive = 1.0
    """The distance over which the correlation fades."""

    examples = [{"length_scale": 0.5}]

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        COVARIANCES.enrol(cls)

    @abstractmethod
    def correlation(self, d: Floats) -> Floats:
        """At a distance of d length scales."""

    def scaled(self, distance: Floats) -> Floats:
        return np.minimum(distance / self.length_scale, _UNCORRELATED)

    def at(self, s: Floats, t: Floats) -> Floats:
        return self.variance * self.correlation(self.scaled(np.abs(s - t)))


class SquaredExponential(StationaryCovariance):
    """Infinitely smooth paths: exp(-d² / 2) at d length scales."""

    type: Literal["squared_exponential"] = "squared_exponential"

    def correlation(self, d: Floats) -> Floats:
        return exp(-0.5 * d * d)


class ExponentialKernel(StationaryCovariance):
    """Rough, Markov paths: exp(-d) at d length scales."""

    type: Literal["exponential"] = "exponential"

    def correlation(self, d: Floats) -> Floats:
        return exp(-d)


class Matern(StationaryCovariance):
    """Paths of a chosen smoothness.

    With r = sqrt(2 nu) d at d length scales, it is exp(-r) times 1, 1 + r or 1 + r + r²/3.
    """

    type: Literal["matern"] = "matern"
    nu: Annotated[Literal[0.5, 1.5, 2.5], BeforeValidator(to_real)] = 1.5  # type: ignore[valid-type]
    """Paths have nu - ½ derivatives."""

    def correlation(self, d: Floats) -> Floats:
        r = math.sqrt(2 * self.nu) * d
        return np.asarray(exp(-r) * (1 + (self.nu > 1) * r + (self.nu > 2) * r * r / 3))


class Periodic(SquaredExponential):
    """Paths that repeat: exp(-2 sin²(π |s - t| / period) / length_scale²)."""

    type: Literal["periodic"] = "periodic"  # type: ignore[assignment]
    period: Positive = 1.0
    """The time after which a path repeats."""

    def scaled(self, distance: Floats) -> Floats:
        return super().scaled(2 * sin(math.pi * (distance % self.period / self.period)))
