"""The base of prices whose mean grows at a fixed rate."""

import math
from typing import Any

import numpy as np

from variates.core.arrays import Floats, Matrix, Parameter
from variates.core.errors import SpecError
from variates.numerics.maths import exp
from variates.processes.by_row import column
from variates.processes.gaussian.grid import ContinuousTime
from variates.specs.fields import Positive, Real
from variates.specs.preparation import Preparation

_LARGEST_EXPONENT = 709.0


class Price(ContinuousTime):
    """A positive process with the mean initial exp(drift t)."""

    initial: Positive = 1.0
    """The price at time 0."""
    drift: Real = 0.0
    """The growth rate of the mean. For pricing, it is the risk-free rate less any dividend."""

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        if self.is_an_expression("drift", "initial"):
            return
        if self.drift * self.grid[-1] + max(math.log(self.initial), 0.0) > _LARGEST_EXPONENT:
            with preparation.only_for_drawing():
                raise SpecError(
                    "the mean would overflow the largest float, 1.8e308; lower the drift or "
                    "shorten the horizon",
                    "drift",
                )

    def price_moments(self, excess: Floats) -> dict[str, Any]:
        """The entries of `theory`, from ln(E x² / (E x)²) at the `described` points."""
        mean = self.initial * np.exp(self.drift * self.grid[self.described])
        return self.moments_over_time(mean, mean * mean * np.expm1(excess))

    def grow(self, x: Matrix, trend: Parameter) -> None:
        """Replace each y by initial exp(y + trend t)."""
        x += column(trend) * self.grid
        exp.in_place(x)
        x *= column(self.initial)
