"""Geometric Brownian motion."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.sampling import ziggurat
from variates.jit.compiler import interleaved, kernel
from variates.numerics.maths import exp
from variates.processes.gaussian.correlated import CorrelatedMotion, add_trend
from variates.processes.gaussian.extremes import Dynamics
from variates.processes.gaussian.given import Point, one_or_list
from variates.specs.fields import NonNegative, Positive
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method

_LARGEST_EXPONENT = 709.0
_LARGEST_NORMAL = 8.3
_SHORTEST_VECTOR_ROW = 64


@interleaved
@kernel
def _grow(times: Floats, initial: float, trend: float, volatility: float, w: Matrix) -> None:
    """`add_trend` and the exponential in one pass, for a single price."""
    for path in range(len(w)):
        row = w[path]
        for j in range(times.size):
            row[j] = initial * exp(trend * times[j] + volatility * row[j])


class GeometricBrownian(CorrelatedMotion):
    """A positive price whose logarithm is a Brownian motion.

    S(t) = initial exp((drift - volatility²/2) t + volatility W(t)), so the mean grows at the rate
    `drift`. The law on the grid is exact at any spacing. A value above 1.8e308 is an error, and one
    below 5e-324 is 0.
    """

    type: Literal["geometric_brownian"] = "geometric_brownian"
    initial: Annotated[float | tuple[float, ...], one_or_list(Positive)] = 1.0
    """The value at time 0, or one for each asset."""
    drift: Point = 0.0
    """The growth rate of the mean, or one for each asset."""
    volatility: Annotated[float | tuple[float, ...], one_or_list(NonNegative)] = 1.0
    """The standard deviation of the logarithm after one unit of time, or one for each asset."""

    listing = Listing(ProcessGroup.PRICES)
    examples = [
        Example("One price", {"initial": 100, "drift": 0.05, "volatility": 0.2, "steps": 52}),
        Example(
            "Two correlated prices",
            {
                "initial": [100, 80],
                "volatility": 0.3,
                "correlation": [[1, 0.6], [0.6, 1]],
                "steps": 52,
            },
        ),
    ]

    @memoized
    def _exponent(self) -> tuple[Floats, Floats, Floats]:
        """Its initial value, trend and volatility."""
        volatility = self.each(self.volatility)
        return self.each(0.0), self.each(self.drift) - 0.5 * volatility * volatility, volatility

    @property
    def _motion(self) -> Dynamics:
        return Dynamics(
            self.each(self.initial)[..., :1], self.each(self.volatility)[..., :1], geometric=True
        )

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        if self.is_by_row:
            return
        trend = self._exponent[1]
        if np.isinf(trend).any():
            raise SpecError("its square overflows; lower it", "volatility")
        start = np.maximum(np.log(self.initial), 0.0)
        if (trend * self.grid[-1] + start).max() > _LARGEST_EXPONENT:
            with preparation.only_for_drawing():
                raise SpecError(
                    "most paths would overflow the largest float, 1.8e308; lower the drift or "
                    "shorten the horizon",
                    "drift",
                )

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        t = self.grid[self.described, None]
        mean = self.each(self.initial) * np.exp(self.each(self.drift) * t)
        variance = mean * mean * np.expm1(self.each(self.volatility) ** 2 * t)
        return self.moments_over_time(self.shaped(mean), self.shaped(variance))

    def _from_standard(self, w: Cube) -> Cube:
        initial, (_, trend, volatility) = self.each(self.initial), self._exponent
        if initial.size == trend.size == 1 and w.shape[1] >= _SHORTEST_VECTOR_ROW:
            _grow(self.grid, initial.item(), trend.item(), volatility.item(), w[..., 0])
            return w
        add_trend(self.grid, *self._exponent, w)
        exp.in_place(w)
        w *= initial[..., None, :]
        return w

    def _checked_if_need_be(self, sampler: BlockSampler) -> BlockSampler:
        """Most prices cannot overflow, even if every step takes the largest normal variate."""
        if self.per_row or self.correlation:
            return sampler
        _, trend, volatility = self._exponent
        reach = _LARGEST_NORMAL * np.sqrt(self.fixed_points * self.grid[-1]) * volatility
        start = np.maximum(np.log(self.initial), 0.0)
        most = (start + np.maximum(trend, 0.0) * self.grid[-1] + reach).max()
        return replace(sampler, can_overflow=not most < _LARGEST_EXPONENT)

    @prepared_method("increments")
    def _by_increments(self, preparation: Preparation) -> BlockSampler:
        """W is a running sum of independent normal increments, one for each step."""
        return self._checked_if_need_be(self._stepped(preparation))

    @prepared_method("ziggurat")
    def _by_ziggurat(self, preparation: Preparation) -> BlockSampler:
        """The fastest: `increments`, with normal variates from the ziggurat."""
        return self._checked_if_need_be(self._stepped(preparation, ziggurat.normal_rows))
