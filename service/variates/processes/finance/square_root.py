"""The moments of dX = reversion (mean - X) dt + volatility sqrt(X) dW."""

from typing import NamedTuple

import numpy as np

from variates.core.arrays import Cube, Floats, Parameter
from variates.numerics.maths import exp, expm1
from variates.processes.by_row import column
from variates.specs.constraints import Rule


class Reversion(NamedTuple):
    """What the pull does over each of some lengths of time. The expected end is kept X + pull."""

    kept: Floats
    pull: Floats
    memory: Floats
    """(1 - kept) / reversion, which is the time itself if there is no pull."""

    @classmethod
    def over(cls, times: Floats, reversion: Parameter, mean: Parameter) -> "Reversion":
        """With a row for each path, where a parameter varies."""
        decay = -(reversion := column(reversion)) * times
        lost = 0.0 - expm1(decay)
        memory = np.where(decay > -1e-17, times, lost / reversion)
        return cls(exp(decay), column(mean) * lost, memory)

    def moments(self, initial: float, volatility: float) -> tuple[Floats, Floats]:
        """The mean and variance at the end."""
        left = self.kept * initial
        return left + self.pull, volatility * volatility * self.memory * (left + self.pull / 2)


def by_step(*tables: Parameter) -> Cube:
    """For a kernel: tables with a row for each step, and a column for all paths or for each."""
    stacked = np.array(np.broadcast_arrays(*map(np.atleast_2d, tables)))
    return np.ascontiguousarray(stacked.transpose(0, 2, 1))


def has_a_square(field: str) -> Rule:
    return Rule(field, lambda law: getattr(law, field) < 1.34e154, "its square overflows; lower it")
