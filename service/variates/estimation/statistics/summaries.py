"""Summaries that merge, in an order that depends on the items' places alone.

Every estimate is a ratio Σa / Σb over independent units. A plain measure has b = 1; an antithetic
pair is one unit, with the sums of its two items. Besides the sums, a summary holds the
least-squares slope of a on b and the squares around that line, which merge without cancellation
(Chan's update). The cubes around it show when a few units carry all the spread.

Leaves of `LEAF` items are the base of a binary tree, so a run of 2^k leaves can be summarised
anywhere, and the answer does not depend on blocks, threads or machines.
"""

import math
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.jit.compiler import inline, kernel

LEAF = 64

Row = tuple[float, ...]


class Summary(NamedTuple):
    units: float
    sum_a: float
    sum_b: float
    sum_bb: float
    slope: float
    squares: float
    least: float
    most: float
    others: float
    """The number of a that are neither 0 nor 1."""
    sum_mmm: float
    """With m = a - slope b, the sum of m³. The next three are those of m²b, mb² and b³."""
    sum_mmb: float
    sum_mbb: float
    sum_bbb: float

    def squares_around(self, ratio: float) -> float:
        return self.squares + self.sum_bb * (ratio - self.slope) * (ratio - self.slope)

    def skewness(self, ratio: float) -> float:
        """Of a - ratio b over the units. It is 0 if the cubes have left the range of floats."""
        turn, variance = ratio - self.slope, self.squares_around(ratio) / self.units
        cubes = self.sum_mmm - turn * (
            3 * self.sum_mmb - turn * (3 * self.sum_mbb - turn * self.sum_bbb)
        )
        if not (variance and math.isfinite(cubes)):
            return 0.0
        return cubes / self.units / variance / math.sqrt(variance)

    def variance_of_ratio(self, ratio: float) -> float:
        """By the delta method. It needs two units."""
        around = self.squares_around(ratio)
        return around / self.sum_b / self.sum_b * (self.units / (self.units - 1))


FIELDS = len(Summary._fields)


@inline
def _leaf(a: Floats, b: Floats) -> Row:
    """A unit whose a is NaN is left out. An empty `b` stands for ones."""
    units = sum_a = sum_b = sum_ab = sum_bb = squares = others = 0.0
    least, most = math.inf, -math.inf
    for i in range(a.size):
        present = a[i] == a[i]
        x, y = (a[i], b[i] if b.size else 1.0) if present else (0.0, 0.0)
        units, others = units + present, others + (x * (x - 1.0) != 0.0)
        sum_a, sum_b, sum_ab, sum_bb = sum_a + x, sum_b + y, sum_ab + x * y, sum_bb + y * y
        least, most = a[i] if a[i] < least else least, a[i] if a[i] > most else most
    slope = sum_ab / sum_bb if sum_bb else 0.0
    mmm = mmb = mbb = bbb = 0.0
    if not b.size:  # the usual case, in which three of the sums are known
        for i in range(a.size):
            miss = a[i] - slope if a[i] == a[i] else 0.0
            squares, mmm = squares + miss * miss, mmm + miss * miss * miss
        mmb, bbb = squares, units
    for i in range(b.size):
        y = b[i] if a[i] == a[i] else 0.0
        miss = a[i] - slope * y if a[i] == a[i] else 0.0
        squares, mmm = squares + miss * miss, mmm + miss * miss * miss
        mmb, mbb, bbb = mmb + miss * miss * y, mbb + miss * y * y, bbb + y * y * y
    return units, sum_a, sum_b, sum_bb, slope, squares, least, most, others, mmm, mmb, mbb, bbb


@inline
def _turned(row: Floats, turn: float) -> tuple[float, float, float]:
    """The sums of m³, m²b and mb² around a line whose slope is greater by `turn`."""
    mmm, mmb, mbb, bbb = row[9], row[10], row[11], row[12]
    return (
        mmm - turn * (3 * mmb - turn * (3 * mbb - turn * bbb)),
        mmb - turn * (2 * mbb - turn * bbb),
        mbb - turn * bbb,
    )


@inline
def _merge(left: Floats, right: Floats) -> None:
    """Into `left`."""
    share = right[3] / (left[3] + right[3]) if right[3] else 0.0
    gap = right[4] - left[4]
    left[5] += right[5] + (gap * share) * (gap * left[3])
    left[4] += gap * share
    ours, theirs = _turned(left, gap * share), _turned(right, gap * share - gap)
    for field in range(3):
        left[9 + field] = ours[field] + theirs[field]
    left[6], left[7] = min(left[6], right[6]), max(left[7], right[7])
    for field in (0, 1, 2, 3, 8, 12):
        left[field] += right[field]


@kernel
def _summarise(a: Floats, b: Floats, leaf: int, out: Floats) -> None:
    stack, depth = np.empty((64, FIELDS)), 0
    for start in range(0, a.size, leaf):
        row = _leaf(a[start : start + leaf], b[start : start + leaf])
        for field in range(FIELDS):
            stack[depth, field] = row[field]
        leaves, depth = start // leaf + 1, depth + 1
        while depth > 1 and (leaves % 2 == 0 or start + leaf >= a.size):
            leaves, depth = leaves // 2, depth - 1
            _merge(stack[depth - 1], stack[depth])
    for field in range(FIELDS):
        out[field] = stack[0, field]


@kernel
def _add_pairs(a: Floats, b: Floats, pairs: Matrix) -> None:
    for pair in range(pairs.shape[1]):
        sum_a = sum_b = present = 0.0
        for i in (2 * pair, 2 * pair + 1):
            if a[i] == a[i]:
                sum_a, sum_b, present = sum_a + a[i], sum_b + (b[i] if b.size else 1.0), 1.0
        pairs[0, pair], pairs[1, pair] = sum_a if present else math.nan, sum_b


def summarise(a: Floats, b: Floats | None, paired: bool, out: Matrix) -> None:
    """Write the summary of the items, and then that of the independent units."""
    a, b = (a, a[:0]) if b is None else (np.where(np.isnan(b), np.nan, a), b)
    _summarise(a, b, LEAF, out[0])
    out[1] = out[0]
    if paired:
        pairs = np.empty((2, a.size // 2))
        _add_pairs(a, b, pairs)
        _summarise(pairs[0], pairs[1], LEAF // 2, out[1])


@kernel
def _merge_rows(left: Matrix, right: Matrix) -> None:
    for row in range(len(left)):
        _merge(left[row], right[row])


def _merged(left: Cube, right: Cube) -> Cube:
    out = left.copy()
    _merge_rows(out.reshape(-1, FIELDS), np.array(right).reshape(-1, FIELDS))
    return out


class Tree:
    """Summaries of consecutive runs of one size, a power of two leaves. The last may be short."""

    def __init__(self) -> None:
        self._stack: list[Cube] = []
        self._runs = 0

    def add(self, summaries: Cube) -> None:
        self._runs += 1
        for _ in range((self._runs & -self._runs).bit_length() - 1):
            summaries = _merged(self._stack.pop(), summaries)
        self._stack.append(summaries)

    def total(self) -> Cube:
        total = self._stack[-1]
        for left in reversed(self._stack[:-1]):
            total = _merged(left, total)
        return total
