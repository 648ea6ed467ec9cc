"""Lindley's recursion, for a network that is one plain server.

Nobody there is overtaken, so each visit is settled as it arrives, at a third of the event loop's
cost. It gives the loop's own values, through the loop's own accounts.
"""

import math

from variates.core.arrays import Floats, Ints, Matrix
from variates.jit.compiler import inline, kernel
from variates.processes.networks.loop.accounts import instant_of, plus, report
from variates.processes.networks.loop.state import (
    SERVED,
    UNFINISHED,
    Desk,
    LoopState,
    desk_at,
    run_at,
    visit_at,
)


@inline
def _log(run: LoopState, holder: int, arrives: float, starts: float, service: float) -> None:
    row, is_done = (
        visit_at(run.log, run.logged),
        run.now <= instant_of(run, run.horizon) or run.drains,
    )
    known = 0.0 if is_done else math.nan
    row.t, row.station, row.customer, row.hand = arrives, 0.0, run.entered, holder
    row.wait, row.service, row.held = starts - arrives + known, service + known, known
    row.total, row.ended = run.now - arrives + known, run.now
    row.fate, run.logged = SERVED if is_done else UNFINISHED, run.logged + 1


@inline
def _end_path(run: LoopState, desk: Desk, offsets: Ints, outcomes: Matrix) -> None:
    run.now = max(run.now, run.horizon) if run.drains else run.horizon
    desk.duty, run.completed, run.deadlock_time = run.now - run.warmup, desk.served, math.nan
    report(run, offsets, outcomes)
    desk.waiting_time = desk.service_time = desk.waits = desk.sojourns = run.now = run.totals = 0.0
    desk.served = desk.max_queue = run.entered = 0


@kernel
def serve_in_order(
    address: int, line: tuple[Floats, Floats, Floats], stops: Ints, offsets: Ints, outcomes: Matrix
) -> None:
    """`line` has the customers' times, their services, and the starts of those and earlier ones.

    `run.now` is when the server is next free. Path i has the customers before `stops[i]`.
    """
    run, (times, services, starts) = run_at(address, 0), line
    desk, earlier, first = desk_at(run.desks, 0), starts.size - times.size, 0
    end = math.inf if run.drains else run.horizon
    last = instant_of(run, end)
    for stop in stops:
        for i in range(first, stop):
            arrives, service = times[i], services[i]
            begins = max(run.now, arrives)
            if arrives < run.now <= instant_of(run, arrives):
                begins = arrives
            run.now = plus(run, begins, service)
            counted, starts[earlier + i] = max(arrives, run.warmup), begins
            # More than m wait just after this arrival if the one m places ahead has not started.
            while desk.max_queue <= min(run.entered, earlier + i) and (
                starts[earlier + i - desk.max_queue] > counted
            ):
                desk.max_queue += 1
            middle = min(max(begins, run.warmup), end)
            desk.waiting_time += middle - counted
            desk.service_time += min(max(run.now, run.warmup), end) - middle
            if instant_of(run, run.now) >= run.warmup and run.now <= last:
                desk.served += 1
                desk.waits += begins - arrives
                desk.sojourns += begins - arrives + service
                run.totals += run.now - arrives
            if run.log_size:
                _log(run, i, arrives, begins, service)
            run.entered += 1
        first = stop
        if not run.more_to_come:
            _end_path(run, desk, offsets, outcomes)
