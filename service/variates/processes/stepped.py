"""The base of processes in discrete time."""

import numpy as np

from variates.core.arrays import Floats
from variates.core.block import Layout
from variates.core.domain import INTEGER
from variates.core.memo import memoized
from variates.processes.base import FixedTimes
from variates.specs.fields import Natural
from variates.specs.preparation import Preparation

_MOST_LAGS = 1000


class Stepped(FixedTimes):
    """A process with a point at each of t = 0, 1, ..., steps."""

    steps: Natural
    """The number of steps. A path has one more point than this."""

    series = {"t": "The step: 0, 1, ..., steps.", "x": "The value at each step."}

    def review(self, preparation: Preparation) -> None:
        preparation.make_room(self.fixed_points * self.domain.size, "take fewer steps", "steps")

    @property
    def fixed_points(self) -> int:
        return self.steps + 1

    @property
    def starts_with_a_draw(self) -> bool:
        """Whether point 0 is one more draw like the others, where `steps` draws may be expected."""
        return False

    @property
    def layout(self) -> Layout:
        return Layout({"t": INTEGER, "x": self.domain})

    @memoized
    def grid(self) -> Floats:
        return np.arange(self.fixed_points, dtype=np.float64)

    @property
    def lags(self) -> Floats:
        """The lags at which theory gives an autocorrelation."""
        return self.grid[: _MOST_LAGS + 1]
