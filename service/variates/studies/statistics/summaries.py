"""Summaries that merge, in an order that depends on the items' places alone.

Every estimate is a ratio Σa / Σb over independent units. A plain measure has b = 1; an antithetic
pair or a replicate is one unit, with the sums of its items. Besides the sums, a summary holds the
least-squares slope of a on b and the squares around that line, which merge without cancellation
(Chan's update). The cubes around it show when a few units carry all the spread.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.jit.compiler import inline, kernel
from variates.studies.statistics.tallies import LEAF, Grouping, Unit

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
def _summarise(a: Matrix, b: Matrix, leaf: int, out: Matrix) -> None:
    stack, size = np.empty((64, FIELDS)), a.shape[1]
    for index in range(len(a)):
        depth = 0
        for start in range(0, size, leaf):
            row = _leaf(a[index, start : start + leaf], b[index, start : start + leaf])
            for field in range(FIELDS):
                stack[depth, field] = row[field]
            leaves, depth = start // leaf + 1, depth + 1
            while depth > 1 and (leaves % 2 == 0 or start + leaf >= size):
                leaves, depth = leaves // 2, depth - 1
                _merge(stack[depth - 1], stack[depth])
        for field in range(FIELDS):
            out[index, field] = stack[0, field]


@kernel
def _add_pairs(a: Floats, b: Floats, pairs: Matrix) -> None:
    for pair in range(pairs.shape[1]):
        sum_a = sum_b = present = 0.0
        for i in (2 * pair, 2 * pair + 1):
            if a[i] == a[i]:
                sum_a, sum_b, present = sum_a + a[i], sum_b + (b[i] if b.size else 1.0), 1.0
        pairs[0, pair], pairs[1, pair] = sum_a if present else math.nan, sum_b


@kernel
def _merge_rows(left: Matrix, right: Matrix) -> None:
    for row in range(len(left)):
        _merge(left[row], right[row])


def _summaries(a: Matrix, b: Matrix | None = None, leaf: int = LEAF) -> Matrix:
    """One for each row."""
    out, b = np.empty((len(a), FIELDS)), np.empty((len(a), 0)) if b is None else b
    _summarise(np.ascontiguousarray(a), np.ascontiguousarray(b), leaf, out)
    return out


def _merged(left: Cube, right: Cube) -> Cube:
    out = left.copy()
    _merge_rows(out.reshape(-1, FIELDS), np.array(right).reshape(-1, FIELDS))
    return out


def _pooled(sets: Cube) -> Matrix:
    while len(sets) > 1:
        half = len(sets) // 2
        sets = np.concatenate([_merged(sets[:half], sets[half : 2 * half]), sets[2 * half :]])
    return np.asarray(sets[0])


class Sample(NamedTuple):
    """All that is known of one mean."""

    items: Summary
    units: Summary
    unit: Unit
    extremes: tuple[Summary, ...] = ()
    """Of the least item of each replicate, and of the greatest."""


class Means:
    """Summaries of some rows of values: of the items, and of the pairs or each replicate."""

    def __init__(self, sets: Cube, grouping: Grouping) -> None:
        self._sets, self._grouping = sets, grouping

    @classmethod
    def of(cls, a: Matrix, b: Matrix | None, grouping: Grouping) -> Self:
        """NaN stands for null. Only a ratio has a `b`."""
        if b is not None and (null := np.isnan(b)).any():
            a = np.where(null, np.nan, a)
        if grouping.unit == "replicate":
            below = None if b is None else grouping.by_replicate(b)
            sets = _summaries(grouping.by_replicate(a), below, grouping.leaf)
            return cls(sets.reshape(-1, len(a), FIELDS), grouping)
        parts = [_summaries(a, b)]
        if grouping.unit == "pair":
            pairs = np.empty((2, a.size // 2))
            _add_pairs(a.ravel(), np.empty(0) if b is None else b.flatten(), pairs)
            above, below = pairs.reshape(2, len(a), -1)
            parts.append(_summaries(above, below, LEAF // 2))
        return cls(np.array(parts), grouping)

    @classmethod
    def stacked(cls, parts: Sequence[Self]) -> Self:
        """With the rows of each part in turn."""
        return cls(np.concatenate([part._sets for part in parts], axis=1), parts[0]._grouping)

    def __add__(self, later: Self) -> Self:
        return type(self)(_merged(self._sets, later._sets), self._grouping)

    def of_replicates(self, field: str) -> Matrix:
        """A field of `Summary`, for each row and replicate. It is NaN where all items were null."""
        values = self._sets[:, :, Summary._fields.index(field)]
        return np.where(self._sets[:, :, 0] > 0, values, np.nan).T

    def _parts(self) -> list[Matrix]:
        """The summaries of the items and the units, and of any replicates' extremes."""
        if self._grouping.unit != "replicate":
            return [self._sets[0], self._sets[-1]]
        a, b, *ends = map(self.of_replicates, ("sum_a", "sum_b", "least", "most"))
        return [_pooled(self._sets), _summaries(a, b), *map(_summaries, ends)]

    def of_all_rows(self) -> list[Any]:
        """The `Summary` of the items and that of the units, with an array in each field."""
        return [Summary._make(part.T) for part in self._parts()[:2]]

    def samples(self, which: list[int] | slice = slice(None)) -> list[Sample]:
        """One for each row, or for some."""
        unit, parts = self._grouping.unit, (part[which].tolist() for part in self._parts())
        rows = zip(*(map(Summary._make, part) for part in parts), strict=True)
        return [Sample(items, units, unit, tuple(ends)) for items, units, *ends in rows]
