"""The places along a block of paths at which an expression in its series is evaluated."""

import numpy as np

from variates.core.arrays import Bools, Floats, Ints
from variates.core.block import Block
from variates.core.memo import memoized
from variates.expressions.values import Value
from variates.jit.compiler import kernel
from variates.processes import Process
from variates.processes.gaussian.given import SAME_TIME


class Points:
    """Every point of a block."""

    def __init__(self, process: Process, block: Block) -> None:
        self.process, self.block, self.offsets = process, block, block.offsets
        self.lengths = np.diff(block.offsets)
        self._slopes: dict[str, Floats | float | None] = {"t": 1.0}

    @memoized
    def owners(self) -> Ints:
        """The path of each point."""
        return np.repeat(np.arange(len(self.block)), self.lengths)

    @memoized
    def _tiled_times(self) -> Floats:
        return self.block.field("t")

    def series(self, name: str) -> Floats:
        return self._tiled_times if name in self.block.shared else self.block.series[name]

    def spread(self, value: Value) -> Value:
        """A value of each path, at each place."""
        return value.mapped(lambda part: np.repeat(part, self.lengths, axis=0))

    def pick(self, name: str, points: Ints) -> Floats:
        """A series at some points. One that does not exist gives any number."""
        if name in self.block.shared:
            return self.block.shared[name].take(points % self.block.shared[name].size)
        values = self.block.series[name]
        if not len(values):
            return np.zeros((points.size, *values.shape[1:]))
        return values.take(points, axis=0, mode="clip")

    def slope(self, name: str) -> Floats | float | None:
        if name not in self._slopes:
            self._slopes[name] = self.process.slope(name, self.block)
        return self._slopes[name]

    def moves(self, name: str) -> bool:
        """Whether a series changes between its points."""
        return bool(np.any(self.slope(name) != 0))


class Instants:
    """Some points of a block, or moments that are some time after them."""

    def __init__(
        self, every: Points, points: Ints, owners: Ints | None = None, elapsed: Floats | None = None
    ) -> None:
        self._every, self._points, self._owners, self._elapsed = every, points, owners, elapsed

    def slope(self, name: str) -> Floats | float | None:
        slope = self._every.slope(name)
        return slope.take(self._points, mode="clip") if isinstance(slope, np.ndarray) else slope

    def series(self, name: str) -> Floats:
        every, points, elapsed = self._every, self._points, self._elapsed
        values = every.pick(name, points)
        if elapsed is None:
            return values
        if name in every.process.step_series:
            return every.pick(name, points + (elapsed > 0))
        if (rates := self.slope(name)) is None:
            gaps = every.pick("t", points + 1) - every.pick("t", points)
            shares = np.where(elapsed > 0, elapsed / gaps, 0.0)
            return np.asarray(values + ((every.pick(name, points + 1) - values).T * shares).T)
        return np.asarray((values.T + rates * elapsed).T)

    def spread(self, value: Value) -> Value:
        return value if self._owners is None else value.mapped(lambda part: part[self._owners])


Frame = Points | Instants


@kernel
def _locate(
    offsets: Ints, t: Floats, shared: bool, times: Floats, points: Ints, elapsed: Floats
) -> None:
    """A time that misses a point by rounding error alone is taken to be at it."""
    for path in range(times.size):
        own = t if shared else t[offsets[path] : offsets[path + 1]]
        slack = SAME_TIME * abs(times[path])
        passed = int(np.searchsorted(own, times[path] + slack, side="right"))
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
