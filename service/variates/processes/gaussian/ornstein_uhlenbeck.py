"""The Ornstein-Uhlenbeck process."""

from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import SpecError, quote
from variates.numerics.maths import exp, expm1
from variates.processes.gaussian.scalar import Conditionable, GaussianPaths, MarkovPaths
from variates.reading.values import to_name
from variates.specs.family import OneOf
from variates.specs.fields import NonNegative, Positive, Real, to_constant
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method

Stationary = Literal["stationary"]


def _read_initial(value: Any) -> float | str:
    if to_name(value) == "stationary":
        return "stationary"
    if isinstance(value, str) and value.isidentifier() and value not in ("e", "pi"):
        raise SpecError(f'must be a number or "stationary", not {quote(value)}')
    return to_constant(value)


class OrnsteinUhlenbeck(Conditionable):
    """Brownian motion that is pulled back towards a mean.

    dX = reversion (mean - X) dt + volatility dW. The stationary variance is volatility² / (2
    reversion), and the correlation over a time d is exp(-reversion d). `given` points cost O(n).
    """

    type: Literal["ornstein_uhlenbeck"] = "ornstein_uhlenbeck"
    reversion: Positive
    """The strength of the pull."""
    mean: Real = 0.0
    """The level that it pulls towards."""
    volatility: NonNegative = 1.0
    """The size of the noise."""
    initial: Annotated[float | Stationary, OneOf(_read_initial, Real, Stationary)] = "stationary"
    """The value at time 0, or "stationary" for a draw from the long-run law."""

    listing = Listing(ProcessGroup.PRICES)
    examples = [{"reversion": 5, "initial": 2, "steps": 100}]

    def _mean(self, times: Floats) -> Matrix:
        initial = self.mean if isinstance(self.initial, str) else self.initial
        decay = -self.reversion * times[:, None]
        near = initial + (initial - self.mean) * expm1(decay)
        return np.where(decay > -1, near, self.mean + (initial - self.mean) * exp(decay))

    def _transition(self, s: Floats, t: Floats) -> tuple[Floats, Floats]:
        elapsed = t - (s if isinstance(self.initial, str) else np.maximum(s, 0.0))
        decay = -self.reversion * elapsed
        variances = np.where(decay > -1e-17, elapsed, -0.5 * expm1(2 * decay) / self.reversion)
        return exp(decay) * (s >= 0), variances

    def _build_law(self, preparation: Preparation) -> GaussianPaths:
        parts = self._mean, self._transition, self.volatility, self.known
        return MarkovPaths(self.grid, *parts, preparation)

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        theory = super().theory(preparation)
        if isinstance(self.initial, str) and not self.given:
            theory["autocorrelation"] = np.exp(-self.reversion * (theory["t"] - self.grid[0]))
        return theory

    @prepared_method("transitions")
    def _by_transitions(self, preparation: Preparation) -> BlockSampler:
        """The exact normal law of each point, given the one before it and any next given point."""
        return self._paths(preparation)
