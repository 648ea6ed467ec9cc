"""RowMoments moments of several quantities over the units, up to the third, which merge.

They give the variance and skewness of any linear combination, whose weights are known only at the
end. A record is the count, the m means, and then the sums of m² and m³ products of deviations, of
which only those with indices in rising order are filled.
"""

import math
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.jit.compiler import inline, kernel
from variates.studies.statistics.summaries import Means
from variates.studies.statistics.tallies import LEAF, Grouping


def record_size(m: int) -> int:
    return 1 + m + m * m + m * m * m


@inline
def _sum_of_products(x: Floats, y: Floats) -> float:
    """In four interleaved parts, which need not wait for each other."""
    a = b = c = d = 0.0
    for i in range(0, LEAF, 4):
        a, b = a + x[i] * y[i], b + x[i + 1] * y[i + 1]
        c, d = c + x[i + 2] * y[i + 2], d + x[i + 3] * y[i + 3]
    return (a + b) + (c + d)


@inline
def _leaf(z: Matrix, start: int, stop: int, work: Matrix, out: Floats) -> None:
    """A quantity that is constant has exactly no spread, and costs little."""
    m, n = len(z), stop - start
    for field in range(out.size):
        out[field] = 0.0 if field else n
    for i in range(m):
        total = 0.0
        for t in range(start, stop):
            total += z[i, t] - z[i, start]
        out[1 + i] = z[i, start] + total / n
        for t in range(LEAF):
            work[i, t] = z[i, start + t] - out[1 + i] if t < n else 0.0
        work[m + 1, i] = _sum_of_products(work[i], work[i])
    for i in range(m):
        for j in range(i, m if work[m + 1, i] else 0):
            if work[m + 1, j]:
                out[1 + m + i * m + j] = _sum_of_products(work[i], work[j])
                for t in range(LEAF):
                    work[m, t] = work[i, t] * work[j, t]
                for k in range(j, m):
                    if work[m + 1, k]:
                        out[1 + m + (m + i * m + j) * m + k] = _sum_of_products(work[m], work[k])


@inline
def _merge(m: int, left: Floats, right: Floats) -> None:
    """Into `left`, by Pébay's update."""
    n, pairs = left[0] + right[0], 1 + m
    ours, theirs = left[0] / n, right[0] / n
    for i in range(m):
        x = right[1 + i] - left[1 + i]
        for j in range(i, m):
            y = right[1 + j] - left[1 + j]
            for k in range(j, m):
                z, at = right[1 + k] - left[1 + k], pairs + (m + i * m + j) * m + k
                jk, ik, ij = pairs + j * m + k, pairs + i * m + k, pairs + i * m + j
                left[at] += (
                    right[at]
                    + x * y * z * (left[0] * theirs * (ours - theirs))
                    + ours * (x * right[jk] + y * right[ik] + z * right[ij])
                    - theirs * (x * left[jk] + y * left[ik] + z * left[ij])
                )
    for i in range(m):
        x = right[1 + i] - left[1 + i]
        for j in range(i, m):
            y = right[1 + j] - left[1 + j]
            left[pairs + i * m + j] += right[pairs + i * m + j] + x * y * (left[0] * theirs)
        left[1 + i] += x * theirs
    left[0] = n


@kernel
def _summarise(z: Cube, leaf: int, stack: Matrix, work: Matrix, out: Matrix) -> None:
    _, m, size = z.shape
    for row in range(len(z)):
        depth = 0
        for start in range(0, size, leaf):
            _leaf(z[row], start, min(start + leaf, size), work, stack[depth])
            leaves, depth = start // leaf + 1, depth + 1
            while depth > 1 and (leaves % 2 == 0 or start + leaf >= size):
                leaves, depth = leaves // 2, depth - 1
                _merge(m, stack[depth - 1], stack[depth])
        for field in range(out.shape[1]):
            out[row, field] = stack[0, field]


@kernel
def _merge_records(m: int, left: Matrix, right: Matrix) -> None:
    for row in range(len(left)):
        _merge(m, left[row], right[row])


def _records(z: Cube, leaf: int = LEAF) -> Matrix:
    rows, m, size = z.shape
    out, stack = (np.empty((n, record_size(m))) for n in (rows, size.bit_length() + 1))
    _summarise(np.ascontiguousarray(z), leaf, stack, np.empty((m + 2, LEAF)), out)
    return out


@cache
def _orderings(m: int) -> Cube:
    """How many products each sum of three stands for."""
    i, j, k = np.indices((m, m, m))
    return np.where(i == k, 1.0, np.where((i == j) | (j == k), 3.0, 6.0))


def _total(terms: Floats) -> float:
    """In index order, on every CPU."""
    return float(np.cumsum(terms)[-1])


class RowMoments(NamedTuple):
    """The moments of one row's quantities. Weights stand for a linear combination of them."""

    units: float
    means: Floats
    products: Matrix
    triples: Cube

    def mean(self, weights: Floats) -> float:
        return _total(weights * self.means)

    def product(self, left: Floats, right: Floats) -> float:
        """The sum over the units of the product of two combinations' deviations."""
        return _total(left[:, None] * self.products * right)

    def size(self, weights: Floats) -> float:
        """What `product` of a combination with itself would be, if nothing in it cancelled."""
        return _total(np.abs(weights[:, None] * self.products * weights))

    def skewness(self, weights: Floats) -> float:
        """It is 0 if the cubes have left the range of floats."""
        variance = self.product(weights, weights) / self.units
        cubes = _total(weights[:, None, None] * self.triples * weights[:, None] * weights)
        if not (variance > 0 and math.isfinite(cubes)):
            return 0.0
        return cubes / self.units / variance / math.sqrt(variance)


class Comoments:
    """For each of some rows. Under replicates it holds their sums, as no unit is yet whole."""

    def __init__(self, m: int, state: Matrix | Means) -> None:
        self._m, self._state = m, state

    @classmethod
    def of(cls, quantities: list[Matrix], grouping: Grouping) -> Self:
        """Each has a value for each row and item, or one row for all. None is null."""
        z, m = np.stack(np.broadcast_arrays(*quantities), axis=1), len(quantities)
        if grouping.unit == "replicate":
            return cls(m, Means.of(z.reshape(-1, z.shape[2]), None, grouping))
        if grouping.unit == "pair":
            return cls(m, _records(z[:, :, ::2] + z[:, :, 1::2], LEAF // 2))
        return cls(m, _records(z))

    def __add__(self, later: Self) -> Self:
        ours, theirs = self._state, later._state
        if isinstance(ours, Means):
            assert isinstance(theirs, Means)
            return type(self)(self._m, ours + theirs)
        _merge_records(self._m, merged := ours.copy(), np.array(theirs))
        return type(self)(self._m, merged)

    def joints(self) -> list[RowMoments]:
        """One for each row."""
        m, records = self._m, self._state
        if isinstance(records, Means):
            sums = records.of_replicates("sum_a")
            records = _records(sums.reshape(-1, m, sums.shape[1]))
        units, means, pairs, triples = np.split(records, [1, 1 + m, 1 + m + m * m], axis=1)
        products = pairs.reshape(-1, m, m)
        products = products + np.triu(products, 1).transpose(0, 2, 1)
        cubes = triples.reshape(-1, m, m, m) * _orderings(m)
        return list(map(RowMoments, units[:, 0].tolist(), means, products, cubes))
