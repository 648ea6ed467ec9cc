"""The log of visits, and the totals from which a path's outcomes come."""

import math

from variates.core.arrays import Ints, Matrix
from variates.jit.compiler import inline
from variates.numerics.units import ROUNDING, add, snapped_one
from variates.processes.networks.loop.state import (
    ABSENT,
    EXIT,
    HELD,
    IN_SERVICE,
    SERVED,
    SHARING,
    UNFINISHED,
    WAITING,
    Customer,
    Desk,
    LoopState,
    customer_at,
    desk_at,
    visit_at,
)

STATION_OUTCOMES = {
    "utilisation": "the servers' time in service over their time on duty, or null if infinite",
    "mean_number": "the number present, averaged over time",
    "mean_queue": "the number waiting, averaged over time",
    "max_queue": "the most waiting",
    "mean_wait": "the mean wait of the served visits that end in that time, or null",
    "mean_sojourn": "their mean sojourn, or null",
    "served": "the number of those visits",
    "blocked": "the number who find it full, and are lost",
    "abandoned": "the number who run out of patience",
    "throughput": "the served for each unit of time",
}
"""In the order of `report`, which writes the network's own outcomes after every station's."""
_EACH = len(STATION_OUTCOMES)
_DRIFT = 4 * ROUNDING
"""Bounds the error of a span, as a share of the time at which it ends."""


def outcome_count(stations: int) -> int:
    return _EACH * stations + 4


@inline
def plus(run: LoopState, a: float, b: float) -> float:
    """A sum of times, as on paper."""
    return add(a, b, (run.numerator, run.denominator))


@inline
def instant_of(run: LoopState, time: float) -> float:
    """The latest time that is one instant with this.

    Fixed times that are added to a continuous one can tie on paper, and come this near in floats.
    """
    return time + min(2 * _DRIFT * time, run.slack)


@inline
def is_counted(run: LoopState) -> bool:
    return run.due >= run.warmup


@inline
def end_phase(run: LoopState, customer: Customer) -> float:
    """Gives as much of the phase as came after the warm-up."""
    span, customer.since = run.counted - max(customer.since, run.warmup), run.now
    return span


@inline
def change_queue(run: LoopState, desk: Desk, change: int) -> None:
    """A length counts towards the greatest only if it has lasted for some time."""
    lasted = run.counted > desk.queue_since
    desk.max_queue = max(desk.max_queue, desk.waiting * lasted)
    desk.waiting, desk.queue_since = desk.waiting + change, run.counted


@inline
def open_visit(run: LoopState, customer: Customer) -> None:
    run.visits += 1
    if run.log_size:
        row = visit_at(run.log, run.logged)
        customer.visit, run.logged = run.logged, run.logged + 1
        row.t, row.station, row.customer = run.now, customer.station, customer.number
        row.wait = row.service = row.held = row.total = math.nan
        row.fate, row.hand = UNFINISHED, customer.hand


@inline
def release(run: LoopState, slot: int) -> None:
    customer = customer_at(run.customers, slot)
    customer.phase, customer.behind, run.free_slot = ABSENT, run.free_slot, slot


@inline
def lose(run: LoopState, slot: int, fate: float) -> None:
    """End the visit and the stay of one who is blocked, or runs out of patience."""
    customer = customer_at(run.customers, slot)
    if run.log_size:
        row = visit_at(run.log, customer.visit)
        row.wait, row.ended = run.now - customer.arrived, run.now
        row.service, row.held, row.fate = 0.0, 0.0, fate
    release(run, slot)


@inline
def close_visit(run: LoopState, desk: Desk, customer: Customer) -> None:
    """Of one who has been served, and is leaving the station."""
    wait, held = customer.waited, run.now - customer.ended
    if desk.discipline == SHARING:
        wait = customer.ended - customer.arrived - customer.service
        wait = wait if wait > _DRIFT * customer.ended else 0.0
    total, leaves = run.now - customer.entered, customer.next == EXIT
    if is_counted(run):
        desk.served += 1
        desk.waits += wait
        desk.sojourns += wait + customer.service + held
        run.completed += leaves
        run.totals += total * leaves
    if run.log_size:
        row = visit_at(run.log, customer.visit)
        row.wait, row.service, row.held = wait, customer.service, held
        row.fate, row.total = SERVED, total if leaves else math.nan
        row.ended = run.now


@inline
def _on_paper(run: LoopState, span: float, end: float) -> float:
    unit = run.numerator, run.denominator
    return snapped_one(span, _DRIFT * end, unit) if run.numerator else span


@inline
def _tidy_row(run: LoopState, place: int) -> None:
    """Clear a visit's spans of the rounding of the times that they came from, and sum them."""
    row = visit_at(run.log, place)
    row.wait, row.held = _on_paper(run, row.wait, row.ended), _on_paper(run, row.held, row.ended)
    row.total = _on_paper(run, row.total, row.ended)
    row.sojourn = _on_paper(run, row.wait + row.service + row.held, row.ended)


@inline
def count_the_present(run: LoopState) -> None:
    """At the end of a path."""
    for slot in range(1, run.used_slots + 1):
        customer = customer_at(run.customers, slot)
        desk, span = desk_at(run.desks, customer.station), end_phase(run, customer)
        if customer.phase == WAITING:
            desk.waiting_time += span
        elif customer.phase == IN_SERVICE:
            desk.service_time += span
        elif customer.phase == HELD:
            desk.held_time += span


@inline
def report(run: LoopState, offsets: Ints, outcomes: Matrix) -> None:
    """Write the path's outcomes and its end in the log, and go on to the next."""
    span, path = plus(run, run.now, -run.warmup), run.path
    for place in range(offsets[path], run.logged):
        _tidy_row(run, place)
    run.path, run.has_begun, offsets[path + 1] = path + 1, False, run.logged
    for station in range(run.stations):
        desk, at = desk_at(run.desks, station), _EACH * station
        busy = desk.shared_time if desk.discipline == SHARING else desk.service_time
        outcomes[at, path] = busy / desk.duty if 0 < desk.duty < math.inf else math.nan
        outcomes[at + 1, path] = (desk.waiting_time + desk.service_time + desk.held_time) / span
        outcomes[at + 2, path] = desk.waiting_time / span
        outcomes[at + 3, path] = max(desk.max_queue, desk.waiting)
        outcomes[at + 4, path] = desk.waits / desk.served
        outcomes[at + 5, path] = desk.sojourns / desk.served
        outcomes[at + 6, path] = desk.served
        outcomes[at + 7, path] = desk.blocked
        outcomes[at + 8, path] = desk.abandoned
        outcomes[at + 9, path] = desk.served / span
    at = _EACH * run.stations
    outcomes[at, path] = run.completed
    outcomes[at + 1, path] = run.completed / span
    outcomes[at + 2, path] = run.totals / run.completed
    outcomes[at + 3, path] = run.deadlock_time
