"""Growing a batch of paths of random length, a window of positions at a time."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from variates.core.arrays import BLOCK_SIZE, Bools, Floats, Ints
from variates.core.block import offsets_of
from variates.core.limits import Limits
from variates.jit.compiler import kernel
from variates.jit.intrinsics import copy_items
from variates.numerics.units import Unit, add_on
from variates.streams.source import Source

_BATCH_HEADROOM = 32 * BLOCK_SIZE


class Growth(NamedTuple):
    """What one window added to each of the paths that were still running."""

    counts: Ints
    """The number of new points of each path."""
    finished: Bools
    columns: tuple[Floats, ...]
    """The new points of each series, path after path. Any surplus at the end is ignored."""


Advance = Callable[[Source, Ints], Growth]
"""Takes a window (the same next positions of each running path) and those paths' rows."""


@kernel
def _move(values: Floats, rows: Ints, counts: Ints, cursors: Ints, out: Floats) -> None:
    start = 0
    for i in range(rows.size):
        copy_items(out, cursors[rows[i]], values, start, counts[i])
        cursors[rows[i]] += counts[i]
        start += counts[i]


def counts_of(offsets: Ints) -> Floats:
    """The number of points in each path, as an outcome."""
    return np.diff(offsets).astype(np.float64)


@kernel
def _insert_ends(offsets: Ints, values: Floats, first: Floats, last: Floats, out: Floats) -> None:
    for path in range(first.size):
        own, target = values[offsets[path] : offsets[path + 1]], out[offsets[path] + 2 * path :]
        target[0], target[own.size + 1] = first[path], last[path]
        for j in range(own.size):
            target[j + 1] = own[j]


def with_ends(offsets: Ints, values: Floats, first: Floats | float, last: Floats | float) -> Floats:
    """A series with one more point at each end of each path. See `offsets_with_ends`."""
    paths = offsets.size - 1
    out = np.empty(values.size + 2 * paths)
    _insert_ends(offsets, values, np.full(paths, first), np.full(paths, last), out)
    return out


def offsets_with_ends(offsets: Ints) -> Ints:
    return offsets + 2 * np.arange(offsets.size)


@kernel
def accumulate(offsets: Ints, values: Floats, unit: Unit, out: Floats) -> None:
    """Write each path's running sums. `out` may be `values`."""
    for path in range(offsets.size - 1):
        total = count = 0.0
        for i in range(np.uint64(offsets[path]), np.uint64(offsets[path + 1])):
            total, count = add_on(total, count, values[i], unit)
            out[i] = total


def _assemble(pieces: list[tuple[Ints, Growth]], totals: Ints) -> tuple[Ints, list[Floats]]:
    offsets = offsets_of(totals)
    first_columns = pieces[0][1].columns
    if len(pieces) == 1:
        return offsets, [column[: offsets[-1]] for column in first_columns]
    columns = [np.empty(offsets[-1]) for _ in first_columns]
    for number, out in enumerate(columns):
        cursors = offsets[:-1].copy()
        for rows, growth in pieces:
            _move(growth.columns[number], rows, growth.counts, cursors, out)
    return offsets, columns


def grow_paths(
    source: Source, expected: float, limits: Limits, advance: Advance
) -> tuple[Ints, list[Floats]]:
    """Call `advance` on successive windows until every path ends; return offsets and series.

    `expected` positions a path sets the windows' widths. These vary with the batch, so `advance`
    must carry each path's state from one window to the next, and give the same points for any.
    """
    rows = np.arange(source.size)
    totals = np.zeros(source.size, np.int64)
    pieces: list[tuple[Ints, Growth]] = []
    spare = int(math.sqrt(expected)) + 2
    first = held = 0
    while rows.size:
        width = min(max(int(expected) - first, 0) + spare, max(1, 2 * BLOCK_SIZE // rows.size))
        running = source if rows.size == source.size else source.take(rows)
        growth = advance(running.positions(first, width), rows)
        pieces.append((rows, growth))
        totals[rows] += growth.counts
        held += int(growth.counts.sum())
        rows = rows[~growth.finished]
        first += width
        if first > expected:
            spare = min(2 * spare, BLOCK_SIZE)
        if rows.size:
            _stop_runaway(first - 2 * int(expected), held, limits)
    limits.enforce("max_points", totals.max(), "a path grew by chance; shorten the horizon")
    return _assemble(pieces, totals)


def _stop_runaway(positions: int, held: int, limits: Limits) -> None:
    remedy = "paths are growing far longer than expected; shorten the horizon"
    if positions > 2 * limits.max_points + BLOCK_SIZE:
        limits.enforce("max_points", positions, remedy)
    if held > 2 * limits.max_points + _BATCH_HEADROOM:
        limits.enforce("max_points", held, remedy)
