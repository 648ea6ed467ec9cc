"""The places along a block of paths at which an expression in its series is evaluated."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Bools, Floats, Ints
from variates.core.block import Block
from variates.core.memo import memoized
from variates.expressions.scope import PathRules, Scope, field_of, path_of
from variates.expressions.shapes import Shape
from variates.expressions.values import Value, any_null, as_vectors
from variates.jit.compiler import kernel
from variates.numerics.bisection import count_before
from variates.numerics.units import SAME_TIME


class Inputs:
    """What the names of a scope stand for in one block. Several expressions may share it.

    `read` gives a name's column, and for the empty name the block, if its items are paths.
    """

    def __init__(self, scope: Scope, read: Callable[[str], Any], size: int) -> None:
        self.scope, self.read, self.size = scope, read, size
        self.computed: dict[str, Floats] = {}
        """Series that a scan has made. That of `name?` is 1 where `name` is null."""
        self._paths: dict[str, Points] = {}

    def points(self, path: str) -> "Points":
        if path not in self._paths:
            self._paths[path] = Points(self, path)
        return self._paths[path]

    def value(self, name: str, shape: Shape) -> Value:
        """Of a name that is no series."""
        if not isinstance(column := self.read(name), Block):
            return Value(column, np.isnan(column) if shape.nullable else None)
        data = column.series.get("value") if self.scope.shape(name) else None
        data = np.zeros(column.offsets[-1]) if data is None else data  # it is only counted
        runs = Value(
            data, np.isnan(data) if shape.nullable else None, None, column.offsets, column.null
        )
        return as_vectors(runs, shape.width) if shape.width else runs


class _Field(NamedTuple):
    rules: PathRules
    block: Block
    name: str


class Points:
    """Every point of a block of paths, and of any others that have the same times."""

    def __init__(self, inputs: Inputs, path: str) -> None:
        self._inputs = inputs
        self.block: Block = inputs.read(path)
        self.process = inputs.scope.rules(path).in_block(self.block)
        self.offsets, self.lengths = self.block.offsets, np.diff(self.block.offsets)
        self._slopes: dict[str, Floats | float | None] = {}

    @memoized
    def owners(self) -> Ints:
        """The path of each point."""
        return np.repeat(np.arange(len(self.block)), self.lengths)

    @memoized
    def _tiled_times(self) -> Floats:
        times: Floats = self.block.field("t")
        return times

    def _field(self, name: str) -> _Field:
        holder = self._inputs.points(path) if (path := path_of(name)) else self
        return _Field(holder.process, holder.block, field_of(name))

    def null_paths(self, names: set[str]) -> Bools | None:
        null: Bools | None = any_null(*(self._field(name).block.null for name in names))
        return null

    def series(self, name: str) -> Floats:
        if name in self._inputs.computed:
            return self._inputs.computed[name]
        _, block, field = self._field(name)
        values: Floats = self._tiled_times if field in block.shared else block.series[field]
        return values

    def value(self, name: str, frame: "Frame") -> Value:
        """A series in a frame, with its nulls."""
        data, computed = frame.series(name), self._inputs.computed
        if name in computed:
            return Value(data, frame.series(f"{name}?") != 0 if f"{name}?" in computed else None)
        return Value(data, np.isnan(data) if self._inputs.scope.domain(name).nullable else None)

    @property
    def every(self) -> "Points":
        return self

    def spread(self, value: Value) -> Value:
        """A value of each path, at each place."""
        if value.offsets is not None or value.is_shared:
            return value.taken(self.owners)
        return value.mapped(lambda part: np.repeat(part, self.lengths, axis=0))

    def pick(self, name: str, points: Ints) -> Floats:
        """A series at some points. One that does not exist gives any number."""
        if (times := self.block.shared.get(field_of(name))) is not None:
            return times.take(points % times.size)
        if not len(values := self.series(name)):
            return np.zeros((points.size, *values.shape[1:]))
        return values.take(points, axis=0, mode="clip")

    def slope(self, name: str) -> Floats | float | None:
        """How fast a series moves after each point, or None for a straight line to the next."""
        if name in self._inputs.computed:
            return None if self.process.between == "linear" else 0.0
        if name not in self._slopes:
            rules, block, field = self._field(name)
            self._slopes[name] = 1.0 if field == "t" else rules.slope(field, block)
        return self._slopes[name]

    def moves(self, name: str) -> bool:
        """Whether a series changes between its points."""
        return bool(np.any(self.slope(name) != 0))

    def is_of_steps(self, name: str) -> bool:
        """Whether a series describes the step that ends at each point."""
        rules, _, field = self._field(name)
        return field in rules.step_series


class Instants:
    """Some points of a block, or moments that are some time after them."""

    def __init__(
        self, every: Points, points: Ints, owners: Ints | None = None, elapsed: Floats | None = None
    ) -> None:
        self.every, self._points, self._owners, self._elapsed = every, points, owners, elapsed

    def slope(self, name: str) -> Floats | float | None:
        slope = self.every.slope(name)
        return slope.take(self._points, mode="clip") if isinstance(slope, np.ndarray) else slope

    def series(self, name: str) -> Floats:
        every, points, elapsed = self.every, self._points, self._elapsed
        values = every.pick(name, points)
        if elapsed is None:
            return values
        if every.is_of_steps(name):
            return every.pick(name, points + (elapsed > 0))
        if (rates := self.slope(name)) is None:
            gaps = every.pick("t", points + 1) - every.pick("t", points)
            shares = np.where(elapsed > 0, elapsed / gaps, 0.0)
            return np.asarray(values + ((every.pick(name, points + 1) - values).T * shares).T)
        return np.asarray((values.T + rates * elapsed).T)

    def spread(self, value: Value) -> Value:
        return value if self._owners is None else value.taken(self._owners)


Frame = Points | Instants


@kernel
def _locate(
    offsets: Ints, t: Floats, shared: bool, times: Floats, points: Ints, elapsed: Floats
) -> None:
    """A time that misses a point by rounding error alone is taken to be at it."""
    for path in range(times.size):
        own = t if shared else t[offsets[path] : offsets[path + 1]]
        slack = SAME_TIME * abs(times[path])
        passed = count_before(own, times[path] + slack, True)
        since = times[path] - own[passed - 1] if passed else 0.0
        points[path], elapsed[path] = offsets[path] + passed - 1, since if since > slack else 0.0


def instants_at(every: Points, times: Floats) -> tuple[Instants, Bools]:
    """Each path at its own time, and which paths do not reach that time."""
    block, shared = every.block, "t" in every.block.shared
    points, elapsed = np.empty(len(block), np.int64), np.empty(len(block))
    t = block.shared["t"] if shared else block.series["t"]
    _locate(every.offsets, t, shared, np.ascontiguousarray(times), points, elapsed)
    outside = points < every.offsets[:-1]
    if every.process.lists_events and (end := every.process.window_end) is not None:
        outside |= times - end > SAME_TIME * abs(end)
    else:
        outside |= (points == every.offsets[1:] - 1) & (elapsed > 0)
    return Instants(every, points, None, np.where(outside, 0.0, elapsed)), outside
