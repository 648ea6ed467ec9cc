"""Geometric Brownian motion with jumps."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Cube, Matrix
from variates.core.block import Block
from variates.core.errors import SpecError
from variates.distributions.base import AnyDistribution
from variates.distributions.parameters.slots import require_scalar
from variates.distributions.sampling.standard_normal import normals
from variates.processes.arrivals.events import steady_events
from variates.processes.arrivals.windowed import TOO_MANY_EVENTS
from variates.processes.by_row import column
from variates.processes.expectations import WITH_A_FORMULA, exponential_moment
from variates.processes.finance.prices import Price
from variates.processes.finance.square_root import has_a_square
from variates.processes.gaussian import wiener
from variates.processes.slots import draw_points, law_by_row
from variates.specs.fields import NonNegative
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_COST_OF_PLACING = 30.0


class JumpDiffusion(Price):
    """A price that moves as geometric Brownian motion, and jumps at Poisson times.

    S(t) = initial exp((drift - volatility²/2 - rate (E exp(J) - 1)) t + volatility W(t) + ΣJ), so
    the mean grows at the rate `drift`. A normal J gives Merton's model, and a mixture of an
    exponential law and a mirrored one gives Kou's. The law on the grid is exact at any spacing, and
    the grid does not change the jumps.
    """

    type: Literal["jump_diffusion"] = "jump_diffusion"
    volatility: NonNegative
    """The standard deviation of the logarithm after one unit of time, without the jumps."""
    rate: NonNegative
    """Jumps per unit of time."""
    jump: AnyDistribution
    """The law of J, the jump in the logarithm. E exp(J) must be finite."""

    series = {**Price.series, "x": "The price at each time."}
    varying = ("initial", "drift", "volatility", "rate")
    rules = (has_a_square("volatility"),)
    listing = Listing(ProcessGroup.PRICES)
    examples = [
        {
            "initial": 100,
            "volatility": 0.15,
            "rate": 2,
            "jump": {"type": "normal", "mean": -0.1, "sd": 0.1},
            "steps": 100,
        }
    ]

    def check(self) -> None:
        super().check()
        require_scalar(self.jump, "jump")
        for place, law in self.jump.walk(("jump",)) if self.is_by_row else ():
            if law.free_names() and not isinstance(law, WITH_A_FORMULA):
                detail = (
                    "can vary only if it is built of normal and exponential laws, as E exp(jump)"
                )
                raise SpecError(f"{detail} is needed for each row; give numbers", *place)

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        if not self.is_by_row:
            preparation.make_room(self.rate * self.grid[-1], TOO_MANY_EVENTS, "rate")

    def choose_inverting_method(self) -> str:
        return "bridge"

    def is_random(self, name: str) -> bool:
        return name != "t" and bool(self.volatility or self.rate or self.is_by_row)

    def has_atoms(self, name: str) -> bool:
        return name == "t" or not self.volatility

    @table
    def _mean_gain(self, preparation: Preparation) -> Any:
        """E exp(J) - 1."""
        moment = partial(exponential_moment, law_by_row(self.jump, preparation), 1.0, preparation)
        factor = (
            moment()
            if self.jump.free_names()
            else preparation.of_the_whole(self.jump, "exp", moment)
        )
        if not np.all(self.rate * factor < math.inf):
            fault = "cannot be computed" if np.isnan(factor).any() else "is infinite or overflows"
            raise SpecError(
                f"E exp(jump) {fault}, so no drift can make up for the jumps; use a law with a cdf "
                'and a lighter upper tail, or wrap it in {"type": "truncated", "high": ...}',
                "jump",
            )
        return factor - 1

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        t, aside = self.grid[self.described], preparation.reproducible
        square = exponential_moment(self.jump, 2.0, preparation) if self.rate else 1.0
        preparation.reproducible = aside  # no draw depends on that
        spread = self.volatility**2 + self.rate * (square - 1 - 2 * self._mean_gain(preparation))
        moments = self.price_moments(np.where(t, spread * t, 0.0))
        return {**moments, "expected_jumps": self.rate * self.grid[-1]}

    def _built_by(
        self, construction: Callable[..., Cube], preparation: Preparation
    ) -> BlockSampler:
        trend = self.drift - 0.5 * self.volatility * self.volatility
        trend = trend - self.rate * self._mean_gain(preparation)
        sizes, end = preparation.sampler_of(self.jump), float(self.grid[-1])
        expected, limits = float(np.mean(self.rate)) * end, preparation.limits
        limits.enforce("max_points", np.max(self.rate) * end, TOO_MANY_EVENTS, "rate")

        def add_jumps(source: Source, x: Matrix) -> None:
            offsets, times = steady_events(source.role("interarrival"), self.rate, end, limits)
            places = np.searchsorted(self.grid, times)
            places += np.repeat(np.arange(0, x.size, x.shape[1]), np.diff(offsets))
            jumps = draw_points(sizes.draw, source.role("jump"), offsets)
            x += np.bincount(places, jumps, x.size).reshape(x.shape).cumsum(axis=1)

        def draw(source: Source) -> Block:
            x = construction(source, self.grid, 1, normals)[..., 0]
            x *= column(self.volatility)
            if expected:
                add_jumps(source, x)
            self.grow(x, trend)
            return Block.on_grid(self.grid, x)

        cost = 2 * self.normals_cost + (expected + 2) * (sizes.cost + _COST_OF_PLACING)
        return self.paths(draw, cost)

    @prepared_method("increments")
    def _by_increments(self, preparation: Preparation) -> BlockSampler:
        """W is a running sum of normal increments, and the jumps come after exponential gaps."""
        return self._built_by(wiener.by_increments, preparation)

    @prepared_method("bridge")
    def _by_bridge(self, preparation: Preparation) -> BlockSampler:
        """The same jumps, with W drawn at its end and then at the middle point of each gap.

        It is the default under `sobol` and `latin_hypercube` sampling.
        """
        construction = wiener.by_midpoints if self.grid[-1] else wiener.by_increments
        return self._built_by(construction, preparation)
