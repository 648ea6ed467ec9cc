"""The random walk."""

import math
from typing import Any, Literal

import numpy as np
from pydantic import Field

from variates.core.arrays import Cube, Floats
from variates.core.block import Block
from variates.core.domain import Domain
from variates.distributions.base import AnyDistribution
from variates.distributions.parameters.slots import require_numbers
from variates.distributions.parametric import is_whole
from variates.jit.compiler import kernel
from variates.numerics.units import Unit, add_on, count_of
from variates.processes.by_row import column, for_each, stated_numbers
from variates.processes.slots import moments_of
from variates.processes.stepped import Stepped
from variates.processes.ties import drawing_in, unit_of
from variates.specs.constraints import Rule
from variates.specs.fields import Real
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_COIN: Any = {"type": "categorical", "values": [-1, 1]}


@kernel
def _walk(increments: Cube, first: int, floors: Floats, unit: Unit, x: Cube) -> None:
    if x.shape[2] == 1 and floors[0] == -math.inf and not unit[0]:  # one addition for each step
        for path in range(len(x)):
            level = x[path, first, 0]
            for j in range(increments.shape[1]):
                level += increments[path, j, 0]
                x[path, np.uint64(first + j + 1), 0] = level
        return
    for path in range(len(x)):
        for axis in range(x.shape[2]):
            level, floor = x[path, first, axis], floors[path]
            count, lowest = count_of(level, unit), count_of(floor, unit)
            is_floored = floor > -math.inf
            for j in range(increments.shape[1]):
                level, count = add_on(level, count, increments[path, j, axis], unit)
                if is_floored and level < floor:  # without a floor, no step waits for a division
                    level, count = floor, lowest
                x[path, np.uint64(first + j + 1), axis] = level


class RandomWalk(Stepped):
    """A running sum of independent steps, with an optional floor.

    x(t + 1) = max(x(t) + increment, floor). A walk with whole steps, start and floor is in
    integers, and a law of vectors gives a walk in several dimensions. More steps extend the same
    path.
    """

    type: Literal["random_walk"] = "random_walk"
    increment: AnyDistribution = Field(_COIN, validate_default=True)
    """The law of each step. Usually -1 or 1, at even odds."""
    initial: Real = 0.0
    """The value at step 0."""
    floor: Real | None = None
    """A level that the walk is held at or above."""

    varying = ("initial", "floor")
    rules = (
        Rule(
            "initial",
            lambda walk: walk.floor is None or walk.initial >= walk.floor,
            "must be at least the floor ({law.floor:.16g})",
        ),
    )
    listing = Listing(ProcessGroup.CHAINS)
    examples = [
        Example("Coin tosses", {"steps": 100}),
        Example(
            "With a floor",
            {"increment": {"type": "normal", "mean": -0.1}, "floor": 0, "steps": 100},
        ),
    ]

    def check(self) -> None:
        require_numbers(self.increment, "increment")

    @property
    def domain(self) -> Domain:
        whole = all(map(is_whole, (self.stated.initial, self.stated.floor or 0.0)))
        return self.increment.domain if whole else Domain("real", self.increment.domain.width)

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        if self.floor is not None:
            return self.moments_over_time(math.nan, math.nan)
        t = self.grid[self.described].reshape(-1, *(1 for _ in self.domain.shape))
        mean, variance = (np.where(t, t * m, 0.0) for m in moments_of(self.increment, preparation))
        return self.moments_over_time(self.initial + mean, variance)

    @prepared_method("increments")
    def _by_increments(self, preparation: Preparation) -> BlockSampler:
        """Add the steps in order."""
        size, floor = self.domain.size, -math.inf if self.floor is None else self.floor
        unit = unit_of(
            self.increment, levels=stated_numbers(self.stated.initial, self.stated.floor or 0.0)
        )
        steps = preparation.sampler_of(self.increment)
        draw_steps = drawing_in(unit, self.increment, steps.draw)

        def draw(source: Source) -> Block:
            x = np.empty((source.size, self.fixed_points, size))
            x[:, 0], floors = column(self.initial), for_each(source.size, floor)
            for first, width in source.spans(self.steps, size):
                increments = draw_steps(source.role("increment").positions(first, width))
                _walk(increments.reshape(-1, width, size), first, floors, unit, x)
            return Block.on_grid(self.grid, x.reshape(*x.shape[:2], *self.domain.shape))

        return self.paths(draw, self.fixed_points * (steps.cost + size))
