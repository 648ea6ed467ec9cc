"""The `extremes` field: the highest and lowest values of a Brownian path between its points.

Given its ends a and b, a step is a Brownian bridge whatever the drift. With variance s² for the
step, it passes max(a, b) by y with the chance exp(-2 y (y + |b - a|) / s²), which is inverted.
"""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np

from variates.core.arrays import Floats, Matrix, Parameter
from variates.core.block import Block, Layout
from variates.core.domain import REAL
from variates.core.errors import SpecError
from variates.distributions.continuous.positive.exponential import exponentials
from variates.jit.elementwise import elementwise
from variates.numerics.maths import exp, log
from variates.processes.gaussian.given import Known
from variates.processes.gaussian.grid import ContinuousTime
from variates.processes.slots import draw_rows
from variates.specs.fields import Flag
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.streams.plan import AFTERWARDS
from variates.streams.source import Source

_COST_OF_A_STEP = 25.0


class Dynamics(NamedTuple):
    """What the extremes need to know of a process, beside a path's points."""

    initial: Parameter
    volatility: Parameter
    """Each is a number, or a column with a row for each path."""
    geometric: bool = False
    """Whether it is the logarithm that is Brownian."""
    given: Known | None = None


@elementwise
def _excess(e: float, rise: float, spread: float) -> float:
    """How far a bridge goes beyond its ends, from an exponential variate."""
    z = abs(rise) / spread
    excess = spread * e / (math.sqrt(z * z + 2 * e) + z)
    return excess if excess > 0.0 else 0.0  # a path that cannot move gives 0 / 0


class _Bridges:
    """The stretches between the times at which a path is known: 0, the grid's and any given."""

    def __init__(self, grid: Floats, motion: Dynamics) -> None:
        given = motion.given or Known(np.empty(0), np.empty((0, 1)))
        inside = given.times < grid[-1]
        times = np.unique(np.concatenate([[0.0], grid, given.times[inside]]))
        self._known = np.ones(times.size) * motion.initial
        self._known[..., np.searchsorted(times, given.times[inside])] = given.values[inside, 0]
        self._points = np.searchsorted(times, grid)
        self._spreads = motion.volatility * np.sqrt(np.diff(times))
        self._geometric = motion.geometric

    def draw(self, source: Source, x: Matrix) -> tuple[Matrix, Matrix]:
        """The highs and lows. Each is at least as extreme as both ends of its step, exactly."""
        knots, points = x, self._points
        if more_knots := self._known.shape[-1] > points.size:
            knots = np.ones((len(x), 1)) * self._known
            knots[:, points] = x
        rises = np.diff(log(knots) if self._geometric else knots)
        sides = []
        for name, sign, outer in (("high", 1.0, np.maximum), ("low", -1.0, np.minimum)):
            excess = draw_rows(exponentials, source.role(name), self._spreads.shape[-1])
            _excess.in_place(excess, rises, self._spreads)
            excess *= sign
            side = knots.copy()
            ends = outer(knots[:, :-1], knots[:, 1:], out=side[:, 1:])
            if self._geometric:
                ends *= exp(excess)
            else:
                ends += excess
            sides.append(
                outer.reduceat(side, np.append(0, points[:-1] + 1), 1) if more_knots else side
            )
        return sides[0], sides[1]


class WithExtremes(ContinuousTime):
    """A process whose paths, or their logarithms, are Brownian bridges between their points."""

    extremes: Flag | None = None
    """In one dimension, whether to add `high` and `low`. Each has its exact law given x, so
    max(high) has no bias on any grid. Within a step, the two are drawn independently."""

    series = {
        **ContinuousTime.series,
        "high": "With `extremes`, the greatest value over the step that ends at each time.",
        "low": "The least likewise. The first step starts at time 0.",
    }
    step_series: ClassVar[tuple[str, ...]] = ("high", "low")

    @property
    @abstractmethod
    def _motion(self) -> Dynamics: ...

    def _under_given(self, source: Source) -> Source:
        """The source that a path's own draws come from."""
        return source

    def review(self, preparation: Preparation) -> None:
        if self.extremes and self.domain.size > 1:
            detail = f"needs one dimension, not {self.domain.size}; leave it out"
            raise SpecError(detail, "extremes")
        super().review(preparation)
        if self.extremes:
            preparation.make_room(self.fixed_points, "use a coarser grid", self.grid_field)

    @property
    def layout(self) -> Layout:
        names = ("x", *self.step_series) if self.extremes else ("x",)
        return Layout({"t": REAL, **dict.fromkeys(names, self.domain)})

    def grid_remedy(self, names: set[str]) -> str | None:
        usual = super().grid_remedy(names.difference(self.step_series))
        if not usual or self.domain.size > 1:
            return usual
        setting = "" if self.extremes else 'set "extremes": true, and '
        return f"{setting}use high or low, the extremes of each step, as in max(high)"

    def caution(self, names: set[str]) -> str | None:
        if not names.issuperset(self.step_series):
            return None
        return (
            "high and low are drawn independently within a step, so a measure of both is "
            f"approximate; {self.finer_grid} makes the bias smaller"
        )

    def prepare(self, preparation: Preparation) -> BlockSampler:
        plain = super().prepare(preparation)
        if not self.extremes or (self.is_by_row and not self.per_row):
            return plain
        bridges, shape = _Bridges(self.grid, motion := self._motion), self.domain.shape

        def draw(source: Source) -> Block:
            x = plain.draw(source).series["x"].reshape(source.size, -1)
            sides = bridges.draw(self._under_given(source.role(f"{AFTERWARDS}extremes")), x)
            x, high, low = (each.reshape(*x.shape, *shape) for each in (x, *sides))
            return Block.on_grid(self.grid, x, high=high, low=low)

        steps = self.fixed_points + (motion.given.times.size if motion.given else 0)
        cost = plain.cost + _COST_OF_A_STEP * steps
        return replace(plain, draw=draw, draw_into=None, cost=cost)
