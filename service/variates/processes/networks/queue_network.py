"""The network of queues."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from variates.core.block import Layout
from variates.core.domain import INTEGER, REAL, REAL_OR_NULL, Domain
from variates.core.errors import Path, SpecError, errors_under
from variates.core.memo import memoized
from variates.distributions.records.entries import Entry, check_name, domain_of, entries_by
from variates.distributions.records.graph import Graph, nature_of
from variates.distributions.records.variables import resolve_variables
from variates.processes.base import Process
from variates.processes.models.schedule import Schedule
from variates.processes.networks.analysis import Analysis
from variates.processes.networks.blueprint import Blueprint
from variates.processes.networks.loop.accounts import STATION_OUTCOMES
from variates.processes.networks.parts import CustomerSources, Stations
from variates.processes.networks.sampling import sampler_of
from variates.specs.fields import Flag, NonNegative, Positive
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import Spec, prepared_method
from variates.specs.varying import Context

_FATES = "served", "blocked", "abandoned", "unfinished"
_COUNTS = "max_queue", "served", "blocked", "abandoned", "completed"
_NEVER_NULL = "mean_number", "mean_queue", "throughput"
_EXPONENTIAL = {"type": "exponential", "mean": 4}


def _domain_of_outcome(name: str) -> Domain:
    return INTEGER if name in _COUNTS else REAL if name in _NEVER_NULL else REAL_OR_NULL


class QueueNetwork(Process):
    """Customers who go from station to station, and queue at each.

    It starts empty, but for any `population`. A station's draws belong to the customer and the
    count of their visits to it, so another server leaves everyone the same work and route, and a
    longer horizon extends the same path. Each station has outcomes of its own, such as
    `doctor.utilisation`, `mean_number`, `mean_queue`, `max_queue`, `mean_wait`, `mean_sojourn`,
    `served`, `blocked`, `abandoned` and `throughput`.

    At one instant, services end; then the held enter; then come schedules, starts and
    abandonments; then routed arrivals, and then the sources'. Beyond that, names go in order.
    """

    type: Literal["queue_network"] = "queue_network"
    sources: CustomerSources
    """Where customers come from, by name. Each has a route, `to`, and a `rate`, `interarrival`,
    `times` or `population`."""
    attributes: Annotated[
        dict[str, Entry], entries_by(check_name, '{"size": {"type": "uniform"}}', least=0)
    ] = Field(default_factory=dict)
    """A record's variables, drawn once for each customer. They may use `source`, `number` (the
    customer's place in that source, from 0) and `t`."""
    stations: Stations
    """By name. Each has a `service`, and may have `servers`, `discipline`, `priority`, `preempt`,
    `capacity`, `patience`, `when_full` and `next`."""
    horizon: Positive
    """When the run ends."""
    warmup: NonNegative = 0.0
    """When the outcomes start to count."""
    drain: Flag = False
    """Whether only arrivals end at the horizon, and those inside go on to finish."""

    spreads_evenly: ClassVar[bool] = False
    """Whether it was resolved for Sobol points or a Latin hypercube."""

    lists_events = True
    waiting_times = ("deadlock_time",)
    series = {
        "t": "When each visit begins. Each attribute is a series too, under its own name.",
        "station": "Where it is.",
        "customer": "Whose it is. Customers are numbered from 0 as they enter.",
        "source": "Where they came from.",
        "wait": "Their time in the queue, or the rest of the sojourn. Null if it is unfinished.",
        "service": "The work done, likewise.",
        "held": "Their time held after it, likewise.",
        "sojourn": "The sum of those three.",
        "fate": "Served, blocked, abandoned or unfinished.",
        "total": "Their whole time in the network if they now leave it served, or else null.",
    }
    outcomes = {
        "completed": "The number who leave the network served, from `warmup` to the end.",
        "throughput": "That number for each unit of time.",
        "mean_total": "Their mean time in the network, or null if there are none.",
        "deadlock_time": "When held customers first wait on each other for ever, or null.",
    }
    listing = Listing(ProcessGroup.OPERATIONS)
    examples = [
        Example(
            "A clinic",
            {
                "sources": {"walk_in": {"rate": 0.2, "to": "triage"}},
                "attributes": {"urgent": {"type": "bernoulli", "p": 0.2}},
                "stations": {
                    "triage": {
                        "service": _EXPONENTIAL,
                        "next": {"doctor": "where(urgent, 1, 0.6)"},
                    },
                    "doctor": {
                        "servers": 3,
                        "service": {"type": "lognormal", "mean": 18, "sd": 8},
                        "priority": "-urgent",
                    },
                },
                "horizon": 480,
                "warmup": 60,
            },
        ),
        Example(
            "A line with a small buffer",
            {
                "sources": {"orders": {"rate": 0.15, "to": "cut"}},
                "stations": {
                    "cut": {"service": 3, "next": "weld"},
                    "weld": {"service": _EXPONENTIAL, "capacity": 2, "when_full": "hold"},
                },
                "horizon": 480,
            },
        ),
        Example(
            "Machines and a repairer",
            {
                "sources": {"machines": {"population": 5, "to": "running"}},
                "stations": {
                    "running": {
                        "service": {"type": "weibull", "shape": 2, "scale": 40},
                        "servers": "infinite",
                        "next": "repair",
                    },
                    "repair": {"service": _EXPONENTIAL, "next": "running"},
                },
                "horizon": 480,
            },
        ),
    ]

    def waits_for_names(self) -> bool:
        return True

    def own_names(self) -> set[str]:
        return set(self.attributes)

    def free_names(self) -> set[str]:
        own, names = {*self.attributes, *self._customer_scope}, set[str]()
        for entry in self.attributes.values():
            names |= entry.free_names() - own
        for path, entry in Blueprint(self.stations, self.sources, self.horizon).entries():
            hidden = {"rate": {"t"}, "interarrival": set(), "priority": {*own, "service"}}
            names |= entry.free_names() - hidden.get(str(path[2]), own)
        return names.union(*(each.names for each in self.expressions.values()))

    def parts(self) -> Iterator[tuple[Path, Spec]]:
        yield from super().parts()
        for field in ("sources", "stations"):
            for name, part in getattr(self, field).items():
                inner = ((key, getattr(part, key)) for key in part.__pydantic_fields__)
                yield from (((field, name, k), v) for k, v in inner if isinstance(v, Spec))

    def _check_names(self) -> None:
        taken = dict.fromkeys((*self.series, *self.outcomes), "is a field of every path")
        for field in ("attributes", "stations"):
            for name in getattr(self, field):
                if name in taken or (field == "attributes" and name in ("number", "exit")):
                    detail = taken.get(name, "has a meaning already")
                    raise SpecError(f"{detail}; choose another name", field, name)
                taken[name] = "is an attribute too"

    @property
    def _customer_scope(self) -> dict[str, Domain]:
        sources = Domain("label", None, tuple(sorted(self.sources)))
        return {"source": sources, "number": INTEGER, "t": REAL}

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        self._check_names()
        own = context.naming(self._customer_scope)
        attributes, inner = resolve_variables(self.attributes, (), own, "attributes")
        # In a station, `t` would be taken for the time of the visit.
        inner = inner._replace(
            scope={n: d for n, d in inner.scope.items() if n not in ("t", "number")}
        )
        stations, sources = {}, {}
        for name, station in self.stations.items():
            with errors_under("stations", name):
                stations[name] = station.resolved(self.stations, inner)
        for name, source in self.sources.items():
            with errors_under("sources", name):
                sources[name] = source.resolved(self.stations, context, inner)
        with errors_under("horizon"):
            horizon = self._resolved_value("horizon", self.horizon, context)
        with errors_under("warmup"):
            warmup = self._resolved_value("warmup", self.warmup, context)
        parts = {"attributes": attributes, "stations": stations, "sources": sources}
        return {**parts, "horizon": horizon, "warmup": warmup}

    def finish(self, context: Context | None) -> None:
        self.fill_in(spreads_evenly=bool(context and context.by_inversion))
        super().finish(context)

    def check(self) -> None:
        if self.warmup >= self.horizon:
            raise SpecError(f"must be before the horizon ({self.horizon:.16g})", "warmup")
        for name, station in self.stations.items() if self.drain else ():
            closes = isinstance(station.servers, Schedule) and not station.shifts.long_run_count
            if closes and not station.patience and self.plan.reached[self.plan.numbers[name]]:
                raise SpecError(
                    "leaves no server in the end, so the network could never drain; end on a "
                    "count above 0, repeat one with a period, or give the customers patience",
                    *("stations", name, "servers", "counts"),
                )

    @memoized
    def plan(self) -> Blueprint:
        return Blueprint(self.stations, self.sources, self.horizon)

    @memoized
    def layout(self) -> Layout:
        series = dict.fromkeys(("t", "station", "customer", "source"), REAL)
        series |= {"station": Domain("label", None, tuple(self.plan.stations)), "customer": INTEGER}
        series["source"] = self._customer_scope["source"]
        series |= {name: domain_of(entry) for name, entry in self.attributes.items()}
        series |= dict.fromkeys(("wait", "service", "held", "sojourn"), REAL_OR_NULL)
        series |= {"fate": Domain("label", None, _FATES), "total": REAL_OR_NULL}
        outcomes = {
            f"{station}.{name}": _domain_of_outcome(name)
            for station in self.stations
            for name in STATION_OUTCOMES
        }
        return Layout(series, outcomes | {name: _domain_of_outcome(name) for name in self.outcomes})

    def has_atoms(self, name: str) -> bool:
        """Even with continuous laws, a wait or a time held is often exactly 0."""
        if name in self.attributes:
            return nature_of(self.attributes[name], self.attributes) != "continuous"
        is_timed = any(source.rate is None for source in self.sources.values())
        return is_timed or self.has_discrete_law

    @table
    def _analysis(self, preparation: Preparation) -> Analysis:
        graph = Graph(self, "attributes", (), preparation)
        return Analysis(self, self.plan, self.attributes, graph, preparation)

    def review(self, preparation: Preparation) -> None:
        self._analysis(preparation).review(self.drain)

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        figures = self._analysis(preparation).steady_state()._asdict()
        numbers = {name: self.plan.numbers[name] for name in self.stations}
        return {"stations": {n: {k: v[i] for k, v in figures.items()} for n, i in numbers.items()}}

    @prepared_method("event_loop")
    def _by_event_loop(self, preparation: Preparation) -> BlockSampler:
        """Go from event to event, in a time that grows with the log of the number of stations."""
        analysis = self._analysis(preparation)
        return sampler_of(
            analysis, self.layout, self.warmup, self.drain, self.spreads_evenly, preparation
        )
