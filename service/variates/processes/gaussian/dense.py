"""Any Gaussian process, through a factor of its covariance matrix."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import BLOCK_SIZE, Floats, Matrix
from variates.core.errors import SpecError
from variates.core.meter import checkpoint
from variates.distributions.sampling.standard_normal import normals
from variates.numerics import covariance
from variates.numerics.conditioning import condition, conditioning_cost
from variates.numerics.products import LinearMap
from variates.processes.gaussian.given import Known
from variates.processes.slots import draw_rows
from variates.specs.preparation import Preparation
from variates.streams.source import Source

Covariance = Callable[[Floats, Floats], Floats]
"""r(s, t), for arrays that broadcast."""

ROUNDING = 1e-9
"""How far a correlation may be from what it should be."""

_AGREEMENT = 2e-3  # a fine grid's factor lacks the faintest detail that a coarse path has
LOST_BESIDE_LARGEST = 1e-13


def at_times(s: float, t: float) -> str:
    return f"s = {s:.10g}, t = {t:.10g}"


def not_a_covariance(cause: str) -> SpecError:
    return SpecError(f"is not a covariance function: {cause}", "covariance")


def check_pairs(s: Floats, t: Floats, variances: tuple[Floats, Floats], *both_ways: Floats) -> None:
    """Refuse r(s, t) and r(t, s) that differ, or that their variances cannot hold."""
    forward, backward = both_ways
    scale = np.sqrt(np.abs(variances[0])) * np.sqrt(np.abs(variances[1]))
    faults = {
        "the variance at s is negative": np.broadcast_to(variances[0] < 0, scale.shape),
        "it changes when s and t are swapped": np.abs(forward - backward) > ROUNDING * scale,
        "it implies a correlation beyond ±1": np.abs(forward) > (1 + ROUNDING) * scale,
    }
    for cause, where in faults.items():
        if where.any():
            first = (np.broadcast_to(each, where.shape).flat[where.argmax()] for each in (s, t))
            raise not_a_covariance(f"at {at_times(*first)}, {cause}")


def _matrix_of(function: Covariance, times: Floats) -> Matrix:
    matrix, step = np.empty((times.size, times.size)), 1 + 2 * BLOCK_SIZE // times.size
    tiles = [slice(top, top + step) for top in range(0, times.size, step)]
    for rows in tiles:
        checkpoint()
        matrix[rows] = function(times[rows, None], times)
    # Where the variance should be 0, as at a bridge's end, rounding leaves a row of noise.
    sizes, variances = np.abs(matrix).max(axis=1), matrix.diagonal()
    faint = sizes <= LOST_BESIDE_LARGEST * sizes.max()
    noise = faint & (variances <= 0)
    matrix[noise], matrix[:, noise] = 0.0, 0.0
    for rows in tiles:
        checkpoint()
        pair = variances[rows, None], variances
        check_pairs(times[rows, None], times, pair, matrix[rows], matrix[:, rows].T)
    return matrix


class DensePaths:
    """x = mean + C Z. It takes O(n³) to prepare, and O(n²) for a path."""

    def __init__(
        self,
        grid: Floats,
        mean: Callable[[Floats], Floats],
        function: Covariance,
        known: Known | None,
        preparation: Preparation,
    ) -> None:
        times = np.union1d(grid, known.times) if known else grid
        means = mean(times)
        try:
            factor = covariance.factor_covariance(_matrix_of(function, times))
        except SpecError as error:
            if error.faults[0].path == ("covariance",):
                raise
            fault = error.faults[0].detail.partition(";")[0]
            raise not_a_covariance(f"on this grid, {fault}") from None
        if known:
            preparation.charge(conditioning_cost(times.size, known.times.size), "given")
            try:
                places = np.searchsorted(times, known.times)
                values = known.values[:, 0].copy()
                means, factor, redundant = condition(means, factor, places, values, _AGREEMENT)
            except SpecError as error:
                raise SpecError.of(fault.under(("given",)) for fault in error.faults) from None
            if redundant:
                detail = f"{redundant:,} of these points follow from the others, to rounding error"
                preparation.warn(f"{detail}; far from them, the law may be inaccurate", "given")
        kept = np.searchsorted(times, grid)
        self._mean, self._factor = means[kept], LinearMap(factor[kept])
        self.cost = 4.0 * self._factor.inputs + self._factor.cost

    @staticmethod
    def account(
        grid: Floats, known: Known | None, each: float, preparation: Preparation, field: str
    ) -> None:
        """Check the limits first. `each` is the work of one covariance."""
        size = np.union1d(grid, known.times).size if known else grid.size
        remedy = "use a coarser grid, or a method that needs no matrix"
        preparation.limits.enforce("max_dense_points", size, remedy, field)
        preparation.charge(size * size * each, field)
        preparation.make_room_for_factor(size, field)

    def draw(self, source: Source) -> Floats:
        x = np.empty((source.size, self._mean.size))
        self._factor.apply(draw_rows(normals, source, self._factor.inputs), x)
        x += self._mean
        return x

    def moments(self) -> tuple[Floats, Floats]:
        return self._mean, np.square(self._factor.matrix).sum(axis=1)
