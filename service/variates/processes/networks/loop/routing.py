"""Moving on after a service: the choice at a fork, holding, and deadlock."""

from variates.jit.compiler import inline
from variates.processes.networks.loop.accounts import close_visit, end_phase, release
from variates.processes.networks.loop.containers import insert_behind, insert_by_turn, take_first
from variates.processes.networks.loop.schedules import awaits_a_shift
from variates.processes.networks.loop.servers import unsettle
from variates.processes.networks.loop.state import (
    EXIT,
    FIRST_FORK,
    HELD,
    LoopState,
    customer_at,
    desk_at,
    link_at,
)

_NO_TURN = 2**62


@inline
def emptiest(run: LoopState, fork: int) -> int:
    """The station with the fewest present, counting those who were just sent there."""
    best, fewest = 0, _NO_TURN
    start, stop = link_at(run.forks, FIRST_FORK - fork), link_at(run.forks, FIRST_FORK - fork + 1)
    for place in range(start.to, stop.to):
        station = link_at(run.forks, place).to
        desk = desk_at(run.desks, station)
        present = min(desk.present + desk.chosen, desk.capacity)
        best, fewest = (station, present) if present < fewest else (best, fewest)
    return best


@inline
def offer_place(run: LoopState, station: int) -> None:
    """Note that one who is held for this station may be able to enter."""
    desk = desk_at(run.desks, station)
    if desk.held_for.first and not desk.is_opening:
        desk.is_opening, desk.next_opening, run.opening = True, run.opening, station + 1


@inline
def _choose_at_forks(run: LoopState) -> None:
    slot = run.ended.first
    while slot:
        customer = customer_at(run.customers, slot)
        if customer.next <= FIRST_FORK:
            customer.next = emptiest(run, customer.next)
        if customer.next != EXIT:
            desk_at(run.desks, customer.next).chosen += 1
        slot = customer.behind


@inline
def route(run: LoopState) -> None:
    """Send on all whose services have just ended. None of them counts as present any more.

    One who is bound for a station that holds is held for now, until `admit` finds room. One who
    returns to the same such station keeps their place in it.
    """
    if run.has_forks:
        _choose_at_forks(run)
    run.first_fresh_turn = run.sequence + 1
    while run.ended.first:
        slot = take_first(run, run.ended)
        customer = customer_at(run.customers, slot)
        desk, target = desk_at(run.desks, customer.station), desk_at(run.desks, customer.next)
        run.sequence += 1
        customer.turn, target.chosen = run.sequence, 0
        if target.holds:
            desk.present += 1
            if customer.next != customer.station:
                customer.phase, desk.held = HELD, desk.held + 1
                insert_behind(run, target.held_for, target.held_for.last, slot)
                offer_place(run, customer.next)
                continue
        close_visit(run, desk, customer)
        offer_place(run, customer.station)
        if customer.next == EXIT:
            release(run, slot)
        else:
            customer.has_place = target.holds
            insert_behind(run, run.routed, run.routed.last, slot)


@inline
def admit(run: LoopState) -> None:
    """Give each free place to the first who is held for it, which frees a place in turn.

    One whose service has only just ended was never really held, and so is a routed arrival.
    """
    while run.opening:
        target = desk_at(run.desks, run.opening - 1)
        run.opening, target.is_opening = target.next_opening, False
        while target.held_for.first and target.present < target.capacity:
            slot = take_first(run, target.held_for)
            customer = customer_at(run.customers, slot)
            desk = desk_at(run.desks, customer.station)
            target.present, customer.has_place = target.present + 1, True
            desk.present, desk.held = desk.present - 1, desk.held - 1
            desk.held_time += end_phase(run, customer)
            close_visit(run, desk, customer)
            unsettle(run, customer.station)
            offer_place(run, customer.station)
            is_fresh = customer.turn >= run.first_fresh_turn
            insert_by_turn(run, run.routed if is_fresh else run.admitted, slot)
    run.first_fresh_turn = _NO_TURN


@inline
def is_deadlocked(run: LoopState) -> bool:
    """Whether some stations can free no place but by sending a held customer to one another."""
    stuck = 0
    for station in range(run.stations):
        desk = desk_at(run.desks, station)
        desk.is_stuck = desk.held > 0 and not (
            desk.serving or desk.expiring or awaits_a_shift(desk)
        )
        stuck += desk.is_stuck
    before = 0
    while stuck > 1 and stuck != before:
        before = stuck
        for station in range(run.stations):
            target = desk_at(run.desks, station)
            slot = 0 if target.is_stuck else target.held_for.first
            while slot:
                customer = customer_at(run.customers, slot)
                desk, slot = desk_at(run.desks, customer.station), customer.behind
                stuck, desk.is_stuck = stuck - desk.is_stuck, False
        run.fuel -= run.stations
    return stuck > 1
