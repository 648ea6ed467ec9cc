"""The waits of a first-come, first-served queue, and their steady-state theory."""

import math
from typing import Any

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix
from variates.jit.compiler import inline, kernel
from variates.numerics import incomplete
from variates.numerics.units import Unit, add, in_units, of_multiple

Line = tuple[Floats, Floats, Floats, Floats]
"""The series `t`, `wait`, `service` and `sojourn`."""


@inline
def _summarise(path: int, count: int, waits: float, sojourns: float, outcomes: Matrix) -> None:
    outcomes[0, path] = count
    outcomes[1, path] = waits / count if count else math.nan
    outcomes[2, path] = sojourns / count if count else math.nan


@kernel
def serve_singly(offsets: Ints, line: Line, timed: bool, outcomes: Matrix) -> None:
    """Lindley's recursion. `wait` arrives holding the gaps, which are summed unless `timed`."""
    t, wait, service, sojourn = line
    for path in range(offsets.size - 1):
        clock = ahead = waits = sojourns = 0.0
        for i in range(np.uint64(offsets[path]), np.uint64(offsets[path + 1])):
            gap = wait[i]
            clock += gap
            own = ahead - gap
            own = own if own > 0.0 else 0.0
            ahead = own + service[i]
            t[i], wait[i], sojourn[i] = t[i] if timed else clock, own, ahead
            waits, sojourns = waits + own, sojourns + ahead
        _summarise(path, offsets[path + 1] - offsets[path], waits, sojourns, outcomes)


@inline
def _replace_least(heap: Floats, value: float) -> None:
    place, child = 0, 1
    while child < heap.size:
        child += child + 1 < heap.size and heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = value


@kernel
def serve_jointly(
    offsets: Ints, line: Line, timed: bool, servers: Ints, unit: Unit, outcomes: Matrix
) -> None:
    """Each customer takes the server that is free first. Otherwise as `serve_singly`.

    With a unit, in which the gaps and services must be countable, it works in whole units.
    """
    t, wait, service, sojourn = line
    room = np.empty(t.size)
    for path in range(offsets.size - 1):
        count = offsets[path + 1] - offsets[path]
        free = room[: min(count, servers[path])]
        for server in range(free.size):
            free[server] = 0.0
        clock = waits = sojourns = 0.0
        for i in range(np.uint64(offsets[path]), np.uint64(offsets[path + 1])):
            if unit[0]:
                clock, work = clock + in_units(wait[i], unit), in_units(service[i], unit)
            else:
                clock, work = t[i] if timed else clock + wait[i], service[i]
                t[i] = clock
            begins = max(free[0], clock)
            _replace_least(free, begins + work)
            wait[i], sojourn[i] = begins - clock, (begins - clock) + work
            if unit[0]:
                wait[i], sojourn[i] = of_multiple(wait[i], unit), of_multiple(sojourn[i], unit)
            waits, sojourns = waits + wait[i], sojourns + sojourn[i]
        _summarise(path, count, waits, sojourns, outcomes)


@kernel
def serve_with_ties(offsets: Ints, line: Line, unit: Unit, servers: Ints, outcomes: Matrix) -> None:
    """`serve_jointly` for when a customer can arrive just as a server comes free. `t` is given.

    The clock starts again after as many customers as there are servers, and keeps what each sum
    loses, so that a wait is as precise late in a path as early.
    """
    t, wait, service, sojourn = line
    room = np.empty(t.size)
    for path in range(offsets.size - 1):
        count = offsets[path + 1] - offsets[path]
        free = room[: min(count, servers[path])]
        for server in range(free.size):
            free[server] = 0.0
        clock = lost = waits = sojourns = 0.0
        since_restart = 0
        for i in range(offsets[path], offsets[path + 1]):
            lost += min(clock, wait[i]) - ((clock + wait[i]) - max(clock, wait[i]))
            clock += wait[i]
            now = clock + lost
            since_restart += 1
            wait[i] = max(add(free[0], -now, unit), 0.0)
            sojourn[i] = add(wait[i], service[i], unit)
            if since_restart == servers[path]:
                for server in range(free.size):
                    free[server] = max(add(free[server], -now, unit), 0.0)
                clock, lost, now, since_restart = 0.0, 0.0, 0.0, 0
            _replace_least(free, now + sojourn[i])
            waits, sojourns = waits + wait[i], sojourns + sojourn[i]
        _summarise(path, count, waits, sojourns, outcomes)


def erlang_c(servers: int, load: float) -> float:
    """The chance of waiting in an M/M/c queue whose offered `load` is below its servers."""
    c = np.array([float(servers)])
    all_busy = incomplete.log_poisson_masses(c, load) - math.log1p(-load / servers)
    return float(1 / (1 + np.exp(incomplete.gamma_tails(c, load).upper - all_busy))[0])


def steady_state(
    rate: float, mean: float, variance: float, servers: int, memoryless: bool
) -> dict[str, Any]:
    """For Poisson arrivals: the Pollaczek-Khinchine wait on one server, or Erlang's on several."""
    load, chance, wait = rate * mean, math.nan, math.nan
    if load < servers == 1:
        chance, wait = load, rate * (variance + mean * mean) / (2 * (1 - load))
    elif load < servers and memoryless:
        chance = erlang_c(servers, load)
        wait = chance * mean / (servers - load)
    return {"wait_probability": chance, "mean_wait": wait, "mean_sojourn": wait + mean}
