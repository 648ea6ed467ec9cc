"""A first-come, first-served queue that has a capacity, impatient customers or shifts.

Nobody is overtaken or interrupted, so a customer's fate depends on the earlier ones alone, and they
are settled in the order of arrival.
"""

import math

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix
from variates.jit.compiler import inline, kernel
from variates.numerics.units import Unit, add

FATES = ("served", "blocked", "abandoned")
_SERVED, _BLOCKED, _ABANDONED = range(3)

Rota = tuple[Floats, Floats, float]
"""The fields of `Shifts`."""


@inline
def _push(heap: Floats, size: int, value: float) -> int:
    place = size
    while place and heap[(place - 1) >> 1] > value:
        heap[place], place = heap[(place - 1) >> 1], (place - 1) >> 1
    heap[place] = value
    return size + 1


@inline
def _drop_until(heap: Floats, size: int, time: float) -> int:
    """Remove the times that are no later than this one, and give the new size."""
    while size and heap[0] <= time:
        size -= 1
        value, place, child = heap[size], 0, 1
        while child < size:
            child += (child + 1 < size) & (heap[child + 1] < heap[child])
            if heap[child] >= value:
                break
            heap[place], place, child = heap[child], child, 2 * child + 1
        heap[place] = value
    return size


@inline
def _shift_at(now: float, rota: Rota, unit: Unit) -> tuple[float, int]:
    """The number of whole periods before a time, and its shift."""
    times, counts, period = rota
    # Division may be a period out either way, so the search covers three periods' shifts.
    first = np.floor((now - times[0]) / period) - 1.0 if period else 0.0
    low, high = 0, 3 * counts.size if period else counts.size
    while high - low > 1:
        middle = (low + high) >> 1
        starts = add((first + middle // counts.size) * period, times[middle % counts.size], unit)
        low, high = (middle, high) if starts <= now else (low, middle)
    return first + low // counts.size, low % counts.size


@kernel
def serve(
    offsets: Ints,
    line: tuple[Floats, Floats, Floats, Floats, Floats],
    rota: Rota,
    sizes: Matrix,
    unit: Unit,
    outcomes: Matrix,
) -> None:
    """`line` is `t`, `wait`, `service`, `sojourn` and `fate`. `wait` arrives holding the patience.

    `sizes` has each path's capacity, and a number that multiplies the rota's counts.
    At one instant, departures come first, then the schedule, then services start, then the
    impatient leave, and then arrivals come.
    """
    (t, wait, service, sojourn, fate), (times, counts, period) = line, rota
    finishing, leaving, peak = np.empty(t.size), np.empty(t.size), 0.0
    for count in counts:
        peak = max(peak, count)
    for path in range(offsets.size - 1):
        capacity, teams, most = sizes[path, 0], sizes[path, 1], sizes[path, 1] * peak
        busy = present = shift = 0
        turn = shift_end = cycle = waits = sojourns = 0.0
        outcomes[3, path] = outcomes[4, path] = outcomes[5, path] = 0.0
        for i in range(offsets[path], offsets[path + 1]):
            arrives, outcome, waited, leaves = add(t[i], 0.0, unit), _BLOCKED, 0.0, 0.0
            present = _drop_until(leaving, present, arrives)
            if present < capacity:
                # Find when a server is next free. That is no sooner than it was for the last one.
                turn = max(turn, arrives)
                lost = turn >= shift_end
                while turn < math.inf:
                    busy = _drop_until(finishing, busy, turn)
                    if lost:
                        cycle, shift = _shift_at(turn, rota, unit)
                    shift_end = add(cycle * period, times[shift + 1], unit)
                    if busy < teams * counts[shift]:
                        break
                    if busy and (busy >= most or finishing[0] < shift_end):
                        turn, lost = finishing[0], finishing[0] >= shift_end
                    else:
                        turn, lost, shift = max(turn, shift_end), False, (shift + 1) % counts.size
                        cycle += shift == 0
                outcome, waited, leaves = _ABANDONED, wait[i], add(arrives, wait[i], unit)
                if turn <= leaves:
                    outcome, waited = _SERVED, min(add(turn, -arrives, unit), waited)
                    leaves = add(turn, service[i], unit)
                    busy = _push(finishing, busy, leaves)
                if capacity < math.inf:
                    present = _push(leaving, present, leaves)
            served = outcome == _SERVED
            wait[i], service[i], fate[i] = waited, service[i] if served else 0.0, outcome
            sojourn[i] = add(waited, service[i], unit)
            waits, sojourns = waits + waited * served, sojourns + sojourn[i] * served
            outcomes[3 + outcome, path] += 1.0
        outcomes[0, path] = offsets[path + 1] - offsets[path]
        outcomes[1, path], outcomes[2, path] = (
            waits / outcomes[3, path],
            sojourns / outcomes[3, path],
        )
