"""Running the event loop on a batch of paths, and serving it whenever it pauses.

Cards are a pure function of their address. So a customer who runs out is simply dealt again from
where they stand, and no result depends on how many were dealt at once.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats, Ints
from variates.core.errors import LimitError, SpecError
from variates.jit.structs import Struct, Structs, address_of_first, new_structs
from variates.processes.networks.blueprint import Blueprint
from variates.processes.networks.cards import Printer, StationDraws, chances_of, refuse_route
from variates.processes.networks.loop import dealing, event_loop
from variates.processes.networks.loop.accounts import outcome_count
from variates.processes.networks.loop.state import (
    ABSENT,
    Card,
    Customer,
    Hand,
    Link,
    Node,
    Timer,
    Visit,
)
from variates.processes.networks.rosters import ROUTE_KEY, Registrar, Roster
from variates.processes.networks.sizes import Sizes
from variates.processes.networks.tables import LoopTables
from variates.streams.source import Source

COST_OF_A_CARD = 25.0
"""Of dealing it and playing it, apart from its draws."""
_FUEL = 2**18
_COST_OF_FUEL = 3.0
_MOST_VISITS_AT_AN_INSTANT = 10**6
_FREE_BYTES = 2**24


class Setup(NamedTuple):
    """All that a simulation needs, and never changes."""

    plan: Blueprint
    tables: LoopTables
    run: Structs
    """With the network's rules filled in."""
    stations: list[StationDraws]
    registrar: Registrar
    sizes: Sizes
    most_steps: float
    """A path with more visits and shifts than this has run away."""
    logged: list[str] | None
    """The customers' columns to give for each visit, or None if visits are not logged."""


class Simulation:
    """One batch. It owns every array whose address the loop holds."""

    def __init__(self, setup: Setup, batch: Source) -> None:
        self._setup, self._batch = setup, batch
        self.outcomes = np.empty((outcome_count(setup.plan.size), batch.size))
        self._plan, self._limits = setup.plan, setup.registrar.limits
        self._memory: dict[str, Structs] = {"run": setup.run.copy()}
        self._run, self._address = self._memory["run"][0], address_of_first(self._memory["run"])
        self._desks = np.zeros(setup.tables.desks.nbytes // 8, np.int64)
        self._run["desks"] = address_of_first(self._desks) + setup.tables.desks.itemsize
        for name in ("end_timers", "shift_timers", "patience_timers"):
            self._resize(name, Timer, 2 * self._run["leaves"])
        self._resize_slots(64)
        cards = min(setup.sizes.cards_at_once, setup.sizes.visits * batch.size)
        self._run["deck_size"] = self._resize("cards", Card, int(1.5 * cards)).size
        if setup.logged is not None:
            points = min(setup.sizes.visits * batch.size, self._limits.max_points)
            self._run["log_size"] = self._resize("log", Visit, int(1.1 * points) + 64).size
        self.offsets = np.zeros(batch.size + 1, np.int64)
        self._past = np.zeros((1, self._plan.size), np.uint32)
        self._roster = Roster(np.empty(0, np.int64), {})
        self._gathered: list[Roster] = []
        self._spare_from = self._rows_gathered = self._spent = 0
        self._standstill = -1, 0.0, 0

    def _resize(self, name: str, kind: type[Struct], count: int, keep: int = 0) -> Structs:
        held = sum(array.nbytes for array in self._memory.values())
        meter.reserve_up_to(2 * (held + count * new_structs(kind, 0).itemsize) - _FREE_BYTES)
        array = new_structs(kind, count)
        if keep:
            array[:keep].view(np.uint8)[:] = self._memory[name][:keep].view(np.uint8)
        self._memory[name], self._run[name] = array, address_of_first(array)
        return array

    def _resize_slots(self, count: int) -> None:
        had, self._run["slots"] = self._run["slots"], count
        self._resize("customers", Customer, count, had)
        self._resize("nodes", Node, 2 * count, 2 * had)

    def _present(self) -> Ints:
        used = self._run["used_slots"] if self._run["has_begun"] else 0
        return 1 + np.flatnonzero(self._memory["customers"]["phase"][1 : used + 1] != ABSENT)

    def _recall(self, slots: Ints) -> tuple[Ints, Ints]:
        """Take back these customers' cards. Gives their rows of past visits, and the cards played."""
        if not (self._plan.has_loops and slots.size):
            return np.zeros_like(slots), np.ones_like(slots)
        if lacking := self._run["slots"] - len(self._past):
            meter.reserve_up_to(8.0 * self._run["slots"] * self._plan.size - _FREE_BYTES)
            self._past = np.pad(self._past, [(0, lacking), (0, 0)])
        dealing.tally(self._address, slots, self._past, played := np.empty_like(slots))
        return slots, played

    def _resume_hands(self, slots: Ints, played: Ints) -> Ints:
        customers, hands, run = self._memory["customers"], self._memory["hands"], self._run
        holders = customers["hand"][slots].astype(np.int64)
        hands["to"][holders] = customers["next"][slots]
        if self._plan.has_loops:
            depths = self._setup.sizes.further_depths(played, run["visits"], run["now"])
            hands["depth"][holders] = depths
        return holders

    def _deal(self, holders: Ints, rows: Ints, start: int) -> None:
        progress, run = np.array([0, start]), self._run
        arguments = self._address, holders, rows, self._past, self._chances, progress
        while (fault := dealing.deal(*arguments)) == dealing.OUT_OF_CARDS:
            size = max(2 * run["deck_size"], 2 * holders.size + 1024)
            run["deck_size"] = self._resize("cards", Card, size, progress[1]).size
        if fault != dealing.DEALT:
            customer = self._roster.rows(self._batch).take(holders[progress[:1]])
            refuse_route(self._plan, fault, customer, customer.place(0))
        count = int(progress[1]) - start
        meter.charge(COST_OF_A_CARD * count)
        ends = np.zeros(self._plan.size * len(self._plan.sources), np.int64)
        places, owners, visits = np.empty((3, count), np.int64)
        dealing.sort_cards(self._address, (start, start + count), ends, (places, owners, visits))
        self._printer.fill(self._memory["cards"], ends, places, owners, visits)

    def _welcome(self, roster: Roster, more_to_come: bool) -> None:
        """Deal to the next customers, and again to those who are present."""
        slots, count, run = self._present(), roster.paths.size, self._run
        rows, played = self._recall(slots)
        self._stops = np.searchsorted(roster.paths, np.arange(self._batch.size), side="right")
        if slots.size:
            holders = self._memory["customers"]["hand"]
            roster = Roster.joined([roster, self._roster.take(holders[slots])])
            holders[slots] = count + np.arange(slots.size)
        self._roster, hands = roster, self._resize("hands", Hand, roster.paths.size)
        hands["time"], hands["to"] = roster.columns["t"], dealing.UNCHOSEN
        hands["source"] = roster.columns["source"]
        if ROUTE_KEY in roster.columns:
            hands["key"] = roster.columns[ROUTE_KEY].view(np.int64)
        hands["depth"] = self._setup.sizes.depths[hands["source"]]
        if self._plan.has_forks:
            self._resize("tops", Link, hands.size * self._plan.size)
        self._printer = Printer(self._plan, self._setup.stations, self._batch, roster)
        self._chances = chances_of(self._plan, self._printer.rows)
        self._resume_hands(slots, played)
        self._deal(np.arange(hands.size), np.append(np.zeros(count, np.int64), rows), 0)
        self._spare_from = int(hands["stop"][count - 1]) if count else 0
        run["next_hand"], run["more_to_come"] = 0, more_to_come

    def _deal_again(self) -> None:
        """To those who are present. The cards of those yet to come stay as they are."""
        slots, run = self._present(), self._run
        if self._standstill[:2] != (run["path"], run["now"]):
            self._standstill = run["path"], run["now"], run["visits"]
        if run["visits"] - self._standstill[2] > _MOST_VISITS_AT_AN_INSTANT + 100 * slots.size:
            station = self._memory["customers"]["next"][run["arriving"]]
            detail = f"is in a loop that takes no time, at t = {run['now']:.10g}"
            remedy = "give a service in it some time, or a way out"
            raise SpecError(f"{detail}; {remedy}", "stations", list(self._plan.stations)[station])
        rows, played = self._recall(slots)
        is_last = run["next_hand"] == self._stops[-1]
        self._deal(self._resume_hands(slots, played), rows, 0 if is_last else self._spare_from)

    def _gather(self) -> None:
        """Note whose the latest visits are, while the hands still say."""
        if self._setup.logged and self._run["logged"] > self._rows_gathered:
            holders = self._memory["log"]["hand"][self._rows_gathered : self._run["logged"]]
            columns = {name: self._roster.columns[name] for name in self._setup.logged}
            self._gathered.append(Roster(self._roster.paths, columns).take(holders))
            self._rows_gathered = self._run["logged"]

    def _stop_runaway(self) -> None:
        run, limits = self._run, self._limits
        remedy = "a path grew by chance; shorten the horizon, or ask for outcomes alone"
        limits.enforce("max_points", run["logged"] - self.offsets[run["path"]], remedy)
        if run["visits"] + self._spent > self._setup.most_steps:
            detail = (
                f"a path has taken {run['visits'] + self._spent:,} steps, far more than expected"
            )
            remedy = (
                "give every customer a way out" if run["now"] > run["horizon"] else "shorten it"
            )
            raise LimitError(
                f"{detail}; {remedy}", "drain" if run["now"] > run["horizon"] else "horizon"
            )

    def _rosters(self) -> Iterator[tuple[Roster, bool]]:
        registrar, sizes = self._setup.registrar, self._setup.sizes
        if sizes.paths_at_once:
            yield registrar.whole(self._batch), False
            return
        gathered: list[Roster] = []
        for roster, more_to_come in registrar.pieces(self._batch, sizes.customers_at_once):
            gathered.append(roster)
            # Those who are present are dealt to again each time, so they must stay the lesser part.
            if not more_to_come or sum(r.paths.size for r in gathered) > self._present().size:
                yield Roster.joined(gathered), more_to_come
                gathered = []

    def run(self) -> None:
        rosters, run = self._rosters(), self._run
        desks = self._desks, self._setup.tables.desks.view(np.int64)
        need, run["fuel"] = event_loop.NEEDS_CUSTOMERS, _FUEL
        while need != event_loop.DONE:
            self._stop_runaway()
            if need == event_loop.NEEDS_CUSTOMERS:
                self._gather()
                self._welcome(*next(rosters))
            elif need == event_loop.NEEDS_CARDS:
                self._deal_again()
            elif need == event_loop.NEEDS_SLOTS:
                remedy = "so many are present at once; add servers, or shorten the horizon"
                self._limits.enforce("max_points", run["slots"], remedy)
                self._resize_slots(min(2 * run["slots"], self._limits.max_points + 1))
            elif need == event_loop.NEEDS_LOG:
                run["log_size"] = self._resize("log", Visit, 2 * run["logged"], run["logged"]).size
            else:
                meter.charge(_COST_OF_FUEL * _FUEL)
                run["fuel"], self._spent = _FUEL, self._spent + _FUEL // 8
            path = run["path"]
            need = event_loop.advance(
                self._address, desks, self._stops, self.offsets, self.outcomes
            )
            self._spent *= path == run["path"]
        self._gather()

    def series(self, name: str) -> list[Floats]:
        """In pieces."""
        if name in (self._setup.logged or ()):
            return [roster.columns[name] for roster in self._gathered]
        return [self._memory["log"][name][: self._run["logged"]]]
