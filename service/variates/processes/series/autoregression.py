"""A pure autoregression W(t) = Σ ar(j) W(t - j) + ε(t): its stationary law, and running it."""

import decimal
from collections.abc import Sequence

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import SpecError
from variates.jit.compiler import kernel
from variates.numerics.blas import one_blas_thread

_NEAREST_TO_ONE = decimal.Decimal("0.99999999999999")
_FORGOTTEN = 1e-13


def setup_cost(order: int) -> float:
    return 1000.0 * order * order


def _not_stationary(ar: Sequence[float]) -> SpecError:
    with one_blas_thread():
        largest = np.abs(np.roots([1.0, *np.negative(ar)])).max()
    return SpecError(
        f"is not stationary: 1 - Σ ar(j) z^j has a root of modulus {1 / largest:.6g} (an inverse "
        f"root of {largest:.6g}), and all must be above 1; shrink the coefficients, or use "
        "random_walk",
        "ar",
    )


@kernel
def _start(predictors: Matrix, sds: Floats, w: Matrix) -> None:
    order = len(predictors) - 1
    for row in w:
        for t in range(row.size):
            known = min(t, order)
            value = sds[known] * row[t]
            for j in range(known):
                value += predictors[known, j] * row[t - 1 - j]
            row[t] = value


@kernel
def _memory(ar: Floats, most: int) -> int:
    """The steps after which the response to one shock has died away, or more than `most`."""
    order = ar.size
    recent, quiet, steps = np.zeros(order), 0, 0
    recent[0] = 1.0
    while quiet < order and steps <= most:
        value = 0.0
        for j in range(order - 1, -1, -1):
            value += ar[j] * recent[j]
            recent[j] = recent[j - 1] if j else value
        quiet, steps = (quiet + 1) * (abs(value) < _FORGOTTEN), steps + 1
    return steps


@kernel
def run(
    ar: Floats, ma: Floats, mean: float, noise: Matrix, past: Matrix, first: int, x: Matrix
) -> None:
    """Advance each path's `past` values of W by its `noise`.

    Unless `x` is empty, mean + W(t) + Σ ma(j) W(t - j) is written into it from column `first` on.
    """
    held, width = past.shape[1], noise.shape[1]
    w = np.empty(held + width)
    nearest, second = ar[0] if ar.size else 0.0, ar[1] if ar.size > 1 else 0.0
    for path in range(len(noise)):
        for t in range(held):
            w[t] = past[path, t]
        latest, earlier = w[held - 1] if held else 0.0, w[held - 2] if held > 1 else 0.0
        for t in range(width):
            value = noise[path, t]
            for j in range(2, ar.size):
                value += ar[j] * w[np.uint64(held + t - 1 - j)]
            # The two latest come last, and from registers, which keeps the chain short.
            latest, earlier = (value + second * earlier) + nearest * latest, latest
            w[np.uint64(held + t)] = latest
        for t in range(held):
            past[path, t] = w[width + t]
        if x.size:
            out = x[path, first:]
            for t in range(width):
                out[t] = w[np.uint64(held + t)]
            for j in range(ma.size):
                for t in range(width):
                    out[t] += ma[j] * w[np.uint64(held + t - 1 - j)]
            for t in range(width):
                out[t] += mean


class Autoregression:
    """The best predictors of W from 0, 1, ..., p earlier values, and their errors, for unit noise.

    They come from running Levinson's recursion backwards. That cancels badly near a unit root, so
    it is done in 80-digit decimals.
    """

    def __init__(self, ar: Sequence[float]) -> None:
        self.ar, order = np.array(ar, np.float64), len(ar)
        self._predictors, self._sds = np.zeros((order + 1, order)), np.ones(order + 1)
        with decimal.localcontext(decimal.Context(prec=80)):
            weights, variance = [decimal.Decimal(repr(a)) for a in ar], decimal.Decimal(1)
            for known in range(order, 0, -1):
                self._predictors[known, :known] = weights
                if abs(last := weights.pop()) > _NEAREST_TO_ONE:
                    raise _not_stationary(ar)
                shrink = 1 - last * last
                weights = [
                    (a + last * b) / shrink for a, b in zip(weights, weights[::-1], strict=True)
                ]
                variance /= shrink
                self._sds[known - 1] = variance.sqrt()

    def make_stationary(self, z: Matrix) -> None:
        """Turn each row of independent standard normals into consecutive values of W."""
        _start(self._predictors, self._sds, z)

    def burn_in(self, most: int) -> int:
        return _memory(self.ar, most) if self.ar.any() else 0

    def autocovariance(self, lags: int) -> Floats:
        """Of W, at lags 0 to `lags`."""
        values = np.full(lags + 1, self._sds[0] ** 2)
        for lag in range(1, lags + 1):
            known = min(lag, self.ar.size)
            values[lag] = self._predictors[known, :known] @ values[lag - known : lag][::-1]
        return values
