"""The Ornstein-Uhlenbeck process."""

from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix
from variates.distributions.sampling.standard_normal import normals
from variates.jit.compiler import kernel
from variates.numerics.maths import exp, expm1
from variates.processes.by_row import column, for_each
from variates.processes.gaussian.grid import even_spacing
from variates.processes.gaussian.scalar import Conditionable, GaussianPaths, MarkovPaths
from variates.reading.values import to_name
from variates.specs.family import OneOf
from variates.specs.fields import NonNegative, Positive, Real, real
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.specs.varying import Varying
from variates.streams.source import Source

Stationary = Literal["stationary"]


def _read_initial(value: Any) -> float | str:
    if to_name(value) == "stationary":
        return "stationary"
    initial = real().read_or_defer(value)
    if isinstance(initial, Varying):
        initial.wanted = 'a number or "stationary"'
    return initial  # type: ignore[no-any-return]


@kernel
def _revert(
    steps: tuple[Matrix, Matrix, Ints],
    means: Floats,
    z: Matrix,
    first: int,
    levels: Floats,
    x: Matrix,
) -> None:
    """Paths go in pairs, so that their steps overlap. Each step has one of a few `lengths`."""
    kept, sds, lengths = steps
    for upper in range(0, len(z), 2):
        one, other = np.uint64(upper), np.uint64(min(upper + 1, len(z) - 1))
        a, b = levels[one], levels[other]
        for j in range(z.shape[1]):
            point = np.uint64(first + j)
            k = np.uint64(lengths[point])
            a, b = (
                kept[one, k] * a + sds[one, k] * z[one, j],
                kept[other, k] * b + sds[other, k] * z[other, j],
            )
            x[one, point], x[other, point] = means[one] + a, means[other] + b
        levels[one], levels[other] = a, b


class _PathsByRow:
    """With parameters that differ by path. An even grid needs two exponentials for each."""

    def __init__(self, spec: "OrnsteinUhlenbeck") -> None:
        self._spec, grid = spec, spec.grid
        step = even_spacing(grid)
        self._lengths = np.array([grid[0], step]) if step else np.diff(grid, prepend=0.0)
        self._which = np.minimum(np.arange(grid.size), self._lengths.size - 1)
        self.cost = 4.0 * grid.size + 8 * self._lengths.size

    def draw(self, source: Source) -> Floats:
        spec, paths = self._spec, source.size
        reversion, lengths = for_each(paths, spec.reversion)[:, None], self._lengths.copy()
        lengths[0] = np.inf if (is_stationary := isinstance(spec.initial, str)) else lengths[0]
        decay = np.maximum(-reversion * lengths, -1e300)
        variances = np.where(decay > -1e-17, lengths, -0.5 * expm1(2 * decay) / reversion)
        steps = exp(decay), np.sqrt(variances) * column(spec.volatility), self._which
        x, means = np.empty((paths, self._which.size)), for_each(paths, spec.mean)
        levels = np.zeros(paths) if is_stationary else for_each(paths, spec.initial) - means
        for first, width in source.spans(self._which.size):
            _revert(
                steps,
                means,
                normals(source.positions(first, width)).reshape(-1, width),
                first,
                levels,
                x,
            )
        if not (is_stationary or spec.grid[0]):
            x[:, 0] = spec.initial
        return x

    def moments(self) -> tuple[Floats, Floats]:
        raise TypeError("only a process with fixed parameters is described")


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

    varying = ("reversion", "mean", "volatility", "initial")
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
        if self.per_row:
            return _PathsByRow(self)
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
