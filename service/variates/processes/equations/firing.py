"""The compiled loops that fire reactions: Gillespie's direct method, and the same with thinning."""

import math

import numpy as np

from variates.core.arrays import Cube, Floats, IntMatrix, Ints, Matrix
from variates.jit.compiler import inline, kernel
from variates.jit.dispatch import call

RUNNING, FINISHED, FAILED, UNBOUNDED, NEEDS_BOUNDS = range(5)

_ROUNDED_BELOW_ZERO = 2.0**-44
"""The share of the peak total by which rounding may take one such as 0.3 - 0.1 t below 0."""

Linked = tuple[int, IntMatrix, Floats, Floats]
"""The interpreter's address, a program's code, and the arrays of its inputs and its outputs."""
Changes = tuple[Ints, Ints, Floats, Floats]
"""Where each reaction's changes start, their states and their sizes; and the times to report."""
PathArrays = tuple[Matrix, Floats, Floats, Ints, Ints, Ints, Cube]
"""Each path's inputs, clock, total propensity, firings, points passed and status; and `x`."""


@kernel
def fire_directly(
    program: Linked,
    network: Changes,
    draws: tuple[Matrix, Matrix],
    rows: Ints,
    paths: PathArrays,
) -> None:
    """Take some paths through a window of firings. The program maps `now` to `rates`."""
    (interpreter, code, now, rates), (starts, changed, changes, grid) = program, network
    (waits, picks), (held, clocks, totals, events, points, status, x) = draws, paths
    for i in range(rows.size):
        path = rows[i]
        clock, point, fired, total = clocks[path], points[path], 0, 0.0
        for k in range(now.size):
            now[k] = held[path, k]
        while fired < waits.shape[1]:
            call(interpreter, (code, np.int64(0), np.int64(1), np.int64(1)))
            total, least = 0.0, 0.0
            for k in range(rates.size):
                least = min(least, rates[k])
                total += rates[k]
                rates[k] = total
            if not (least >= 0.0 and total < math.inf):
                status[path] = FAILED
                break
            clock += waits[i, fired] / total
            while point < grid.size and grid[np.uint64(point)] < clock:
                for k in range(len(x)):
                    x[k, path, point] = now[k]
                point += 1
            if point == grid.size:
                status[path] = FINISHED
                break
            level, chosen = picks[i, fired] * total, np.uint64(0)
            for k in range(rates.size - 1):
                chosen += np.uint64((rates[k] <= level) & (rates[k] < total))
            for k in range(np.uint64(starts[chosen]), np.uint64(starts[chosen + np.uint64(1)])):
                now[np.uint64(changed[k])] += changes[k]
            fired += 1
        clocks[path], points[path], totals[path] = clock, point, total
        events[path] += fired
        for k in range(len(x)):
            held[path, k] = now[k]


@inline
def _is_outside(now: Floats, boxes: Cube, path: int) -> bool:
    outside = False
    for k in range(boxes.shape[2]):
        outside |= not boxes[0, path, k] <= now[k] <= boxes[1, path, k]
    return outside


@inline
def _ceiling(rates: Floats, factors: Ints, lows: Floats, highs: Floats) -> float:
    """Of the total propensity. `factors` has each reaction's place among those that move, or -1."""
    total = 0.0
    for k in range(factors.size):
        if factors[k] < 0:
            total += rates[k]
        elif rates[factors.size + factors[k]]:
            steady = rates[factors.size + factors[k]]
            total += max(steady * (highs[factors[k]] if steady > 0 else lows[factors[k]]), 0.0)
    return total


@kernel
def fire_by_thinning(
    program: Linked,
    network: Changes,
    draws: tuple[Matrix, Matrix],
    rows: Ints,
    paths: PathArrays,
    bounds: tuple[Floats, Ints, Cube, Cube, Cube, Floats],
    progress: tuple[Ints, Ints, Ints, Ints],
) -> None:
    """Take some paths on through a window of tries, as far as their bounds hold.

    The program maps `now`, which ends with the time, to the propensities and then the steady
    factors. A wait that outlasts a cell is lessened in place, and carried into the next.
    """
    (interpreter, code, now, rates), (starts, changed, changes, grid) = program, network
    (waits, picks), (held, clocks, totals, events, points, status, x) = draws, paths
    edges, factors, lows, highs, boxes, peaks = bounds
    pending, tried, tables, first_cells = progress
    reactions, end = factors.size, grid[-1]
    for i in pending:
        path, table, ceiling, is_trying = rows[i], tables[i], 0.0, False
        clock, point, status[path] = clocks[path], points[path], RUNNING
        cell = np.searchsorted(edges, clock, side="right") - 1
        for k in range(now.size):
            now[k] = held[path, k]
        while tried[i] < waits.shape[1]:
            now[-1], total, least = clock, 0.0, 0.0
            call(interpreter, (code, np.int64(0), np.int64(1), np.int64(1)))
            chosen, level = 0, picks[i, tried[i]] * ceiling
            for k in range(reactions):
                least, total = min(least, rates[k]), total + (0.0 if rates[k] < 0 else rates[k])
                chosen += total <= level
            if not (least >= -_ROUNDED_BELOW_ZERO * peaks[path] and total < math.inf):
                status[path] = FAILED
                break
            if is_trying:
                is_trying = False
                tried[i] += 1
                events[path] += chosen < reactions
                for k in range(starts[chosen], starts[min(chosen + 1, reactions)]):
                    now[changed[k]] += changes[k]
                if chosen < reactions or tried[i] == waits.shape[1]:
                    continue
            if clock >= end:
                status[path] = FINISHED
            elif cell - first_cells[i] >= lows.shape[1] or _is_outside(now, boxes, path):
                status[path] = NEEDS_BOUNDS
                break
            else:
                column = cell - first_cells[i]
                ceiling = _ceiling(rates, factors, lows[table, column], highs[table, column])
                if not ceiling < math.inf:
                    status[path] = UNBOUNDED
                    break
                peaks[path] = max(peaks[path], ceiling)
                edge, totals[path] = min(edges[cell + 1], end), ceiling
                is_trying = ceiling > 0 and clock + waits[i, tried[i]] / ceiling < edge
                if is_trying:
                    clock += waits[i, tried[i]] / ceiling
                else:
                    waits[i, tried[i]] = max(waits[i, tried[i]] - (edge - clock) * ceiling, 0.0)
                    clock, cell = edge, cell + 1
            while point < grid.size and (grid[point] < clock or status[path] == FINISHED):
                for k in range(len(x)):
                    x[k, path, point] = now[k]
                point += 1
            if status[path] == FINISHED:
                break
        clocks[path], points[path] = clock, point
        for k in range(len(x)):
            held[path, k] = now[k]
