"""A network made ready: the samplers of its parts, and what its traffic says."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress

import numpy as np

from variates.core.arrays import Bools, Floats, Matrix
from variates.core.errors import SpecError, errors_under
from variates.core.memo import memoized
from variates.distributions import Constant
from variates.distributions.records.entries import Computed, Entry
from variates.distributions.records.graph import Graph
from variates.processes.networks import loads
from variates.processes.networks.blueprint import Blueprint
from variates.processes.networks.cards import StationDraws
from variates.processes.networks.durations import Duration, time_unit
from variates.processes.networks.inflows import Inflow, inflow_of
from variates.processes.networks.kinds import Kinds, kinds_of
from variates.processes.networks.parts import CustomerSource
from variates.processes.networks.row_inflows import GapsByRow, InflowByRow, RateByRow
from variates.processes.networks.sizes import Sizes
from variates.processes.networks.steady_state import StationTheory, steady_state
from variates.processes.networks.traffic import Traffic
from variates.specs.preparation import Preparation
from variates.specs.spec import Spec


class Analysis:
    def __init__(
        self,
        owner: Spec,
        plan: Blueprint,
        attributes: Mapping[str, Entry],
        graph: Graph,
        preparation: Preparation,
    ) -> None:
        self.plan, self.graph, self._attributes, self._work = plan, graph, attributes, preparation
        self.unit, self.slack = time_unit(plan)
        self.stations: list[StationDraws] = []
        self.inflows: dict[str, Inflow] = {}
        for name, station in plan.stations.items():
            with errors_under("stations", name), preparation.within("stations", name):
                self.stations.append(StationDraws(station, self.unit, preparation))
        for name, source in plan.sources.items():
            with errors_under("sources", name), preparation.within("sources", name):
                self.inflows[name] = self._inflow(source, owner)
        self.counts: Floats = np.array([float(each.expected) for each in self.inflows.values()])
        self.used_names = set[str]().union(*(entry.free_names() for _, entry in plan.entries()))
        """By the stations and the routes."""
        self._in_routes = set[str]().union(*(chance.names for chance in plan.chances.values()))

    def _inflow(self, source: CustomerSource, owner: Spec) -> Inflow:
        if isinstance(source.rate, Computed):
            self._work.sampler_of(source.rate)
            return RateByRow(source.rate, self.plan.horizon)
        if source.interarrival and source.interarrival.varies:
            gaps = Duration(source.interarrival, self.unit, self._work, "interarrival")
            return GapsByRow(gaps, self.plan.horizon, self.unit)
        return inflow_of(source, self.plan.horizon, self.unit, owner, self._work)

    def _kinds(self, names: Collection[str]) -> Kinds | None:
        with suppress(SpecError):  # that is for a real customer to raise
            inflows, horizon = self.inflows.values(), self.plan.horizon
            return kinds_of(names, self._attributes, self.graph, inflows, horizon, self._work)
        return None

    @memoized
    def _in_services(self) -> set[str]:
        return set().union(*(each.service.entry.free_names() for each in self.stations))

    @memoized
    def _traffic(self) -> Traffic:
        """With forks that share out customers as their stations can take them."""
        kinds = self._kinds(self._in_routes | self._in_services)
        if kinds is None:
            kinds = self._kinds(())
            assert kinds
        speeds = np.ones(self.plan.size)
        for number, station in enumerate(self.stations if self.plan.has_forks else ()):
            amount = station.service.amount
            speeds[number] = 1 / np.float64(amount.usable_mean(self._work)) if amount else 1.0
        weights = np.nan_to_num(speeds * loads.mean_servers(self.plan), nan=1.0)
        return Traffic(self.plan, kinds, weights, self._work)

    @memoized
    def _means(self) -> tuple[Matrix, Bools]:
        return self._traffic.mean_services([station.service for station in self.stations])

    def review(self, drains: bool) -> None:
        plan, work, traffic = self.plan, self._work, self._traffic
        if traffic.is_exact:
            traffic.check_chances()
        loads.refuse_endless_loops(traffic, self._means[0], drains)
        pairs = zip(plan.sources.values(), self.inflows.values(), strict=True)
        keeps_sending = [s.population is None and not isinstance(i, InflowByRow) for s, i in pairs]
        rates = np.array([each.rate for each in self.inflows.values()])
        rates = np.where(np.isnan(rates), self.counts / plan.horizon, rates) * keeps_sending
        if traffic.knows_chances:
            loads.warn_of_overloads(traffic, rates, self._means[0], work)
        reached = traffic.reached.max(axis=0) if traffic.is_exact else plan.reached
        for (name, station), is_reached in zip(plan.stations.items(), reached, strict=True):
            if not is_reached:
                work.warn(f"no route reaches {name}, so it stays empty", "stations", name)
            if station.when_full == "hold" and not station.capacity:
                work.warn("has no effect without a capacity", "stations", name, "when_full")
            if (station.capacity or np.inf) < station.shifts.counts.max() < np.inf:
                detail = "counts those in service too, so some servers are never used"
                work.warn(detail, "stations", name, "capacity")

    def steady_state(self) -> StationTheory:
        traffic, (means, exact) = self._traffic, self._means
        if not traffic.is_exact and (kinds := self._kinds(self._in_routes)):
            traffic = Traffic(self.plan, kinds, np.ones(self.plan.size), self._work)
            means, exact = traffic.mean_services([station.service for station in self.stations])
        splits = [np.sqrt(np.arange(2.0, self.plan.size + 2)) ** k for k in (1, -1)]
        traffics = [
            Traffic(self.plan, traffic.kinds, each, self._work)
            for each in splits
            if self.plan.has_forks
        ]
        names = self.graph.needed_for(self._in_routes | self._in_services)
        is_random = not all(isinstance(self._attributes[n], Computed | Constant) for n in names)
        rates = np.array([each.rate for each in self.inflows.values()])
        return steady_state(traffics or [traffic], means, exact, rates, is_random, self._work)

    def sizes(self, groups: int, drains: bool) -> Callable[[Floats], Sizes]:
        """Given each source's customers. At a fork, an even split or one by speed may be nearer."""
        traffic, means = self._traffic, self._means[0]
        in_time = loads.visits_by_the_horizon(traffic, self.counts, means)
        if self.plan.has_forks:
            traffic = Traffic(self.plan, traffic.kinds, np.ones(self.plan.size), self._work)
            in_time = np.maximum(in_time, loads.visits_by_the_horizon(traffic, self.counts, means))
        stays = traffic.visits.sum(axis=1) * traffic.kinds.shares
        in_all = np.bincount(traffic.sources, stays, self.counts.size).astype(np.float64)
        return lambda counts: Sizes.of(
            self.plan, groups, counts, in_all if drains else in_time, in_all
        )
