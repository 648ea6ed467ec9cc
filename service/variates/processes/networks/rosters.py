"""Customers in the order of their arrival, with their attributes.

Customer j of a source draws at position j, under roles that hold the source's name.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.errors import errors_under
from variates.core.limits import Limits
from variates.distributions.records.graph import Graph, rows_of
from variates.processes.arrivals.events import Events
from variates.processes.networks.inflows import Inflow
from variates.streams.addresses import Listed
from variates.streams.generators import derive_key
from variates.streams.rows import Rows
from variates.streams.source import Source

ROUTE_KEY = "route key"
"""The column of the uniform from which a customer's routes follow. No variable has such a name."""


class Roster(NamedTuple):
    """Each customer's path within a batch, and their `t`, `source`, `number` and attributes."""

    paths: Ints
    columns: dict[str, Floats]

    @classmethod
    def joined(cls, rosters: Sequence["Roster"]) -> "Roster":
        if len(rosters) == 1:
            return rosters[0]
        columns = {n: np.concatenate([r.columns[n] for r in rosters]) for n in rosters[0].columns}
        return cls(np.concatenate([roster.paths for roster in rosters]), columns)

    def take(self, which: Ints) -> "Roster":
        return Roster(self.paths[which], {n: column[which] for n, column in self.columns.items()})

    def rows(self, batch: Source) -> Rows:
        """With the variables of their paths."""
        return rows_of(batch).take(self.paths).extended(dict(self.columns))._replace(timed=True)


def keys_of(names: Iterable[str]) -> Ints:
    """A different number of a child for each name, which almost never depends on the others."""
    keys: dict[int, None] = {}
    for name in names:
        key = 1 + derive_key(name)[0] % 2**30
        while key in keys:
            key += 1
        keys[key] = None
    return np.array(list(keys))


class Registrar(NamedTuple):
    """Draws rosters."""

    inflows: dict[str, Inflow]
    graph: Graph
    attributes: list[str]
    """Those that are wanted, each after those that it uses."""
    has_route_keys: bool
    limits: Limits
    source_keys: Ints | None
    """See `addresses`."""

    @property
    def groups(self) -> list[tuple[str, ...]]:
        """What the roles of each group of a station's cards end with."""
        return [(name,) for name in self.inflows] if self.source_keys is None else [()]

    def addresses(self, batch: Source, roster: Roster) -> Source:
        """For the customers' visits.

        Usually a key from the source's name picks a child, so that a station can draw for all
        sources at once. Children are not spread evenly, so for such samplings each source has
        roles of its own.
        """
        items, places = batch.addresses.listed()
        places = places[roster.paths] + roster.columns["number"].astype(np.int64)
        own = batch._replace(addresses=Listed(items[roster.paths], places), rows=None)
        if self.source_keys is None:
            return own
        return own.child(self.source_keys[roster.columns["source"].astype(np.int64)])

    def enrol(self, batch: Source, source: int, events: Events, first: int = 0) -> Roster:
        """One source's customers, who are numbered from `first` in each path."""
        (offsets, times), name = events, list(self.inflows)[source]
        counts = np.diff(offsets)
        numbers = np.arange(times.size, dtype=float) + np.repeat(first - offsets[:-1], counts)
        columns = {"t": times, "source": np.full(times.size, float(source)), "number": numbers}
        roster = Roster(np.repeat(np.arange(batch.size), counts), columns)
        if not (self.attributes or self.has_route_keys):
            return roster
        if not times.size:
            shapes = {name: self.graph.samplers[name].domain.shape for name in self.attributes}
            columns |= {name: np.empty((0, *shape)) for name, shape in shapes.items()}
            columns |= {ROUTE_KEY: times} if self.has_route_keys else {}
            return roster
        own = batch._replace(rows=None).positions(first, 1).points(offsets, 0, times.size)
        if self.attributes:
            own = own._replace(rows=roster.rows(batch))
            drawn = self.graph.draw(own.role("attributes", name), self.attributes).columns
            columns |= {attribute: drawn[attribute] for attribute in self.attributes}
        if self.has_route_keys:
            columns[ROUTE_KEY] = own.role("routes", name).uniforms()
        return roster

    def _merged(self, rosters: Sequence[Roster]) -> Roster:
        roster = Roster.joined(rosters)
        if len(rosters) == 1:
            return roster
        # Complex numbers sort by their real parts first, and a stable sort only merges the runs.
        return roster.take(np.argsort(roster.paths + 1j * roster.columns["t"], kind="stable"))

    def whole(self, batch: Source) -> Roster:
        rosters = []
        for number, (name, inflow) in enumerate(self.inflows.items()):
            with errors_under("sources", name):
                events = inflow.whole(batch.role("sources", name))
            rosters.append(self.enrol(batch, number, events))
        return self._merged(rosters)

    def pieces(self, path: Source, size: int) -> Iterator[tuple[Roster, bool]]:
        """The same for one path, about `size` customers at once, and whether more follow."""
        total = max(1.0, sum(inflow.expected for inflow in self.inflows.values()))
        feeds = [
            _Feed(name, inflow, path, int(size * inflow.expected / total) + 16)
            for name, inflow in self.inflows.items()
        ]
        frontier = 0.0
        while frontier < np.inf:
            for feed in feeds:
                feed.top_up(frontier, self.limits)
            frontier = min(feed.known_until for feed in feeds)
            parts = [self.enrol(path, i, *feed.before(frontier)) for i, feed in enumerate(feeds)]
            yield self._merged(parts), frontier < np.inf


class _Feed:
    """The times of a source that have been drawn, and not yet handed on."""

    def __init__(self, name: str, inflow: Inflow, path: Source, size: int) -> None:
        self._name, self._size = name, size
        self._pieces = inflow.pieces(path.role("sources", name), size)
        self._times, self._sent = np.empty(0), 0
        self.known_until = 0.0

    def top_up(self, frontier: float, limits: Limits) -> None:
        """Until it has enough, and knows of a time beyond the `frontier`."""
        pieces, count = [self._times], self._times.size
        with errors_under("sources", self._name):
            while self.known_until <= frontier or 2 * count < self._size:
                if (times := next(self._pieces, None)) is None:
                    self.known_until = np.inf
                    break
                pieces.append(times)
                count += times.size
                limits.enforce("max_points", count - 2 * self._size, "so many come at one instant")
                self.known_until = times[-1] if times.size else self.known_until
        self._times = np.concatenate(pieces)

    def before(self, frontier: float) -> tuple[Events, int]:
        """With the number of the first."""
        count = int(np.searchsorted(self._times, frontier))
        times, self._times = self._times[:count], self._times[count:]
        self._sent += count
        return Events(np.array([0, count]), times), self._sent - count
