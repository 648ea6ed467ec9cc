"""Lists of probabilities or weights: checking their sum, and choosing from them."""

import math
from collections.abc import Sequence

import numpy as np

from variates.core.arrays import Floats, IntMatrix, Ints, Matrix
from variates.jit.compiler import inline, kernel

_SILENT_SLACK = 1e-6
_GREATEST_SLACK = 0.01 + 1e-9  # three times 0.33 passes


def total(probabilities: Sequence[float]) -> float:
    """The correctly rounded sum, or infinity."""
    try:
        return math.fsum(probabilities)
    except OverflowError:
        return math.inf


def can_rescale(total: float) -> bool:
    """Whether probabilities with this sum are taken to have been rounded rather than wrong."""
    return abs(total - 1) <= _GREATEST_SLACK


def needs_warning(total: float) -> bool:
    return abs(total - 1) > _SILENT_SLACK


@kernel
def _build(weights: Matrix, cumulative: Matrix, guide: IntMatrix) -> None:
    for row in range(weights.shape[0]):
        # A power of two keeps huge weights from overflowing, and rounds nothing.
        exponent = -math.frexp(weights[row].max())[1]
        running = 0.0
        for i in range(weights.shape[1]):
            running += math.ldexp(weights[row, i], exponent)
            cumulative[row, i] = running
        # The upper half is summed from its own end, where a tiny tail is not lost beside 1.
        above = 0.0
        for i in range(weights.shape[1] - 1, -1, -1):
            below = cumulative[row, i] / running
            upper = 1.0 - above / running
            upper -= 2.0**-53 * (1.0 - upper < above / running)  # down, so u compares exactly
            cumulative[row, i] = below if below <= 0.5 else max(0.5, upper)
            above += math.ldexp(weights[row, i], exponent)
        i = 0
        for cell in range(guide.shape[1]):
            while cumulative[row, i] < cell / guide.shape[1]:
                i += 1
            guide[row, cell] = i


@inline
def choose(cumulative: Matrix, guide: IntMatrix, row: int, u: float) -> int:
    """The first index of a row whose cumulative probability reaches u, for u in (0, 1)."""
    index: int = guide[np.uint64(row), np.uint64(np.int64(u * guide.shape[1]))]
    while cumulative[np.uint64(row), np.uint64(index)] < u:
        index += 1
    return index


@kernel
def _look_up(cumulative: Matrix, guide: IntMatrix, values: Floats, uniforms: Floats) -> None:
    if values.size == 2:  # a coin needs no search, so its loop vectorises
        edge, first, second = cumulative[0, 0], values[0], values[1]
        for i in range(uniforms.size):
            uniforms[i] = second if edge < uniforms[i] else first
        return
    for i in range(uniforms.size):
        uniforms[i] = values[np.uint64(choose(cumulative, guide, 0, uniforms[i]))]


class ChoiceTable:
    """Inversion of finite laws, one to a row, in O(1) by Chen and Asau's guide table.

    The guide splits (0, 1) into equal cells and holds the first index that each can give. It is a
    pure shortcut: its size has no effect on the result. A weight of 0 is never chosen.
    """

    def __init__(self, weights: Sequence[float] | Floats | Matrix) -> None:
        rows = np.atleast_2d(np.array(weights, dtype=np.float64, order="C"))
        # Spare cells make the search's branch predictable, as long as they stay in cache.
        cells = max(rows.shape[1], min(64 * rows.shape[1], 2**15 // len(rows)))
        self.cumulative: Matrix = np.empty_like(rows)
        self.guide: IntMatrix = np.empty((len(rows), 1 << (cells - 1).bit_length()), np.int64)
        _build(rows, self.cumulative, self.guide)

    def look_up(self, uniforms: Floats, values: Floats) -> None:
        """Replace each uniform by the entry of `values` that it selects under the first row."""
        _look_up(self.cumulative, self.guide, values, uniforms)

    def indices(self, uniforms: Floats) -> Ints:
        """The index that each uniform selects under the first row."""
        return np.searchsorted(self.cumulative[0], uniforms)
