"""The loop itself: the order of things within an instant, and the pauses."""

import math

from variates.core.arrays import Ints, Matrix
from variates.jit.compiler import inline, kernel
from variates.jit.intrinsics import copy_items, to_bits
from variates.processes.networks.loop.accounts import (
    count_the_present,
    instant_of,
    is_counted,
    lose,
    open_visit,
    report,
)
from variates.processes.networks.loop.containers import (
    earliest,
    insert_by_turn,
    take_first,
    whose_timer,
)
from variates.processes.networks.loop.disciplines import join, start_patience, take_impatient
from variates.processes.networks.loop.routing import (
    admit,
    emptiest,
    is_deadlocked,
    offer_place,
    route,
)
from variates.processes.networks.loop.schedules import (
    awaits_a_shift,
    change_shift,
    count_duty,
    watch_schedule,
)
from variates.processes.networks.loop.servers import (
    end_service,
    serve_at_once,
    share_out,
    start_services,
    unsettle,
)
from variates.processes.networks.loop.state import (
    ABANDONED,
    BLOCKED,
    FIRST_FORK,
    SHARING,
    WAITING,
    LoopState,
    card_at,
    customer_at,
    desk_at,
    hand_at,
    link_at,
    run_at,
    timer_at,
)

DONE, NEEDS_CARDS, NEEDS_CUSTOMERS, NEEDS_SLOTS, NEEDS_LOG, NEEDS_FUEL = range(6)

_TURNS_A_STATION = 2**48


@inline
def _set_clock(run: LoopState, time: float) -> None:
    run.now, run.counted = time, max(time, run.warmup)
    run.due = instant_of(run, time)


@inline
def _begin_path(run: LoopState) -> None:
    """The stations are as new already."""
    for place in range(2 * run.leaves):
        for timers in (run.end_timers, run.shift_timers, run.patience_timers):
            timer_at(timers, place).bits = to_bits(math.inf)
    for station in range(run.stations):
        watch_schedule(run, station)
    _set_clock(run, 0.0)
    run.sequence = run.entered = run.visits = run.free_slot = run.used_slots = run.completed = 0
    run.totals, run.deadlock_time, run.has_begun = 0.0, math.nan, True


@inline
def _end_services(run: LoopState) -> None:
    while earliest(run.end_timers) <= run.due:
        station = whose_timer(run.end_timers)
        slot = end_service(run, station)
        customer = customer_at(run.customers, slot)
        customer.ended, customer.turn = run.now, customer.turn + station * _TURNS_A_STATION
        desk = desk_at(run.desks, station)
        desk.present -= 1
        if desk.waiting or not run.is_plain or desk.discipline == SHARING:
            unsettle(run, station)
        insert_by_turn(run, run.ended, slot)


@inline
def _settle(run: LoopState) -> None:
    while run.unsettled:
        station = run.unsettled - 1
        desk = desk_at(run.desks, station)
        run.unsettled, desk.is_unsettled = desk.next_unsettled, False
        start_services(run, station)
        if run.can_deadlock and desk.held and not desk.serving:
            run.may_be_deadlocked = True


@inline
def _abandon(run: LoopState) -> None:
    while earliest(run.patience_timers) <= run.due:
        station = whose_timer(run.patience_timers)
        desk = desk_at(run.desks, station)
        lose(run, take_impatient(run, desk), float(ABANDONED))
        desk.present -= 1
        desk.abandoned += is_counted(run)
        unsettle(run, station)
        offer_place(run, station)


@inline
def _enter(run: LoopState) -> int:
    """Give a slot to the next customer from outside."""
    slot = run.free_slot
    if slot:
        run.free_slot = customer_at(run.customers, slot).behind
    else:
        slot = run.used_slots = run.used_slots + 1
    customer, to = customer_at(run.customers, slot), hand_at(run.hands, run.next_hand).to
    customer.hand, customer.number, customer.entered = run.next_hand, run.entered, run.now
    customer.next = emptiest(run, to) if to <= FIRST_FORK else to
    customer.has_place = customer.is_impatient = customer.is_tallied = False
    customer.phase = WAITING
    run.next_hand, run.entered = run.next_hand + 1, run.entered + 1
    return slot


@inline
def _play_card(run: LoopState, holder: int, station: int) -> int:
    """The customer's card for a visit to this station, or -1 if they have none."""
    if run.has_forks:
        top = link_at(run.tops, holder * run.stations + station)
        card = top.to
        top.to = card_at(run.cards, card).later if card >= 0 else -1
        return card
    hand = hand_at(run.hands, holder)
    if hand.card == hand.stop:
        return -1
    hand.card += 1
    return hand.card - 1


@inline
def _arrive(run: LoopState, slot: int, place: int) -> None:
    customer, card = customer_at(run.customers, slot), card_at(run.cards, place)
    desk = desk_at(run.desks, customer.next)
    customer.station, customer.next = customer.next, card.next
    customer.arrived = customer.since = run.now
    customer.card = place
    open_visit(run, customer)
    if not customer.has_place:
        if desk.present >= desk.capacity:
            desk.blocked += is_counted(run)
            lose(run, slot, float(BLOCKED))
            return
        desk.present += 1
    customer.service = customer.remaining = card.service
    customer.waited, customer.priority, customer.ticket = 0.0, card.priority, card.ticket
    is_free = desk.serving + desk.held < desk.servers and desk.discipline != SHARING
    if is_free and not customer.has_place:
        serve_at_once(run, desk, slot)
        return
    customer.phase = WAITING
    join(run, desk, slot)
    if desk.has_patience:
        start_patience(run, desk, slot, card.patience)
    if customer.has_place or desk.preempts or desk.discipline == SHARING:
        unsettle(run, customer.station)


@inline
def _move_clock(run: LoopState, next_entry: float) -> float:
    """Go to the next instant. Gives the time of the first event inside, or -1 if the path ends."""
    if run.may_be_deadlocked:
        run.may_be_deadlocked = False
        if math.isnan(run.deadlock_time) and is_deadlocked(run):
            run.deadlock_time = run.now
    moves = others = earliest(run.end_timers)
    if not run.is_plain:
        moves = min(moves, earliest(run.patience_timers))
        others = min(moves, earliest(run.shift_timers))
    time = min(others, next_entry)
    if time > run.horizon and time > instant_of(run, run.horizon):
        has_work = min(moves, next_entry) < math.inf
        for station in range(0 if has_work else run.stations):
            has_work |= awaits_a_shift(desk_at(run.desks, station))
        if not (run.drains and has_work and time < math.inf):
            return -1.0
    _set_clock(run, time)
    return others


@inline
def _end_path(run: LoopState, offsets: Ints, outcomes: Matrix) -> None:
    _set_clock(run, max(run.now, run.horizon))
    for station in range(run.stations):
        count_duty(run, desk_at(run.desks, station))
        share_out(run, desk_at(run.desks, station))
    count_the_present(run)
    report(run, offsets, outcomes)


@inline
def _change_shifts(run: LoopState) -> None:
    while earliest(run.shift_timers) <= run.due and run.fuel >= 0:
        station = whose_timer(run.shift_timers)
        change_shift(run, station)
        unsettle(run, station)


@kernel
def advance(
    address: int, desks: tuple[Ints, Ints], stops: Ints, offsets: Ints, outcomes: Matrix
) -> int:
    """Run paths until all are `DONE`, or until the run at this address needs something.

    Each turn of the loop does the first kind of thing that is due. `desks` are the stations'
    memory, and what it holds at time 0.
    """
    run = run_at(address, 0)
    while True:
        if not run.has_begun:
            if run.path + 1 == offsets.size:
                return DONE
            copy_items(desks[0], 0, desks[1], 0, desks[0].size)
            _begin_path(run)
        slot, stop = run.arriving, stops[run.path]
        while not slot:
            if earliest(run.end_timers) <= run.due:
                _end_services(run)
                route(run)
            if not run.is_plain:
                admit(run)
                if run.admitted.first:
                    slot = take_first(run, run.admitted)
                    break
                _change_shifts(run)
            if run.fuel < 0:
                return NEEDS_FUEL
            if run.unsettled:
                _settle(run)
                if earliest(run.end_timers) <= run.due:
                    continue
            if not run.is_plain and earliest(run.patience_timers) <= run.due:
                _abandon(run)
                continue
            if run.routed.first:
                slot = take_first(run, run.routed)
                break
            next_entry = math.inf
            if run.next_hand < stop:
                next_entry = hand_at(run.hands, run.next_hand).time
            elif run.more_to_come:
                return NEEDS_CUSTOMERS
            if next_entry > run.due:
                others = _move_clock(run, next_entry)
                if others < 0:
                    _end_path(run, offsets, outcomes)
                    break
                if others <= run.due:
                    continue
            if not run.free_slot and run.used_slots + 1 == run.slots:
                return NEEDS_SLOTS
            slot = _enter(run)
        if not slot:
            continue
        run.arriving, customer = slot, customer_at(run.customers, slot)
        if run.log_size and run.logged == run.log_size:
            return NEEDS_LOG
        card = _play_card(run, customer.hand, customer.next)
        if card < 0:
            return NEEDS_CARDS
        _arrive(run, slot, card)
        run.arriving = 0
