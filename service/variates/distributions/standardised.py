"""Bases for a law that is a standard one, shifted and scaled. They derive its theory."""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.base import Moments
from variates.distributions.univariate import ClosedForm, Univariate
from variates.numerics.maths.linear import placed
from variates.numerics.tails import Chances, Tails, Uniforms


def log_of(parameter: Parameter) -> Parameter:
    """For theory. The two libraries can differ in the last bit, and a number's is promised."""
    return np.log(parameter) if isinstance(parameter, np.ndarray) else math.log(parameter)


class Standardised(Univariate):
    """X = location + scale Z. A subclass gives the theory of Z, on its support."""

    standard_support: ClassVar[tuple[float, float]] = (-math.inf, math.inf)
    """The least and greatest Z. If they depend on the parameters, override `standard_ends`."""

    @property
    def standard_ends(self) -> tuple[float, float]:
        """The support of Z. Like every parameter, an end is an array in a copy for rows."""
        return self.standard_support

    @property
    def placement(self) -> tuple[float, float]:
        """The location and the scale: by default the fields of those names, if it has them."""
        return self.__dict__.get("location", 0.0), self.__dict__.get("scale", 1.0)

    @abstractmethod
    def standard_tails(self, z: Floats) -> Tails:
        """The log cdf and log survival function of Z. Their values at its ends are not used."""

    @abstractmethod
    def standard_log_pdf(self, z: Floats) -> Floats:
        """The log density of Z. It must be right at a finite end too, as `special.xlogy` is."""

    def standard_moments(self) -> tuple[float, float]:
        """The mean and the variance of Z: infinite where they diverge, and NaN if undefined."""
        return Moments()

    def moments(self) -> Moments:
        (location, scale), (mean, variance) = self.placement, self.standard_moments()
        return Moments(location + scale * mean, scale * (scale * variance))

    def support(self) -> tuple[float, float]:
        (location, scale), (low, high) = self.placement, self.standard_ends
        return location + scale * low, location + scale * high

    def place(self, z: Floats, out: Floats) -> None:
        """Write location + scale z, as a method's last step. `out` may be `z`."""
        location, scale = self.placement
        np.multiply(z, scale, out=out)
        if isinstance(location, np.ndarray) or location:
            out += location

    def _standardised(self, x: Floats) -> Floats:
        location, scale = self.placement
        return np.asarray(np.clip((x - location) / scale, *self.standard_ends))

    def tails(self, x: Floats) -> Tails:
        z, (low, high), ends = self._standardised(x), self.standard_ends, self.support()
        # Both tests, as rounding can leave an end of X just inside Z's, or the reverse.
        return self.standard_tails(z).limited(
            (z <= low) | (x < ends[0]), (z >= high) | (x >= ends[1])
        )

    def log_pdf(self, x: Floats) -> Floats:
        z, (low, high) = self._standardised(x), self.support()
        inside = self.standard_log_pdf(z) - log_of(self.placement[1])
        return np.where((low <= x) & (x <= high) & np.isfinite(z), inside, -np.inf)


class ByQuantile(Standardised, ClosedForm):
    """One whose quantile function, written once, serves both for draws and for theory."""

    @abstractmethod
    def standard_quantile(self, chance: Chances) -> Floats:
        """The quantile function of Z.

        Draws depend on it, so it is whole-array steps in portable maths alone: `+ - * /`,
        `np.sqrt` and `numerics.maths`.
        """

    def transform(self, u: Floats) -> None:
        self.place(self.standard_quantile(Uniforms(u)), u)

    def invert(self, tails: Tails) -> Floats:
        return placed(self.standard_quantile(tails), *self.placement)
