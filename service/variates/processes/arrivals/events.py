"""Event times from the gaps between them."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import Bools, Floats, Ints, Matrix
from variates.core.compiler import kernel
from variates.core.limits import Limits
from variates.core.source import Source
from variates.processes.ragged import Growth, grow_paths

Gaps = Callable[[Source], Floats]
"""Draws one gap for each address."""


@kernel
def _add_gaps(
    gaps: Matrix, end: float, rows: Ints, clocks: Floats, counts: Ints, finished: Bools, out: Floats
) -> None:
    written = np.uint64(0)
    for i in range(rows.size):
        clock, before = clocks[rows[i]], written
        for j in range(gaps.shape[1]):  # no early exit: its branch could not be predicted
            clock += gaps[i, j]
            out[written] = clock
            written += np.uint64(clock <= end)
        clocks[rows[i]] = clock
        counts[i] = written - before
        finished[i] = not clock <= end


def events_until(
    source: Source, gaps: Gaps, end: float, expected: float, limits: Limits
) -> tuple[Ints, Floats]:
    """The offsets and running sums of each path's gaps, up to `end`. Gap j has position j."""
    clocks = np.zeros(source.size)

    def advance(window: Source, rows: Ints) -> Growth:
        counts, finished = np.empty(rows.size, np.int64), np.empty(rows.size, np.bool_)
        times = np.empty(window.size)
        _add_gaps(gaps(window).reshape(rows.size, -1), end, rows, clocks, counts, finished, times)
        return Growth(counts, finished, (times,))

    offsets, (times,) = grow_paths(source, expected, limits, advance)
    return offsets, times


@kernel
def place_in_window(offsets: Ints, start: float, horizon: float, times: Floats) -> None:
    """Turn times since `start` into times in (start, horizon] that rounding leaves in order."""
    earliest = np.nextafter(start, horizon)
    for path in range(offsets.size - 1):
        latest = earliest
        for i in range(np.uint64(offsets[path]), np.uint64(offsets[path + 1])):
            latest = max(latest, min(start + times[i], horizon))
            times[i] = latest
