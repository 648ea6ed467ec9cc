"""Who is served next, and who gives up.

Without priorities, `fifo` and `lifo` keep a plain line. Otherwise those waiting are in a heap.
"""

import math

import numpy as np

from variates.jit.compiler import inline
from variates.jit.intrinsics import to_bits
from variates.numerics.maths import log
from variates.processes.networks.loop.accounts import change_queue, end_phase, plus
from variates.processes.networks.loop.containers import (
    insert_behind,
    push,
    remove,
    set_timer,
    take_first,
    unlink,
)
from variates.processes.networks.loop.state import (
    IN_SERVICE,
    LIFO,
    RANDOM,
    WAITING,
    Desk,
    LoopState,
    customer_at,
    node_at,
)
from variates.streams.hashing import split_mix

_RESUMING = -(2.0**52)
"""The order of one who was interrupted is below this, and so first in their class."""


@inline
def join(run: LoopState, desk: Desk, slot: int) -> None:
    customer = customer_at(run.customers, slot)
    resuming, customer.phase = customer.phase == IN_SERVICE, WAITING
    change_queue(run, desk, 1)
    if not desk.is_ranked:
        insert_behind(run, desk.line, 0 if desk.discipline == LIFO else desk.line.last, slot)
        return
    run.sequence += 1
    order = float(-run.sequence if desk.discipline == LIFO else run.sequence)
    if resuming:
        order = _RESUMING - run.sequence
    elif not desk.has_priority:
        # Exponential clocks have no memory, so each who waits is as likely to ring first.
        order = desk.raffle - log(customer.ticket)
    desk.queue = push(run, desk.queue, 2 * slot, customer.priority, order)


@inline
def _any_of_the_best(run: LoopState, root: int) -> int:
    """One of the nodes that tie with the root, at random. They form a tree of their own."""
    node, came_from, winner, best = root, 0, root, np.uint64(0)
    run.sequence += 1
    while node:
        here, key = node_at(run.nodes, node), node_at(run.nodes, root).key
        left = here.left if node_at(run.nodes, here.left).key == key else 0
        right = here.right if node_at(run.nodes, here.right).key == key else 0
        following = here.parent
        if came_from == here.parent:
            lot = split_mix(to_bits(customer_at(run.customers, node >> 1).ticket), run.sequence)
            winner, best = (node, lot) if lot >= best else (winner, best)
            following = left if left else right if right else following
        elif came_from == left and right:
            following = right
        node, came_from = following, node
        run.fuel -= 1
    return winner


@inline
def _watch_patience(run: LoopState, desk: Desk, station: int) -> None:
    time = node_at(run.nodes, desk.expiring).key if desk.expiring else math.inf
    set_timer(run, run.patience_timers, station, time)


@inline
def start_patience(run: LoopState, desk: Desk, slot: int, patience: float) -> None:
    customer = customer_at(run.customers, slot)
    customer.is_impatient = True
    desk.expiring = push(run, desk.expiring, 2 * slot + 1, plus(run, run.now, patience), 0.0)
    _watch_patience(run, desk, customer.station)


@inline
def _stop_waiting(run: LoopState, desk: Desk, slot: int) -> None:
    customer = customer_at(run.customers, slot)
    if desk.is_ranked:
        desk.queue = remove(run, desk.queue, 2 * slot)
    if customer.is_impatient:
        customer.is_impatient = False
        desk.expiring = remove(run, desk.expiring, 2 * slot + 1)
        _watch_patience(run, desk, customer.station)
    change_queue(run, desk, -1)
    customer.waited += run.now - customer.since
    desk.waiting_time += end_phase(run, customer)


@inline
def take_next(run: LoopState, desk: Desk) -> int:
    """Of those waiting, the one whose turn it is."""
    if desk.is_ranked:
        slot, desk.raffle = desk.queue >> 1, node_at(run.nodes, desk.queue).order
        if desk.discipline == RANDOM and desk.has_priority and desk.raffle > _RESUMING:
            slot = _any_of_the_best(run, desk.queue) >> 1
    else:
        slot = take_first(run, desk.line)
    _stop_waiting(run, desk, slot)
    return slot


@inline
def take_impatient(run: LoopState, desk: Desk) -> int:
    """The one whose patience ends first."""
    slot = desk.expiring >> 1
    if not desk.is_ranked:
        unlink(run, desk.line, slot)
    _stop_waiting(run, desk, slot)
    return slot
