"""Starting, interrupting and ending services.

Under sharing, all who are served progress alike. So a station keeps one figure for the work done,
and a service ends when that has grown by its own amount.
"""

import math

from variates.jit.compiler import inline
from variates.jit.structs import prefetch
from variates.processes.networks.loop.accounts import end_phase, plus
from variates.processes.networks.loop.containers import push, remove, set_timer
from variates.processes.networks.loop.disciplines import join, take_next
from variates.processes.networks.loop.state import (
    IN_SERVICE,
    SHARING,
    Desk,
    LoopState,
    card_at,
    customer_at,
    desk_at,
    hand_at,
    node_at,
)

_SLOTS_IN_CACHE = 1000


@inline
def unsettle(run: LoopState, station: int) -> None:
    """Note that a service may be able to start there."""
    desk = desk_at(run.desks, station)
    if not desk.is_unsettled:
        desk.is_unsettled, desk.next_unsettled, run.unsettled = True, run.unsettled, station + 1


@inline
def share_out(run: LoopState, desk: Desk) -> None:
    """Bring a sharing station's work up to the present."""
    progress = desk.speed * plus(run, run.now, -desk.speed_since)
    desk.work_done = plus(run, desk.work_done, progress) if desk.serving else 0.0
    busy = desk.speed * desk.sharers
    desk.shared_time += busy * (run.counted - max(desk.speed_since, run.warmup))
    desk.speed_since = run.now


@inline
def _look_ahead(run: LoopState, desk: Desk) -> None:
    """In a large network, what a station's next end of service needs has long left the cache."""
    if run.used_slots > _SLOTS_IN_CACHE:
        customer = customer_at(run.customers, desk.finishing >> 1)
        prefetch(customer)
        prefetch(hand_at(run.hands, customer.hand))
        prefetch(card_at(run.cards, customer.card + 1))
        prefetch(customer_at(run.customers, desk.line.first))
        prefetch(node_at(run.nodes, 2 * desk.line.first))


@inline
def _watch_ends(run: LoopState, desk: Desk, station: int) -> None:
    time = node_at(run.nodes, desk.finishing).key if desk.finishing else math.inf
    if desk.discipline == SHARING:
        desk.sharers, desk.speed = desk.serving, desk.servers / max(desk.serving + desk.held, 1)
        desk.speed = min(desk.speed, 1.0)
        left = max(plus(run, time, -desk.work_done), 0.0)
        time = plus(run, run.now, left / desk.speed) if desk.speed else math.inf
    set_timer(run, run.end_timers, station, time)
    _look_ahead(run, desk)


@inline
def _stop_serving(run: LoopState, desk: Desk, slot: int) -> None:
    desk.finishing = remove(run, desk.finishing, 2 * slot)
    if desk.preempts:
        desk.victims = remove(run, desk.victims, 2 * slot + 1)
    desk.serving -= 1
    desk.service_time += end_phase(run, customer_at(run.customers, slot))


@inline
def end_service(run: LoopState, station: int) -> int:
    """Of the customer who is first to finish there."""
    desk = desk_at(run.desks, station)
    slot = desk.finishing >> 1
    if desk.discipline == SHARING:
        share_out(run, desk)
        desk.work_done = node_at(run.nodes, 2 * slot).key
    _stop_serving(run, desk, slot)
    _watch_ends(run, desk, station)
    return slot


@inline
def _frees_a_server(run: LoopState, desk: Desk) -> bool:
    """Interrupt the least urgent service, if one who is more urgent could then start."""
    if not desk.victims or desk.serving + desk.held > desk.servers:
        return False
    slot = desk.victims >> 1
    victim = customer_at(run.customers, slot)
    if node_at(run.nodes, desk.queue).key >= victim.priority:
        return False
    victim.remaining = plus(run, node_at(run.nodes, 2 * slot).key, -run.now)
    _stop_serving(run, desk, slot)
    join(run, desk, slot)
    return True


@inline
def _begin_service(run: LoopState, desk: Desk, slot: int, clock: float) -> None:
    customer = customer_at(run.customers, slot)
    run.sequence += 1
    customer.phase, customer.turn, desk.serving = IN_SERVICE, run.sequence, desk.serving + 1
    ends, order = plus(run, clock, customer.remaining), float(run.sequence)
    desk.finishing = push(run, desk.finishing, 2 * slot, ends, order)
    if desk.preempts:
        desk.victims = push(run, desk.victims, 2 * slot + 1, -customer.priority, -order)


@inline
def serve_at_once(run: LoopState, desk: Desk, slot: int) -> None:
    """One who finds a server free, at a station that does not share."""
    _begin_service(run, desk, slot, run.now)
    time = node_at(run.nodes, desk.finishing).key
    set_timer(run, run.end_timers, customer_at(run.customers, slot).station, time)


@inline
def start_services(run: LoopState, station: int) -> None:
    """As many as can start there."""
    desk = desk_at(run.desks, station)
    shares, clock = desk.discipline == SHARING, run.now
    if shares:
        share_out(run, desk)
        clock = desk.work_done
    has_changed = shares
    while desk.waiting and (
        desk.serving + desk.held < desk.servers or shares or _frees_a_server(run, desk)
    ):
        _begin_service(run, desk, take_next(run, desk), clock)
        has_changed = True
    if has_changed:
        _watch_ends(run, desk, station)
