"""The base of processes in discrete time."""

from functools import cached_property

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import INTEGER, REAL, Domain
from variates.core.fields import Natural
from variates.core.preparation import Preparation
from variates.processes.base import Process
from variates.processes.block import PathLayout


class Stepped(Process):
    """A process with a point at each of t = 0, 1, ..., steps."""

    steps: Natural
    """The number of steps. A path has one more point than this."""

    series = {"t": "The step: 0, 1, ..., steps.", "x": "The value at each step."}

    def prepare(self, preparation: Preparation) -> None:
        preparation.limits.enforce("max_points", self.fixed_points, "take fewer steps", "steps")

    @property
    def fixed_points(self) -> int:
        return self.steps + 1

    @property
    def domain(self) -> Domain:
        """The type of `x`."""
        return REAL

    @property
    def layout(self) -> PathLayout:
        return PathLayout({"t": INTEGER, "x": self.domain})

    @cached_property
    def grid(self) -> Floats:
        return np.arange(self.fixed_points, dtype=np.float64)
