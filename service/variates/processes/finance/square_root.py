"""The moments of dX = reversion (mean - X) dt + volatility sqrt(X) dW."""

from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.numerics.maths import exp, expm1


class Reversion(NamedTuple):
    """What the pull does over each of some lengths of time. The expected end is kept X + pull."""

    kept: Floats
    pull: Floats
    memory: Floats
    """(1 - kept) / reversion, which is the time itself if there is no pull."""

    @classmethod
    def over(cls, times: Floats, reversion: float, mean: float) -> "Reversion":
        decay = -reversion * times
        lost = 0.0 - expm1(decay)
        return cls(exp(decay), mean * lost, np.where(decay > -1e-17, times, lost / reversion))

    def moments(self, initial: float, volatility: float) -> tuple[Floats, Floats]:
        """The mean and variance at the end."""
        left = self.kept * initial
        return left + self.pull, volatility * volatility * self.memory * (left + self.pull / 2)
