"""Event times from the gaps between them."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Bools, Floats, Ints, Matrix, Parameter
from variates.core.block import offsets_of
from variates.core.limits import Limits
from variates.distributions.continuous.positive.exponential import exponentials
from variates.jit.compiler import kernel
from variates.numerics.units import NO_UNIT, Unit, add_on, count_of, snap
from variates.processes.by_row import by_path, for_each
from variates.processes.ragged import Growth, accumulate, grow_paths
from variates.processes.slots import Draw, draw_each
from variates.streams.source import Source

Refine = Callable[[Source, Floats, Growth], Growth]
"""Takes a window, its gaps and the events that they gave, and drops events or adds columns."""


class Events(NamedTuple):
    """The times of a batch of paths, end to end."""

    offsets: Ints
    times: Floats


@kernel
def add_gaps(
    gaps: Matrix,
    ends: Floats,
    unit: Unit,
    rows: Ints,
    clocks: Floats,
    growth: tuple[Ints, Bools, Floats],
) -> None:
    (counts, finished, out), written = growth, np.uint64(0)
    for i in range(rows.size):
        clock, end, before = clocks[rows[i]], ends[rows[i]], written
        count = count_of(clock, unit)
        for j in range(gaps.shape[1]):  # no early exit: its branch could not be predicted
            clock, count = add_on(clock, count, gaps[i, j], unit)
            out[written] = clock
            written += np.uint64(clock <= end)
        clocks[rows[i]] = clock
        counts[i] = written - before
        finished[i] = not clock <= end


def sum_until(
    source: Source,
    gaps: Draw,
    end: Parameter,
    expected: float,
    limits: Limits,
    refine: Refine | None,
    unit: Unit = NO_UNIT,
    scales: Floats | None = None,
) -> tuple[Ints, list[Floats]]:
    """The offsets and running sums of each path's gaps, up to `end`. Gap j has position j.

    Each path's gaps are multiplied by its entry of any `scales`.
    """
    clocks, ends = np.zeros(source.size), snap(for_each(source.size, end), unit)

    def advance(window: Source, rows: Ints) -> Growth:
        counts, finished = np.empty(rows.size, np.int64), np.empty(rows.size, np.bool_)
        drawn, times = gaps(window), np.empty(window.size)
        table = drawn.reshape(rows.size, -1)
        if scales is not None:
            table *= scales[rows, None]
        add_gaps(table, ends, unit, rows, clocks, (counts, finished, times))
        growth = Growth(counts, finished, (times,))
        return refine(window, drawn, growth) if refine else growth

    return grow_paths(source, expected, limits, advance)


def events_until(
    source: Source,
    gaps: Draw,
    end: Parameter,
    expected: float,
    limits: Limits,
    refine: Refine | None = None,
    unit: Unit = NO_UNIT,
) -> Events:
    offsets, (times,) = sum_until(source, gaps, end, expected, limits, refine, unit)
    return Events(offsets, times)


def exponential_gaps(rate: Parameter) -> tuple[Draw, Floats | None]:
    """Those of a steady rate, and their `scales` if it differs from path to path."""
    if isinstance(rate, np.ndarray):
        return exponentials, 1 / (rate + 0.0)
    return partial(exponentials, mean=1 / rate if rate else math.inf), None


def steady_events(source: Source, rate: Parameter, end: Parameter, limits: Limits) -> Events:
    (gaps, scales), expected = exponential_gaps(rate), float(np.mean(rate * end))
    offsets, (times,) = sum_until(source, gaps, end, expected, limits, None, NO_UNIT, scales)
    return Events(offsets, times)


def first_events(source: Source, gaps: Draw, count: int | Floats, unit: Unit = NO_UNIT) -> Events:
    """The first `count` running sums of each path's gaps."""
    offsets, times = draw_each(gaps, source, count)
    accumulate(offsets, times, unit, times)
    return Events(offsets, times)


def at_events(values: Floats, counts: Ints) -> Floats:
    """Of a value for each position of a window, those of the positions that gave an event."""
    table = values.reshape(counts.size, -1)
    return table[np.arange(table.shape[1]) < counts[:, None]]


def keep_events(growth: Growth, times: Floats, kept: Bools) -> Growth:
    counts = np.diff(offsets_of(kept.astype(np.int64))[offsets_of(growth.counts)])
    return Growth(counts, growth.finished, (times[kept],))


def at_each_event(parameter: Parameter, offsets: Ints) -> Parameter:
    return parameter.repeat(np.diff(offsets)) if isinstance(parameter, np.ndarray) else parameter


def keep_in_window(offsets: Ints, times: Floats, start: Parameter, horizon: Parameter) -> None:
    """Undo any rounding that has put a time out of order, or outside (start, horizon]."""
    _keep_within(offsets, times, by_path(offsets.size - 1, np.nextafter(start, horizon), horizon))


@kernel
def _keep_within(offsets: Ints, times: Floats, windows: Matrix) -> None:
    for path in range(offsets.size - 1):
        latest, horizon = windows[path, 0], windows[path, 1]
        for i in range(np.uint64(offsets[path]), np.uint64(offsets[path + 1])):
            latest = max(latest, min(times[i], horizon))
            times[i] = latest
