"""The fast methods for a general covariance, which first check that it has the form they need."""

from collections.abc import Iterator

import numpy as np

from variates.core.arrays import BLOCK_SIZE, Floats, Ints
from variates.core.errors import SpecError
from variates.expressions.formula import UserFunction
from variates.processes.gaussian import circulant
from variates.processes.gaussian.dense import (
    LOST_BESIDE_LARGEST,
    ROUNDING,
    Covariance,
    at_times,
    check_pairs,
)
from variates.specs.preparation import Preparation
from variates.streams.source import Source

MOST_PADDING = 64
"""How many times longer than the grid an embedding may be."""

_LONGEST_PADDING = 2**23
_EVERY_TRIPLE_UP_TO = 512


def depends_on_lag_alone(formula: UserFunction) -> bool:
    """Whether s and t occur only as s - t or t - s."""
    names = {place for place, step in enumerate(formula.steps) if step.operation == "name"}
    users = (step for step in formula.steps if names.intersection(step.operands))
    lags = (step.operation in ("-", "==", "!=") and set(step.operands) == names for step in users)
    return len(names) == 2 and all(lags)


def check_stationary(function: Covariance, grid: Floats) -> None:
    """Compare every pair of times with the pair at the same lag from the first."""
    expected, step = function(grid[:1], grid), 1 + BLOCK_SIZE // grid.size
    for top in range(0, grid.size, step):
        rows = np.arange(top, min(top + step, grid.size))[:, None]
        misses = function(grid[rows], grid) - expected[np.abs(rows - np.arange(grid.size))]
        for row, column in np.argwhere(np.abs(misses) > ROUNDING * abs(expected[0]))[:1]:
            raise SpecError(
                f"circulant needs a stationary covariance, and this one is not, at "
                f"{at_times(grid[top + row], grid[column])}; use cholesky",
                "method",
            )


class StationaryPaths:
    """A mean plus a stationary process, on an even grid."""

    def __init__(
        self,
        grid: Floats,
        step: float,
        mean: Floats,
        function: Covariance,
        each: float,
        preparation: Preparation,
    ) -> None:
        self._mean, half = mean, circulant.fast_length(grid.size - 1)
        longest = max(half, min(MOST_PADDING * half, _LONGEST_PADDING))
        forward, backward = function(grid[:1], grid), function(grid, grid[:1])
        check_pairs(
            grid[:1], grid, (forward[:1], np.full(grid.size, forward[0])), forward, backward
        )
        while half <= longest:
            circulant.account(half, each, preparation)
            covariances = function(grid[:1], grid[0] + step * np.arange(half + 1))
            self._embedding = circulant.Embedding(covariances)
            if self._embedding.valid:
                self._variance, self.cost = forward[0], self._embedding.cost
                return
            half *= 2
        raise SpecError(
            f"the circulant embedding is indefinite even when padded to the limit of {longest:,} "
            "lags, and clipping it would add variance; use cholesky",
            "method",
        )

    def draw(self, source: Source) -> Floats:
        x = np.empty((source.size, self._mean.size))
        rows = max(
            1, int(32 * BLOCK_SIZE / self.cost)
        )  # padding makes a path far wider than it looks
        for top in range(0, source.size, rows):
            some = (
                source if rows >= source.size else source.take(np.arange(source.size)[top:][:rows])
            )
            x[top : top + rows] = self._embedding.draw(some)[:, : self._mean.size] + self._mean
        return x

    def moments(self) -> tuple[Floats, Floats]:
        return self._mean, np.full(self._mean.size, self._variance)


def _triples(size: int) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Places i < j < k: enough for a proof on a short grid, and every scale on a long one."""
    if size <= _EVERY_TRIPLE_UP_TO:
        i, j = np.triu_indices(size - 1, 1)
        yield i, j, j + 1
        return
    j = np.arange(1, size - 1)
    yield 0 * j + 1, j, j + 1
    yield j - 1, j, 0 * j + size - 2
    for lag in 2 ** np.arange((size - 1).bit_length() - 1):
        j = np.arange(lag, size - lag, lag)
        yield j - lag, j, j + lag


def _settled_variances(function: Covariance, times: Floats) -> Floats:
    """With 0 where rounding has left one just below it."""
    variances = function(times, times)
    return np.where(
        variances >= -LOST_BESIDE_LARGEST * variances.max(initial=0.0),
        np.maximum(variances, 0),
        variances,
    )


def check_markov(function: Covariance, times: Floats) -> None:
    """A Gaussian process is Markov if correlations multiply: ρ(s, u) = ρ(s, t) ρ(t, u)."""
    variances = _settled_variances(function, times)
    check_pairs(times, times, (variances, variances), variances, variances)
    sds, noise = np.sqrt(variances), LOST_BESIDE_LARGEST * variances.max()

    def correlation(i: Ints, j: Ints) -> Floats:
        both_ways = function(times[i], times[j]), function(times[j], times[i])
        forward, backward = (
            np.where((sds[i] * sds[j] == 0) & (np.abs(r) <= noise), 0, r) for r in both_ways
        )
        check_pairs(times[i], times[j], (variances[i], variances[j]), forward, backward)
        return np.where(forward == 0, 0.0, forward / sds[i] / sds[j])

    correlation(np.arange(times.size - 1), np.arange(1, times.size))
    for i, j, k in _triples(times.size):
        misses = np.abs(correlation(i, k) - correlation(i, j) * correlation(j, k))
        for at in np.flatnonzero((misses > ROUNDING) & (i < j) & (j < k))[:1]:
            s, t, u = (f"{times[places[at]]:.10g}" for places in (i, j, k))
            raise SpecError(
                f"the covariance is not Markov: given the value at {t}, those at {s} and {u} are "
                "still correlated; use cholesky",
                "method",
            )


def markov_transition(function: Covariance, s: Floats, t: Floats) -> tuple[Floats, Floats]:
    start = np.where(s >= 0, s, t)
    before, between = function(start, start), function(start, t)
    alpha = np.where((s >= 0) & (before > 0), between / before, 0.0)
    return alpha, np.maximum(function(t, t) - alpha * between, 0.0)
