"""The Brownian bridge."""

from typing import Literal

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import SpecError
from variates.processes.by_row import column
from variates.processes.gaussian import wiener
from variates.processes.gaussian.extremes import Dynamics, WithExtremes
from variates.processes.gaussian.given import Known
from variates.processes.gaussian.scalar import (
    GaussianPaths,
    MarkovPaths,
    ScalarGaussian,
    ScaledPaths,
)
from variates.specs.fields import NonNegative, Positive, Real
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method


class BrownianBridge(WithExtremes, ScalarGaussian):
    """Brownian motion that is pinned at both ends.

    The mean runs in a straight line from `initial` at 0 to `final` at the horizon T, and the
    variance is volatility² t (T - t) / T.
    """

    type: Literal["brownian_bridge"] = "brownian_bridge"
    horizon: Positive | None = None
    """The time at which the path is at `final`. The default is 1, or the last of `times`."""
    initial: Real = 0.0
    """The value at time 0."""
    final: Real = 0.0
    """The value at the horizon."""
    volatility: NonNegative = 1.0
    """That of the Brownian motion."""

    alternatives = (("steps",), ("times",))
    varying = ("initial", "final", "volatility")
    listing = Listing(ProcessGroup.GAUSSIAN)
    examples = [{"initial": 0, "final": 1, "steps": 100}]

    def check(self) -> None:
        self.fill_in(horizon=self.horizon or (self.times[-1] if self.times else 1.0))
        super().check()
        if not self.horizon:
            raise SpecError("is required, as the times end at 0", "horizon")
        if self.times and self.times[-1] > self.horizon:
            detail = f"is after the horizon ({self.horizon:.16g}), where the bridge ends; drop it"
            raise SpecError(detail, "times", len(self.times) - 1)

    @property
    def _motion(self) -> Dynamics:
        return Dynamics(column(self.initial), column(self.volatility))

    def _mean(self, times: Floats) -> Matrix:
        share = times[:, None] / (self.horizon or 1.0)
        return np.where(share < 1, self.initial + (self.final - self.initial) * share, self.final)

    def _build_law(self, preparation: Preparation) -> GaussianPaths:
        if self.per_row:
            standard = self._standard_law(preparation, initial=0.0, final=0.0, volatility=1.0)
            return ScaledPaths(standard, self._mean(self.grid).T, self.volatility)
        end = Known(np.array([self.horizon]), np.array([[self.final]]))
        return MarkovPaths(
            self.grid, self._mean, wiener.transition, self.volatility, end, preparation
        )

    @prepared_method("increments")
    def _by_increments(self, preparation: Preparation) -> BlockSampler:
        """Each point is normal, given the one before it and the end."""
        return self._paths(preparation)
