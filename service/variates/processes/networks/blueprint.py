"""A resolved network with its stations and sources numbered, in the order of their names."""

from collections.abc import Iterator, Mapping

import numpy as np

from variates.core.arrays import Bools
from variates.core.errors import Path
from variates.core.memo import memoized
from variates.distributions.records.entries import Computed, Entry
from variates.processes.networks.parts import CustomerSource, Station
from variates.processes.networks.routes import Route, expressions_of, targets_of


def reached_from(starts: Bools, links: Bools) -> Bools:
    """Those that any path along a square matrix of links leads to, with the starts themselves."""
    found, fresh = starts.copy(), starts
    while fresh.any():
        fresh = links[fresh].any(axis=0) & ~found
        found |= fresh
    return found


def _has_ring(links: Bools) -> bool:
    left = np.ones(len(links), np.bool_)
    leads_to = links.sum(axis=1)
    while (ends := left & (leads_to == 0)).any():
        left &= ~ends
        leads_to -= links[:, ends].sum(axis=1)
    return bool(left.any())


class Blueprint:
    """Routes are numbered too: each station's, and then each source's."""

    def __init__(
        self,
        stations: Mapping[str, Station],
        sources: Mapping[str, CustomerSource],
        horizon: float,
    ) -> None:
        self.stations, self.sources = dict(sorted(stations.items())), dict(sorted(sources.items()))
        self.horizon, self.size = horizon, len(stations)
        self.numbers = {name: number for number, name in enumerate(self.stations)}
        self.routes: dict[Path, Route] = {
            **{("stations", name, "next"): each.next for name, each in self.stations.items()},
            **{("sources", name, "to"): each.to for name, each in self.sources.items()},
        }
        self.chances: dict[Path, Computed] = {
            (*path, name): chance
            for path, route in self.routes.items()
            for name, chance in sorted(expressions_of(route).items())
        }
        """The probabilities that are expressions."""

    def entries(self) -> Iterator[tuple[Path, Entry]]:
        """Every law and expression of the stations and sources, but for rates in t alone."""
        for name, station in self.stations.items():
            yield from ((("stations", name, f), entry) for f, entry in station.entries.items())
        for name, source in self.sources.items():
            if source.interarrival:
                yield ("sources", name, "interarrival"), source.interarrival
            if isinstance(source.rate, Computed):
                yield ("sources", name, "rate"), source.rate
        yield from self.chances.items()

    @memoized
    def links(self) -> Bools:
        """For each route, the stations that it may lead to."""
        links = np.zeros((len(self.routes), self.size), np.bool_)
        for row, route in zip(links, self.routes.values(), strict=True):
            row[[self.numbers[name] for name in targets_of(route)]] = True
        return links

    @memoized
    def reached(self) -> Bools:
        return reached_from(self.links[self.size :].max(axis=0), self.links[: self.size])

    @memoized
    def has_loops(self) -> bool:
        return _has_ring(self.links[: self.size])

    @memoized
    def can_deadlock(self) -> bool:
        holds = np.array([station.holds for station in self.stations.values()])
        return _has_ring(self.links[: self.size] & holds & ~np.eye(self.size, dtype=np.bool_))

    @memoized
    def is_lone_server(self) -> bool:
        """Whether it is one server, who takes one source's customers in order, once each."""
        (station, *others), routes = self.stations.values(), self.routes.values()
        has_rules = station.priority or station.capacity or station.patience
        is_simple = station.servers == 1 and station.discipline == "fifo" and not has_rules
        is_simple &= len(self.sources) == 1
        return is_simple and not (others or self.has_loops or any(map(expressions_of, routes)))

    @memoized
    def has_forks(self) -> bool:
        return any(isinstance(route, tuple) and len(route) > 1 for route in self.routes.values())
