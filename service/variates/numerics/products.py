"""Matrix products whose every entry is summed in index order.

BLAS picks its order of summation by CPU and by matrix shape, so a row's last bits would depend on
the machine and on the batch that it came in. These loops vectorise across entries instead.
"""

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix
from variates.jit.compiler import inline, kernel

_SHORTEST_VECTOR_ROW = 12
_ROWS_PER_PASS = 32
_COLUMNS_PER_PASS = 512
_FLOPS_PER_UNIFORM = 16


@inline
def _add_one_term(z: float, term: Floats, out: Floats) -> None:
    for j in range(out.size):
        out[j] += z * term[j]


@inline
def _add_four_terms(z: Floats, terms: Matrix, k: int, start: int, stop: int, row: Floats) -> None:
    a, b, c, d = z[k], z[k + 1], z[k + 2], z[k + 3]
    for j in range(np.uint64(start), np.uint64(stop)):
        partial = (row[j] + a * terms[k, j]) + b * terms[k + 1, j]
        row[j] = (partial + c * terms[k + 2, j]) + d * terms[k + 3, j]


@kernel
def _multiply(z: Matrix, terms: Matrix, starts: Ints, out: Matrix) -> None:
    rank, width = terms.shape
    if width < _SHORTEST_VECTOR_ROW:
        for row in range(len(z)):
            for j in range(width):
                total = 0.0
                for k in range(rank):
                    total += z[row, k] * terms[k, j]
                out[row, j] = total
        return
    in_fours = rank - rank % 4
    for top in range(0, len(z), _ROWS_PER_PASS):
        rows = range(top, min(top + _ROWS_PER_PASS, len(z)))
        for left in range(0, width, _COLUMNS_PER_PASS):
            right = min(left + _COLUMNS_PER_PASS, width)
            for row in rows:
                out[row, left:right] = 0.0
            for k in range(0, in_fours, 4):
                start = min(starts[k], starts[k + 1], starts[k + 2], starts[k + 3])
                start = max(left, right - ((right - start + 7) & ~7))  # whole vectors only
                for row in rows:
                    _add_four_terms(z[row], terms, k, start, right, out[row])
            for k in range(in_fours, rank):
                for row in rows:
                    _add_one_term(z[row, k], terms[k, left:right], out[row, left:right])


def multiply(left: Matrix, right: Matrix) -> Matrix:
    out = np.empty((len(left), right.shape[1]))
    _multiply(left, right, np.zeros(len(right), np.int64), out)
    return out


class LinearMap:
    """z ↦ C z for a fixed matrix C, applied to each row of a batch. Leading zeros cost nothing."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.outputs: int = matrix.shape[0]
        self.inputs: int = matrix.shape[1]
        self._terms = np.array(matrix.T, order="C")
        self._starts = (self._terms != 0).argmax(axis=1)

    @property
    def cost(self) -> float:
        """The work for one row, in uniforms that would take as long."""
        return self.inputs * self.outputs / _FLOPS_PER_UNIFORM

    def apply(self, z: Matrix, out: Matrix) -> None:
        _multiply(z, self._terms, self._starts, out)
