"""The loop itself: the order of things within an instant, and the pauses."""

import math

from variates.core.arrays import Ints, Matrix
from variates.jit.compiler import inline, kernel
from variates.jit.intrinsics import to_bits
from variates.numerics.units import ROUNDING
from variates.processes.networks.loop.accounts import is_counted, lose, open_visit, report
from variates.processes.networks.loop.containers import (
    earliest,
    insert_by_turn,
    take_first,
    whose_timer,
)
from variates.processes.networks.loop.disciplines import join, start_patience, take_impatient
from variates.processes.networks.loop.routing import (
    admit,
    age_the_held,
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
    share_out,
    start_services,
    unsettle,
)
from variates.processes.networks.loop.state import (
    ABANDONED,
    BLOCKED,
    FIRST_FORK,
    WAITING,
    Run,
    card_at,
    customer_at,
    desk_at,
    hand_at,
    link_at,
    run_at,
    timer_at,
)

DONE, NEXT_PATH, NEEDS_CARDS, NEEDS_CUSTOMERS, NEEDS_SLOTS, NEEDS_LOG, NEEDS_FUEL = range(7)

_SAME_INSTANT = 8 * ROUNDING
"""Fixed times that are added to a continuous one tie on paper, and come this near in floats."""
_TURNS_A_STATION = 2**48


@inline
def _set_clock(run: Run, time: float) -> None:
    run.now, run.counted = time, max(time, run.warmup)
    run.due = time + min(_SAME_INSTANT * time, run.slack)


@inline
def _begin_path(run: Run) -> None:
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
def _end_services(run: Run) -> None:
    while earliest(run.end_timers) <= run.due:
        station = whose_timer(run.end_timers)
        slot = end_service(run, station)
        customer = customer_at(run.customers, slot)
        customer.ended, customer.turn = run.now, customer.turn + station * _TURNS_A_STATION
        desk_at(run.desks, station).present -= 1
        unsettle(run, station)
        insert_by_turn(run, run.ended, slot)


@inline
def _settle(run: Run) -> None:
    while run.unsettled:
        station = run.unsettled - 1
        desk = desk_at(run.desks, station)
        run.unsettled, desk.is_unsettled = desk.next_unsettled, False
        start_services(run, station)
        if run.can_deadlock and desk.held and not desk.serving:
            run.may_be_deadlocked = True


@inline
def _abandon(run: Run) -> None:
    while earliest(run.patience_timers) <= run.due:
        station = whose_timer(run.patience_timers)
        desk = desk_at(run.desks, station)
        lose(run, take_impatient(run, desk), float(ABANDONED))
        desk.present -= 1
        desk.abandoned += is_counted(run)
        unsettle(run, station)
        offer_place(run, station)


@inline
def _enter(run: Run) -> int:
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
def _play_card(run: Run, holder: int, station: int) -> int:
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
def _arrive(run: Run, slot: int, place: int) -> None:
    customer, card = customer_at(run.customers, slot), card_at(run.cards, place)
    desk = desk_at(run.desks, customer.next)
    customer.station, customer.next = customer.next, card.next
    customer.arrived = customer.since = run.now
    open_visit(run, customer)
    if not customer.has_place:
        if desk.present >= desk.capacity:
            desk.blocked += is_counted(run)
            lose(run, slot, float(BLOCKED))
            return
        desk.present += 1
    customer.service = customer.remaining = card.service
    customer.waited, customer.priority, customer.ticket = 0.0, card.priority, card.ticket
    join(run, desk, slot, False)
    if desk.has_patience:
        start_patience(run, desk, slot, card.patience)
    unsettle(run, customer.station)


@inline
def _move_clock(run: Run, next_entry: float) -> bool:
    """Go to the next instant, if the path has one."""
    if run.may_be_deadlocked:
        run.may_be_deadlocked = False
        if math.isnan(run.deadlock_time) and is_deadlocked(run):
            run.deadlock_time = run.now
    moves = min(earliest(run.end_timers), earliest(run.patience_timers), next_entry)
    time = min(moves, earliest(run.shift_timers))
    if time > run.horizon + min(_SAME_INSTANT * run.horizon, run.slack):
        has_work = moves < math.inf
        for station in range(0 if has_work else run.stations):
            has_work |= awaits_a_shift(desk_at(run.desks, station))
        if not (run.drains and has_work and time < math.inf):
            return False
    _set_clock(run, time)
    return True


@inline
def _run_path(run: Run, stop: int) -> int:
    """At each step, do the first kind of thing that is due. Hands from `stop` on are not its own."""
    while True:
        slot = run.arriving
        if not slot:
            if earliest(run.end_timers) <= run.due:
                _end_services(run)
                route(run)
            admit(run)
            age_the_held(run)
            if run.admitted.first:
                slot = take_first(run, run.admitted)
        if not slot:
            if run.fuel < 0:
                return NEEDS_FUEL
            if earliest(run.shift_timers) <= run.due:
                station = whose_timer(run.shift_timers)
                change_shift(run, station)
                unsettle(run, station)
                continue
            _settle(run)
            if earliest(run.end_timers) <= run.due:
                continue
            if earliest(run.patience_timers) <= run.due:
                _abandon(run)
                continue
            if run.routed.first:
                slot = take_first(run, run.routed)
        if not slot:
            if run.next_hand == stop and run.more_to_come:
                return NEEDS_CUSTOMERS
            next_entry = (
                hand_at(run.hands, run.next_hand).time if run.next_hand < stop else math.inf
            )
            if next_entry > run.due:
                if _move_clock(run, next_entry):
                    continue
                return NEXT_PATH
            if not run.free_slot and run.used_slots + 1 == run.slots:
                return NEEDS_SLOTS
            slot = _enter(run)
        run.arriving, customer = slot, customer_at(run.customers, slot)
        if run.log_size and run.logged == run.log_size:
            return NEEDS_LOG
        card = _play_card(run, customer.hand, customer.next)
        if card < 0:
            return NEEDS_CARDS
        _arrive(run, slot, card)
        run.arriving = 0


@kernel
def advance(
    address: int, desks: tuple[Ints, Ints], stops: Ints, offsets: Ints, outcomes: Matrix
) -> int:
    """Run paths until all are `DONE`, or the run at this address needs something.

    `desks` are the stations' memory, and what it holds at time 0. Path i has the hands before
    `stops[i]`, and its end in the log is written to `offsets[i + 1]`.
    """
    run = run_at(address, 0)
    while run.path < stops.size:
        if not run.has_begun:
            for i in range(desks[0].size):
                desks[0][i] = desks[1][i]
            _begin_path(run)
        need = _run_path(run, stops[run.path])
        if need != NEXT_PATH:
            return need
        _set_clock(run, max(run.now, run.horizon))
        for station in range(run.stations):
            count_duty(run, desk_at(run.desks, station))
            share_out(run, desk_at(run.desks, station))
        report(run, outcomes)
        run.path, run.has_begun = run.path + 1, False
        offsets[run.path] = run.logged
    return DONE
