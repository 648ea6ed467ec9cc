"""Running the event loop on a batch of paths, and serving it whenever it pauses.

Cards are a pure function of their address. So a customer who runs out is simply dealt again from
where they stand, and no result depends on how many were dealt at once.
"""

from collections.abc import Iterator

import numpy as np

from variates.core import meter
from variates.core.arrays import Ints
from variates.core.errors import LimitError, SpecError, errors_under
from variates.processes.networks.cards import Printer, chances_of, refuse_route
from variates.processes.networks.loop import dealing, event_loop
from variates.processes.networks.loop.lone_server import serve_in_order
from variates.processes.networks.loop.state import (
    ABSENT,
    EXIT,
    Card,
    Customer,
    Hand,
    Link,
    Node,
    Timer,
)
from variates.processes.networks.rosters import ROUTE_KEY, Roster
from variates.processes.networks.sizes import are_running_low, fitted
from variates.processes.networks.workspace import Workspace

COST_OF_A_CARD = 50.0
"""Of dealing it and playing it, apart from its draws."""
_FREE_CARDS = 2**22
_FUEL = 2**18
_COST_OF_FUEL = 3.0
_FUEL_FOR_A_STEP = 8
_MOST_VISITS_AT_AN_INSTANT = 10**6


def _rosters(space: Workspace) -> Iterator[tuple[Roster, bool]]:
    """Each with whether more follow."""
    registrar, sizes = space.setup.registrar, space.setup.sizes
    if sizes.paths_at_once:
        return iter([(registrar.whole(space.batch), False)])
    return registrar.pieces(space.batch, sizes.customers_at_once)


def _stops_of(roster: Roster, paths: int) -> Ints:
    return np.searchsorted(roster.paths, np.arange(paths), side="right")


def simulate_lone_server(space: Workspace) -> None:
    """The network must be `is_lone_server`."""
    setup, run, starts = space.setup, space.run, np.empty(0)
    (station,) = setup.plan.stations
    for roster, run["more_to_come"] in _rosters(space):
        times, stops = roster.columns["t"], _stops_of(roster, space.batch.size)
        meter.charge(COST_OF_A_CARD / 4 * times.size)
        services = times
        if times.size:
            visits = setup.registrar.addresses(space.batch, roster).children(0, 1)
            visits = visits._replace(
                rows=roster.rows(space.batch) if setup.stations[0].uses_rows else None
            )
            with errors_under("stations", station, "service"):
                role = visits.role("stations", station, "service", *setup.registrar.groups[0])
                services = setup.stations[0].service.draw(role)
        if run["log_size"] and run["logged"] + times.size > run["log_size"]:
            space.lengthen_log(2 * run["logged"] + times.size)
        waiting = starts[starts.size - space.desks.view(setup.tables.desks.dtype)[1]["max_queue"] :]
        starts = np.concatenate([waiting, times])
        space.reserve(starts.nbytes)
        serve_in_order(
            space.address, (times, services, starts), stops, space.offsets, space.outcomes
        )
        space.check_log()
        space.match_visits(roster)


class Simulation:
    def __init__(self, space: Workspace) -> None:
        self._space, self._run, self._arrays = space, space.run, space.arrays
        self._plan, self._sizes = space.setup.plan, space.setup.sizes
        for name in ("end_timers", "shift_timers", "patience_timers"):
            space.provide(name, Timer, 2 * self._run["leaves"])
        space.provide("visits_dealt", Link, self._plan.size)
        self._provide_slots(64)
        cards = min(self._sizes.cards_at_once, self._sizes.visits * space.batch.size)
        self._run["deck_size"] = space.provide("cards", Card, int(1.3 * cards) + 64).size
        self._past = np.zeros((0, self._plan.size), np.uint32)
        """For each slot, the visits to each station that its cards no longer show."""
        self._roster = Roster(np.empty(0, np.int64), {})
        self._standstill = -1, 0.0, 0
        """The path and time at which cards last ran out, and its visits when they first did so."""

    def _provide_slots(self, count: int) -> None:
        had, self._run["slots"] = self._run["slots"], count
        self._space.provide("customers", Customer, count, had)
        self._space.provide("nodes", Node, 2 * count, 2 * had)

    def _present(self) -> Ints:
        used = self._run["used_slots"] if self._run["has_begun"] else 0
        return 1 + np.flatnonzero(self._arrays["customers"]["phase"][1 : used + 1] != ABSENT)

    def _recall(self, slots: Ints) -> tuple[Ints, Ints]:
        """Take back these customers' cards. Gives their rows of `past`, and the cards played."""
        if not (self._plan.has_loops and slots.size):
            return slots[:0], slots[:0]
        if lacking := self._run["slots"] - len(self._past):
            self._space.reserve(4.0 * self._run["slots"] * self._plan.size)
            self._past = np.pad(self._past, [(0, lacking), (0, 0)])
        dealing.tally(self._space.address, slots, self._past, played := np.empty_like(slots))
        return slots, played

    def _resume_hands(self, slots: Ints, played: Ints) -> Ints:
        customers, hands, run = self._arrays["customers"], self._arrays["hands"], self._run
        holders = customers["hand"][slots]
        hands["to"][holders] = customers["next"][slots]
        if self._plan.has_loops:
            hands["depth"][holders] = self._sizes.further_depths(played, run["visits"], run["now"])
        return holders

    def _deal(self, holders: Ints, rows: Ints, start: int) -> None:
        progress, space = np.array([0, start, 0]), self._space
        arguments = space.address, holders, rows, self._past, self._chances, progress
        while (fault := dealing.deal(*arguments)) == dealing.OUT_OF_CARDS:
            cards = space.provide("cards", Card, 2 * self._run["deck_size"], progress[1])
            self._run["deck_size"] = cards.size
            remedy = "so many visits lie ahead at once; use fewer customers or stations"
            space.limits.enforce("max_points", (cards.size - _FREE_CARDS) / 2, remedy)
        if fault != dealing.DEALT:
            customer = self._roster.rows(space.batch).take(holders[progress[:1]])
            refuse_route(self._plan, fault, customer, customer.place(0))
        _, self._deck_end, count = progress.tolist()
        meter.charge(COST_OF_A_CARD * count)
        ends = np.zeros(self._plan.size * self._run["groups_each"], np.int64)
        dealing.sort_cards(space.address, holders, ends, listed := np.empty((5, count), np.int64))
        self._printer.fill(self._arrays["cards"], ends, listed)

    def _welcome(self, rosters: Iterator[tuple[Roster, bool]]) -> None:
        """Deal to the next customers, and again to those who are present."""
        slots, space, parts, count = self._present(), self._space, [], 0
        space.match_visits(self._roster)
        for part, self._run["more_to_come"] in rosters:
            parts.append(part)
            if (count := count + part.paths.size) > slots.size:  # or dealing again would dominate
                break
        rows, played = self._recall(slots)
        if slots.size:
            holders = self._arrays["customers"]["hand"]
            parts.append(self._roster.take(holders[slots]))
            holders[slots] = count + np.arange(slots.size)
        self._roster = roster = Roster.joined(parts)
        self._stops = np.minimum(_stops_of(roster, space.batch.size), count)
        hands = space.provide("hands", Hand, size := roster.paths.size)
        times, addressed = roster.columns["t"], space.setup.registrar.addresses(space.batch, roster)
        keys = roster.columns.get(ROUTE_KEY, times).view(np.int64)
        customers, addresses = (times, roster.columns["source"], keys), addressed.addresses.listed()
        dealing.seat(space.address, customers, addresses[:], self._sizes.depths)
        if self._plan.has_forks:
            space.provide("tops", Link, size * self._plan.size)
        self._printer = Printer(
            self._plan,
            space.setup.stations,
            space.setup.registrar.groups,
            addressed,
            roster.rows(space.batch),
        )
        self._chances = chances_of(self._plan.chances.values(), self._printer.rows)
        self._resume_hands(slots, played)
        self._deal(np.arange(size), rows, 0)
        self._spare_from = int(hands["stop"][count - 1]) if count else 0
        self._visits_before = self._run["visits"]
        self._run["next_hand"] = 0

    def _deal_again(self) -> None:
        """To those who are present and running low, or to all of them to tidy the deck."""
        slots, run = self._present(), self._run
        if self._standstill[:2] != (run["path"], run["now"]):
            self._standstill = run["path"], run["now"], run["visits"]
        if run["visits"] - self._standstill[2] > _MOST_VISITS_AT_AN_INSTANT + 100 * slots.size:
            station = self._arrays["customers"]["next"][run["arriving"]]
            detail = f"is in a loop that takes no time, at t = {run['now']:.10g}"
            remedy = "give a service in it some time, or a way out"
            raise SpecError(f"{detail}; {remedy}", "stations", list(self._plan.stations)[station])
        hands, start = self._arrays["hands"], self._deck_end
        holders = self._arrays["customers"]["hand"][slots]
        was_brief = run["visits"] - self._visits_before < self._sizes.cards_at_once / 2
        if self._plan.has_forks or start - self._spare_from > 3 * self._sizes.budget(slots.size):
            start = 0 if run["next_hand"] == self._stops[-1] else self._spare_from
            self._spare_from, hands["room"][holders] = start, 0
        else:
            first, card, stop = (hands[name][holders] for name in ("first", "card", "stop"))
            has_more = (self._arrays["cards"]["next"][stop - 1] != EXIT) & (stop > first)
            slots = slots[has_more & are_running_low(card - first, stop - card, was_brief)]
        rows, played = self._recall(slots)
        holders = self._resume_hands(slots, played)
        hands["depth"][holders] = fitted(hands["depth"][holders], hands["room"][holders], was_brief)
        self._visits_before = run["visits"]
        self._deal(holders, rows, start)

    def _stop_runaway(self, other_steps: int) -> None:
        self._space.check_log()
        if (steps := self._run["visits"] + other_steps) > self._space.setup.most_steps:
            detail = f"a path has taken {steps:,} steps, far more than expected"
            if self._run["now"] > self._run["horizon"]:
                raise LimitError(f"{detail}; make sure that every customer can leave", "drain")
            raise LimitError(f"{detail}; shorten it", "horizon")

    def run(self) -> None:
        space, run, rosters = self._space, self._run, _rosters(self._space)
        desks = space.desks, space.setup.tables.desks.view(np.int64)
        need, run["fuel"], other_steps = event_loop.NEEDS_CUSTOMERS, _FUEL, 0
        while need != event_loop.DONE:
            self._stop_runaway(other_steps)
            if need == event_loop.NEEDS_CUSTOMERS:
                self._welcome(rosters)
            elif need == event_loop.NEEDS_CARDS:
                self._deal_again()
            elif need == event_loop.NEEDS_SLOTS:
                remedy = "so many are present at once; add servers, or shorten the horizon"
                space.limits.enforce("max_points", run["slots"], remedy)
                self._provide_slots(min(2 * run["slots"], space.limits.max_points + 1))
            elif need == event_loop.NEEDS_LOG:
                space.lengthen_log(2 * run["logged"])
            else:
                meter.charge(_COST_OF_FUEL * _FUEL)
                run["fuel"], other_steps = (
                    _FUEL,
                    other_steps + _FUEL // _FUEL_FOR_A_STEP * (run["now"] > run["horizon"]),
                )
            path = run["path"]
            need = event_loop.advance(
                space.address, desks, self._stops, space.offsets, space.outcomes
            )
            other_steps *= path == run["path"]
        space.match_visits(self._roster)
