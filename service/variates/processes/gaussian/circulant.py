"""Stationary Gaussian sequences in O(n log n), by circulant embedding (Davies and Harte, 1987).

The covariances at lags 0 to m, reflected, are the first row of a circulant matrix of order 2m. An
FFT diagonalises it, so scaled normals in the frequency domain give a sequence with that covariance.
"""

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.distributions.sampling.standard_normal import normals
from variates.jit.compiler import kernel
from variates.specs.preparation import Preparation
from variates.streams.source import Source

_ROUNDING = 1e-13


def fast_length(least: int) -> int:
    """The least of 2^k, 3 × 2^k and 5 × 2^k that is long enough. It fixes the draws."""
    return min(odd << (-(-max(least, 1) // odd) - 1).bit_length() for odd in (1, 3, 5))


def account(half: int, each: float, preparation: Preparation) -> None:
    """Before an embedding of `half` lags, each of which takes `each` work."""
    preparation.reserve(64.0 * half)
    preparation.charge(half * (each + 40))


@kernel
def _scale(z: Matrix, all_scales: Matrix, first: int, spectrum: Matrix) -> None:
    """Position p is entry p + 1 of the interleaved real and imaginary parts."""
    for path in range(len(z)):
        row, out = z[path], spectrum[path, first + 1 :]
        scales = all_scales[path * (len(all_scales) > 1)]
        for j in range(row.size):
            out[j] = row[j] * scales[np.uint64((first + 1 + j) >> 1)]


class Embedding:
    """`valid` is false if the matrix is indefinite beyond rounding error.

    `covariances` may have a row for each path.
    """

    def __init__(self, covariances: Floats) -> None:
        rows = np.atleast_2d(covariances)
        unit, self._order = rows[0, 0] or 1.0, 2 * (rows.shape[1] - 1)
        row = np.hstack([rows, rows[:, -2:0:-1]]) / unit
        eigenvalues = np.fft.rfft(row).real
        self.valid = bool(eigenvalues.min() >= -_ROUNDING * eigenvalues.max())
        shares = np.maximum(eigenvalues, 0.0) * (0.5 / self._order)
        shares[:, [0, -1]] *= 2  # these two frequencies have no imaginary part
        self._scales = np.ascontiguousarray(np.sqrt(shares) * np.sqrt(unit))
        self.cost = 12.0 * self._order

    def draw(self, source: Source) -> Matrix:
        """A row of 2m values for each path, of which any m + 1 in a row have the covariances."""
        parts = np.empty((source.size, self._order + 2))
        for first, width in source.spans(self._order):
            _scale(
                normals(source.positions(first, width)).reshape(-1, width),
                self._scales,
                first,
                parts,
            )
        parts[:, 0], parts[:, 1], parts[:, -1] = parts[:, 1], 0.0, 0.0
        return np.fft.irfft(parts.view(np.complex128), norm="forward")
