"""Pooled measures: the points of a series or a vector, taken together over all the items.

An item is a cluster of dependent points. So it counts as one unit of a ratio, with the sum of its
points over their number, and every error comes from the spread between items.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from variates.core.arrays import Bools, Floats, Ints, Matrix
from variates.core.errors import Path, SpecError, errors_under
from variates.expressions.evaluation import Notes
from variates.expressions.values import RowError, Value, or_false, paired
from variates.jit.compiler import kernel
from variates.studies.measures.measure import Measure
from variates.studies.measures.reading import Reading
from variates.studies.statistics.doubts import Doubt
from variates.studies.statistics.intervals import Finding
from variates.studies.statistics.summaries import Means
from variates.studies.statistics.tallies import Grouping

_ALL = np.empty(0, np.bool_)


@kernel
def _summarise(offsets: Ints, data: Floats, kept: Bools, out: Matrix) -> None:
    """An empty `kept` stands for all. Squares are taken around an item's first point."""
    for item in range(offsets.size - 1):
        total = count = first = shifts = squares = 0.0
        least, most = math.inf, -math.inf
        for i in range(np.uint64(offsets[item]), np.uint64(offsets[item + 1])):
            if not kept.size or kept[i]:
                x = data[i]
                first = first if count else x
                total, count, shifts = total + x, count + 1.0, shifts + (x - first)
                squares += (x - first) * (x - first)
                least, most = x if x < least else least, x if x > most else most
        out[0, item], out[1, item], out[3, item], out[4, item] = total, count, least, most
        out[2, item] = max(0.0, squares - shifts * (shifts / max(count, 1.0)))


class Clusters(NamedTuple):
    """A pool's points in some consecutive items."""

    sums: Matrix
    """For each item: their sum, their number, their squares around their mean, and their range."""
    points: Floats | None
    """End to end, if they were kept."""

    @staticmethod
    def joined(parts: list["Clusters"]) -> "Clusters":
        if len(parts) == 1:
            return parts[0]
        points = [part.points for part in parts if part.points is not None]
        sums = np.concatenate([part.sums for part in parts], axis=1)
        return Clusters(sums, np.concatenate(points) if points else None)


class Pool:
    """The expressions of `{"pool": ..., "where": ...}`, at `path` in the request."""

    def __init__(self, path: Path, measures: Mapping[Path, Measure]) -> None:
        self._path, self._measure = path, measures[*path, "pool"]
        self._where = where = measures.get((*path, "where"))
        shape, scope = self._measure.shape, self._measure.subject.scope
        self.expected = shape.expected if shape.series or shape.is_vector else 1.0
        """The mean number of an item's points, before `where`."""
        if where and (where.shape.series or where.shape.is_vector):
            fits = where.shape.series == shape.series and (shape.series or shape.is_vector)
            if fits and shape.series and where.shape.path != shape.path:
                ours, theirs = (scope.rules(each.path).fixed_times for each in (shape, where.shape))
                fits = ours is not None and theirs is not None and np.array_equal(ours, theirs)
            if not fits:
                detail = "is on other points than the pool; use the same, or one value for the item"
                raise SpecError(detail, *path, "where")

    def _points(self, reading: Reading, notes: Mapping[Path, Notes]) -> tuple[Value, Bools | None]:
        """With those that count."""
        with errors_under(*(path := (*self._path, "pool"))):
            points = reading.points(self._measure, notes[path], checked=False)
        if points.offsets is None:
            points = points.in_runs(np.arange(len(points.data) + 1))
        truth = None
        if self._where:
            with errors_under(*(path := (*self._path, "where"))):
                where = reading.points(self._where, notes[path])
                try:
                    if where.offsets is not None:
                        points, where = paired([points, where])
                except RowError as error:
                    detail = "it has another number of points than the pool; slice the longer"
                    raise SpecError(f"for item {reading.first + error.row}, {detail}") from None
            truth = or_false(where) != 0
            truth = truth.repeat(points.lengths) if where.offsets is None else truth
        if points.null is not None:
            truth = ~points.null if truth is None else truth & ~points.null
        return points, truth

    def read(self, reading: Reading, notes: Mapping[Path, Notes], keep: bool) -> Clusters:
        points, kept = self._points(reading, notes)
        data, sums = (
            np.require(points.data, float, ["C", "W"]),
            np.empty((5, points.offsets.size - 1)),
        )
        _summarise(
            np.require(points.offsets, None, ["C", "W"]), data, _ALL if kept is None else kept, sums
        )
        if not (sound := np.isfinite(sums[0])).all():
            kind = "undefined" if np.isnan(sums[0, item := int(sound.argmin())]) else "infinite"
            detail = (
                f"is {kind} for a point of item {reading.first + item}; leave that out by where"
            )
            raise SpecError(detail, *self._path, "pool")
        if not keep:
            return Clusters(sums, None)
        return Clusters(sums, data[: points.offsets[-1]].copy() if kept is None else data[kept])


@dataclass(frozen=True)
class Spread:
    """The variance of some items' points, as its parts within items and between them."""

    within: Means
    between: Means
    least: float
    most: float

    @classmethod
    def of(cls, clusters: Clusters, grouping: Grouping) -> Self:
        totals, counts, squares, least, most = clusters.sums
        # A line through the origin, of totals / √n on √n, leaves the squares between items.
        root = np.sqrt(counts)
        between = Means.of((totals / np.maximum(root, 1.0))[None], root[None], grouping)
        within = Means.of(squares[None], None, grouping)
        return cls(within, between, float(least.min()) + 0.0, float(most.max()) + 0.0)

    def __add__(self, later: Self) -> Self:
        ends = min(self.least, later.least), max(self.most, later.most)
        return type(self)(self.within + later.within, self.between + later.between, *ends)

    def applied_to(self, ratio: Finding, n: int) -> Finding:
        """The estimate of a pool of `n` points, from that of its ratio."""
        (within,), (between,) = self.within.samples(), self.between.samples()
        squares = within.items.sum_a + between.items.squares if self.least < self.most else 0.0
        if not math.isfinite(squares):
            raise SpecError("is so large that its square overflows; divide it by a constant")
        least, most = (self.least, self.most) if n else (None, None)
        sd = math.sqrt(squares / (n - 1)) if n > 1 else None
        doubt = ratio.doubt if n else Doubt("has no point in any item, so nothing is known of it")
        numbers = ratio.numbers | {"sd": sd, "min": least, "max": most, "n": n}
        return ratio._replace(numbers=numbers, doubt=doubt)
