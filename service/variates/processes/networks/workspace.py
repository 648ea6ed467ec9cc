"""The memory that the kernels work in for one batch of paths, and the log that they leave."""

from typing import NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.jit.structs import Struct, Structs, address_of_first, new_structs, size_of
from variates.processes.networks.blueprint import Blueprint
from variates.processes.networks.cards import StationDraws
from variates.processes.networks.loop.accounts import outcome_count
from variates.processes.networks.loop.state import Visit
from variates.processes.networks.rosters import Registrar, Roster
from variates.processes.networks.sizes import Sizes
from variates.processes.networks.tables import LoopTables
from variates.streams.source import Source

_FREE_BYTES = 2**24
"""Every request may use this much for its blocks."""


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


class Workspace:
    """It owns every array whose address `run` holds, under the name of that field."""

    def __init__(self, setup: Setup, batch: Source) -> None:
        self.setup, self.batch, self.limits = setup, batch, setup.registrar.limits
        self.arrays: dict[str, Structs] = {"run": setup.run.copy()}
        self.run, self.address = self.arrays["run"][0], address_of_first(self.arrays["run"])
        self.desks = setup.tables.desks.view(np.int64).copy()
        self.run["desks"] = address_of_first(self.desks) + setup.tables.desks.itemsize
        self.outcomes = np.empty((outcome_count(setup.plan.size), batch.size))
        self.offsets = np.zeros(batch.size + 1, np.int64)
        """Where each path's visits start in the log."""
        self._visitors: list[Roster] = []
        self._rows_matched = 0
        if setup.logged is not None:
            visits = min(setup.sizes.visits, self.limits.max_points) * batch.size
            self.lengthen_log(int(1.05 * visits) + 64)

    def reserve(self, more: float) -> None:
        """Account for what it holds, and for further bytes. Copies may take as much again."""
        held = sum(array.nbytes for array in self.arrays.values())
        meter.reserve_up_to(2 * (held + more) - _FREE_BYTES)

    def provide(self, name: str, kind: type[Struct], count: int, keep: int = 0) -> Structs:
        """An array of at least this length. Only its first `keep` entries are sure to survive."""
        if name not in self.arrays or self.arrays[name].size < count:
            self.reserve(count * size_of(kind))
            array = new_structs(kind, count + count // 16)
            if keep:
                array[:keep].view(np.uint8)[:] = self.arrays[name][:keep].view(np.uint8)
            self.arrays[name], self.run[name] = array, address_of_first(array)
        return self.arrays[name]

    def lengthen_log(self, count: int) -> None:
        self.run["log_size"] = self.provide("log", Visit, count, self.run["logged"]).size

    def check_log(self) -> None:
        remedy = "a path grew by chance; shorten the horizon, or ask for outcomes alone"
        self.limits.enforce(
            "max_points", self.run["logged"] - self.offsets[self.run["path"]], remedy
        )

    def match_visits(self, roster: Roster) -> None:
        """Note whose the latest visits are, before the roster that they refer to is replaced."""
        if self.setup.logged and self.run["logged"] > self._rows_matched:
            holders = self.arrays["log"]["hand"][self._rows_matched : self.run["logged"]]
            columns = {name: roster.columns[name] for name in self.setup.logged}
            self._visitors.append(Roster(roster.paths, columns).take(holders))
            self._rows_matched = self.run["logged"]

    def series(self, name: str) -> list[Floats]:
        """In pieces."""
        if name in (self.setup.logged or ()):
            return [roster.columns[name] for roster in self._visitors]
        return [self.arrays["log"][name][: self.run["logged"]]]
