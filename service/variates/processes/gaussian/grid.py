"""The base of processes that are observed on a grid of times."""

from typing import ClassVar

import numpy as np

from variates.core.arrays import Floats
from variates.core.block import Layout
from variates.core.domain import REAL
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.processes.base import FixedTimes
from variates.specs.fields import Counting, NonNegative, Positive, SomeItems, check_increasing
from variates.specs.preparation import Preparation

_SHORTEST_STEP = 1e-300


class ContinuousTime(FixedTimes):
    """A process in continuous time, observed at evenly spaced times or at given ones."""

    horizon: Positive | None = 1.0
    """The last time of an even grid that starts at 0."""
    steps: Counting | None = 100
    """The number of steps of the even grid. A path has one more point than this."""
    times: SomeItems[NonNegative] | None = None
    """Increasing times, which need not start at 0, in place of `horizon` and `steps`."""

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = (("horizon", "steps"), ("times",))
    series = {"t": "The times of the grid.", "x": "The value at each time."}

    def check(self) -> None:
        check_increasing(self.times or (), "times")
        if self.horizon and self.steps and self.horizon / self.steps < _SHORTEST_STEP:
            raise SpecError("is too short to divide into steps; rescale time", "horizon")

    def review(self, preparation: Preparation) -> None:
        numbers = self.fixed_points * self.domain.size
        preparation.make_room(numbers, "use a coarser grid", self.grid_field)

    @property
    def grid_field(self) -> str:
        return "steps" if self.times is None else "times"

    @property
    def fixed_points(self) -> int:
        return (self.steps or 0) + 1 if self.times is None else len(self.times)

    @property
    def layout(self) -> Layout:
        return Layout({"t": REAL, "x": self.domain})

    @memoized
    def grid(self) -> Floats:
        """The times. Samplers read these alone, so both ways of giving them share one path."""
        if self.times is not None:
            return np.array(self.times)
        assert self.horizon
        assert self.steps
        grid = np.arange(self.steps + 1, dtype=np.float64)
        if self.horizon < 1e290:
            # Multiplied first, so that 3 steps in 10 are 0.3 and not 0.30000000000000004.
            grid *= self.horizon
            grid /= self.steps
        else:
            grid *= self.horizon / self.steps
        grid[-1] = self.horizon
        return grid

    @property
    def skipped(self) -> int:
        """1 if the grid starts at 0, where a process with a known start draws nothing."""
        return int(self.grid[0] == 0)

    @property
    def step_lengths(self) -> Floats:
        """The time before each point that is drawn, where the first step starts at 0."""
        return np.diff(self.grid, prepend=0.0)[self.skipped :]

    def grid_remedy(self, names: set[str]) -> str | None:
        """Listed `times` are those that matter, such as the dates in a contract."""
        is_a_stand_in = self.times is None and any(map(self.is_random, names))
        return f"{self.finer_grid} makes the bias smaller" if is_a_stand_in else None

    @property
    def finer_grid(self) -> str:
        """How a user gets more points."""
        return "a finer grid" if self.times is None else "adding times between those listed"

    @property
    def normals_cost(self) -> float:
        """The work for a path of a normal variate at each point, in each dimension."""
        return 4.0 * self.fixed_points * self.domain.size


def even_spacing(times: Floats) -> float | None:
    """The step between two or more times that are evenly spaced, to rounding error."""
    if times.size < 2:
        return None
    step = float(times[-1] - times[0]) / (times.size - 1)
    drift = np.abs(times[0] + step * np.arange(times.size) - times).max()
    return step if drift <= min(max(1e-9 * step, 2.0**-50 * times[-1]), 1e-6 * step) else None
