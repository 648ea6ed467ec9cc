"""The Cox-Ingersoll-Ross process."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.core.block import Block
from variates.distributions.continuous.positive.exponential import exponentials
from variates.distributions.sampling.standard_gamma import gammas
from variates.distributions.sampling.standard_normal import normals
from variates.jit.compiler import kernel
from variates.processes.by_row import column
from variates.processes.finance.square_root import Reversion, by_step, has_a_square
from variates.processes.gaussian.grid import ContinuousTime
from variates.specs.fields import NonNegative
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_MOST_DEGREES = 1e34  # with more, a chi-squared variate is its mean to the last digit
_COST_OF_A_STEP = 20.0


@kernel
def _take_steps(
    table: Cube,
    draws: tuple[Matrix, Matrix, Matrix, Matrix],
    levels: Floats,
    first: int,
    x: Matrix,
) -> None:
    """x' = central + (sqrt(kept x - scale hurdle) + sqrt(scale) z)² + scale extra².

    It is `central` alone if what is under the root is negative.
    """
    central, z, hurdle, extra = draws
    for j in range(z.shape[1]):
        kept, scales, roots = table[0, j], table[1, j], table[2, j]
        for path in range(levels.size):  # paths go innermost, so that their square roots overlap
            own = np.uint64(path * (kept.size > 1))
            scale, root = scales[own], roots[own]
            left = kept[own] * levels[path] - scale * hurdle[path, j]
            shifted = math.sqrt(abs(left)) + root * z[path, j]
            noncentral = shifted * shifted + scale * (extra[path, j] * extra[path, j])
            levels[path] = central[path, j] + noncentral * (left >= 0.0)
            x[path, np.uint64(first + j)] = levels[path]


class CoxIngersollRoss(ContinuousTime):
    """A rate or a variance that is pulled towards a mean, and is never negative.

    dX = reversion (mean - X) dt + volatility sqrt(X) dW. The law on the grid is exact at any
    spacing, whether or not Feller's condition, 2 reversion mean ≥ volatility², keeps X from 0.
    """

    type: Literal["cox_ingersoll_ross"] = "cox_ingersoll_ross"
    initial: NonNegative
    """The value at time 0."""
    reversion: NonNegative
    """The strength of the pull."""
    mean: NonNegative
    """The level that it pulls towards."""
    volatility: NonNegative
    """The size of the noise where X is 1."""

    varying = ("initial", "reversion", "mean", "volatility")
    rules = (has_a_square("volatility"),)
    listing = Listing(ProcessGroup.PRICES)
    examples = [{"initial": 0.08, "reversion": 2, "mean": 0.04, "volatility": 0.3, "steps": 100}]

    @property
    def _degrees(self) -> Any:
        """The degrees of freedom of each step."""
        square = np.square(self.volatility)
        return np.where(
            square, 4 * (self.reversion * self.mean / np.where(square, square, 1)), np.inf
        )

    def has_atoms(self, name: str) -> bool:
        # With no degrees of freedom, it is absorbed at 0.
        return super().has_atoms(name) or self.is_by_row or not self._degrees

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        over = Reversion.over(self.grid[self.described], self.reversion, self.mean)
        return self.moments_over_time(*over.moments(self.initial, self.volatility))

    def _draws(
        self, window: Source, pull: Floats, scales: Floats
    ) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        """What `_take_steps` needs, none of which depends on the path so far."""
        z = normals(window).reshape(-1, pull.shape[-1])
        degrees = column(self._degrees) if self._degrees.ndim else self._degrees
        hurdle = extra = central = np.zeros_like(z)
        if np.any(few := degrees < 1):
            hurdle = exponentials(window, 2.0, 1).reshape(z.shape) * few
            extra = normals(window, 2).reshape(z.shape) * few
        certain, rest = degrees > _MOST_DEGREES, degrees - (degrees >= 1)
        if np.any(drawn := (rest > 0) & ~certain):
            shapes = np.where(drawn, rest / 2, 1.0)
            shapes = np.broadcast_to(shapes, z.shape).ravel() if shapes.ndim else shapes
            central = gammas(window.role("central"), shapes).values().reshape(z.shape) * (
                2 * scales
            )
        if not np.all(drawn):
            central = np.where(drawn, central, pull * certain) + np.zeros_like(z)
        return central, z, hurdle, extra

    @prepared_method("transitions")
    def _by_transitions(self, preparation: Preparation) -> BlockSampler:
        """Each point is a multiple of a noncentral chi-squared variate, given the one before it.

        With d ≥ 1 degrees of freedom and noncentrality λ, that is χ²(d - 1) + (Z + sqrt(λ))². With
        fewer it is χ²(d), plus (Z + sqrt(λ - 2E))² + Z'² if λ ≥ 2E for an exponential variate E.
        """
        step = Reversion.over(self.step_lengths, self.reversion, self.mean)
        scales = column(0.25 * self.volatility * self.volatility) * step.memory

        def draw(source: Source) -> Block:
            x, levels = np.empty((source.size, self.fixed_points)), np.empty(source.size)
            x[:, 0] = levels[:] = self.initial
            for first, width in source.spans(scales.shape[-1]):
                some = ..., slice(first, first + width)
                draws = self._draws(source.positions(first, width), step.pull[some], scales[some])
                table = by_step(step.kept[some], scales[some], np.sqrt(scales[some]))
                _take_steps(table, draws, levels, first + self.skipped, x)
            return Block.on_grid(self.grid, x)

        return self.paths(draw, _COST_OF_A_STEP * self.fixed_points)
