"""Geometric Brownian motion."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.compiler import elementwise, kernel
from variates.core.errors import SpecError
from variates.core.fields import NonNegative, Positive, Real
from variates.core.limits import Limits
from variates.core.maths import exp
from variates.core.preparation import Preparation
from variates.core.source import Source
from variates.core.spec import method
from variates.distributions.standard_normal import normals
from variates.processes.block import PathBlock
from variates.processes.gaussian.grid import Gridded

_LARGEST_EXPONENT = 709.0


@kernel
def _accumulate(
    z: Matrix, times: Floats, first: int, trend: float, volatility: float, w: Floats, x: Matrix
) -> None:
    """Write trend t + volatility W(t) from point `first` on, carrying each path's W in `w`."""
    ahead = times[first : first + z.shape[1]]
    roots = np.empty(ahead.size)
    roots[0] = math.sqrt(ahead[0] - (times[first - 1] if first else 0.0))
    for j in range(ahead.size - 1):
        roots[j + 1] = math.sqrt(ahead[j + 1] - ahead[j])
    for path in range(len(x)):
        level, out = w[path], x[path, first:]
        for j in range(ahead.size):
            level += roots[j] * z[path, j]
            out[j] = trend * ahead[j] + volatility * level
        w[path] = level


@elementwise
def _grow(exponent: float, initial: float) -> float:
    return initial * exp(exponent)


class GeometricBrownian(Gridded):
    """A positive price whose logarithm is a Brownian motion.

    S(t) = initial exp((drift - volatility²/2) t + volatility W(t)), so the mean grows at the rate
    `drift`. The law on the grid is exact at any spacing. A value above 1.8e308 is an error.
    """

    type: Literal["geometric_brownian"] = "geometric_brownian"
    initial: Positive = 1.0
    """The value at time 0."""
    drift: Real = 0.0
    """The growth rate of the mean."""
    volatility: NonNegative = 1.0
    """The standard deviation of the logarithm after one unit of time."""

    examples = [{"initial": 100, "drift": 0.05, "volatility": 0.2, "steps": 52}]

    @property
    def _trend(self) -> float:
        return self.drift - 0.5 * self.volatility * self.volatility

    def prepare(self, preparation: Preparation) -> None:
        super().prepare(preparation)
        if math.isinf(self._trend):
            raise SpecError("its square overflows; lower it", "volatility")
        if self._trend * self.grid[-1] + max(0.0, math.log(self.initial)) > _LARGEST_EXPONENT:
            raise SpecError(
                "most paths would overflow the largest float, 1.8e308; lower the drift or "
                "shorten the horizon",
                "drift",
            )

    @method("increments")
    def _by_increments(self, source: Source, limits: Limits) -> PathBlock:
        """W is a running sum of independent normal increments, one for each step."""
        x, w = np.empty((source.size, self.fixed_points)), np.zeros(source.size)
        known = int(self.grid[0] == 0)
        x[:, :known] = 0.0
        for first, width in source.spans(self.fixed_points - known):
            z = normals(source.positions(first, width)).reshape(-1, width)
            _accumulate(z, self.grid, first + known, self._trend, self.volatility, w, x)
        _grow.in_place(x, self.initial)
        return PathBlock.on_grid(self.grid, x)
