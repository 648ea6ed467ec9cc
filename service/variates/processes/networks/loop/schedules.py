"""Changes of shift. None interrupts a service."""

import math

from variates.jit.compiler import inline
from variates.processes.networks.loop.accounts import plus
from variates.processes.networks.loop.containers import set_timer
from variates.processes.networks.loop.state import SHARING, Desk, LoopState, desk_at, shift_at


@inline
def count_duty(run: LoopState, desk: Desk) -> None:
    desk.duty += desk.servers * (run.counted - max(desk.duty_since, run.warmup))
    desk.duty_since = run.counted


@inline
def watch_schedule(run: LoopState, station: int) -> None:
    """A shift that began before time 0 is due at 0."""
    desk, time = desk_at(run.desks, station), math.inf
    if desk.next_shift <= desk.last_shift:
        time = plus(run, desk.cycle * desk.period, shift_at(run.shifts, desk.next_shift).start)
    set_timer(run, run.shift_timers, station, time if time > 0 else 0.0)


@inline
def change_shift(run: LoopState, station: int) -> None:
    desk = desk_at(run.desks, station)
    count_duty(run, desk)
    shift = shift_at(run.shifts, desk.next_shift)
    desk.servers, desk.peak = shift.servers, shift.peak
    desk.next_shift += 1
    if desk.next_shift > desk.last_shift and desk.period:
        desk.next_shift, desk.cycle = desk.first_shift, desk.cycle + 1
    watch_schedule(run, station)
    run.fuel -= 8


@inline
def awaits_a_shift(desk: Desk) -> bool:
    """Whether some later number of servers would serve one who is there now."""
    if desk.discipline == SHARING:
        return desk.serving > 0 and desk.peak > 0
    return desk.waiting > 0 and desk.peak > desk.held
