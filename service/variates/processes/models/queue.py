"""The G/G/c queue."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, REAL, REAL_OR_NULL, Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions import Exponential
from variates.distributions.base import AnyDistribution
from variates.distributions.parameters.slots import require_scalar
from variates.numerics.units import NO_UNIT, are_countable
from variates.processes.arrivals.algorithms import usual_method
from variates.processes.arrivals.rates import Rate
from variates.processes.base import Process
from variates.processes.by_row import by_path
from variates.processes.models import erlang, losses, waiting_line
from variates.processes.models.customers import Customers
from variates.processes.models.schedule import Schedule, Servers, Shifts
from variates.processes.slots import Amount, Draw, amount_of, draw_points, draw_rows
from variates.processes.ties import unit_of
from variates.specs.fields import Counting, Natural, Positive
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source


class Queue(Process):
    """Customers who wait their turn for one of several servers, first come, first served.

    It starts empty. On one server, wait(i + 1) = max(wait(i) + service(i) - interarrival(i + 1),
    0). An overloaded queue is simulated, with a warning. More customers, or a longer horizon,
    extend the same path.

    With a `capacity`, `patience` or a schedule of servers, each customer has a `fate`. At one
    instant, departures come first, then the schedule, then services start, then the impatient
    leave, and then arrivals come.
    """

    type: Literal["queue"] = "queue"
    interarrival: AnyDistribution | None = None
    """The law of the time between customers. Up to 1% of it may be negative, and is drawn again."""
    rate: Rate | None = None
    """The rate of Poisson customers, in place of `interarrival`. With a horizon it may vary."""
    service: AnyDistribution
    """The law of each service time. Up to 1% of it may be negative, and is drawn again."""
    servers: Servers = 1
    """The number of servers, or a schedule: {"times": [0, 8], "counts": [2, 5], "period": 24}."""
    capacity: Counting | None = None
    """The most in the system, those in service included. One who finds it full is blocked."""
    patience: AnyDistribution | None = None
    """The law of how long a customer will wait before leaving."""
    customers: Natural | None = None
    """The number of customers."""
    horizon: Positive | None = None
    """In place of `customers`: report everyone who arrives by this time, served or not yet."""

    alternatives = (("interarrival",), ("rate",))
    exclusive = ("customers", "horizon")
    lists_events = True
    series = {
        "t": "Each customer's time of arrival.",
        "wait": "The time until their service begins, or until they leave without one.",
        "service": "Their service time, or 0 if they are not served.",
        "sojourn": "The wait plus the service.",
        "fate": "With `capacity`, `patience` or a schedule: served, blocked or abandoned.",
    }
    outcomes = {
        "count": "The number of customers.",
        "mean_wait": "The mean wait of those who are served, or null if there are none.",
        "mean_sojourn": "Their mean sojourn, likewise.",
        "served": "With `fate`, the number who are served.",
        "blocked": "The number who find the system full, likewise.",
        "abandoned": "The number who run out of patience, likewise.",
    }
    varying = ("rate", "servers", "capacity", "customers", "horizon")
    kept_with_paths = ("horizon",)
    listing = Listing(ProcessGroup.OPERATIONS)
    examples = [
        Example("One server", {"rate": 0.8, "service": {"type": "exponential"}, "customers": 100}),
        Example(
            "Three servers",
            {
                "interarrival": {"type": "uniform", "low": 0, "high": 2},
                "service": {"type": "lognormal", "mean": 2.5, "sd": 1},
                "servers": 3,
                "horizon": 60,
            },
        ),
        Example(
            "Shifts and impatience",
            {
                "rate": 3,
                "service": {"type": "exponential"},
                "servers": {"times": [0, 8], "counts": [2, 4], "period": 24},
                "capacity": 8,
                "patience": {"type": "exponential", "mean": 2},
                "horizon": 48,
            },
        ),
    ]

    def check(self) -> None:
        for field in ("interarrival", "service", "patience"):
            if law := getattr(self, field):
                require_scalar(law, field)
        if self.customers is None and self.horizon is None:
            raise SpecError("is required: give either customers, or horizon", "customers")
        is_steady = usual_method(self.rate or 0.0) == "interarrival"
        if not (self.horizon or self.interarrival or (self.rate and is_steady)):
            raise SpecError("must be a positive constant, unless there is a horizon", "rate")
        if isinstance(self.servers, Schedule) and not (
            self.patience or self._shifts.long_run_count
        ):
            raise SpecError(
                "leaves no server in the end, so a customer could wait for ever; end on a count "
                "above 0, repeat one with a period, or give the customers patience",
                "servers",
                "counts",
            )

    @memoized
    def _shifts(self) -> Shifts:
        """If the number of servers varies, it multiplies these."""
        servers = 1 if self.is_an_expression("servers") else self.servers
        return servers.shifts if isinstance(servers, Schedule) else Shifts.constant(servers)

    @property
    def _loses_customers(self) -> bool:
        return self.capacity is not None or self.patience is not None

    @property
    def _has_fates(self) -> bool:
        return self._loses_customers or isinstance(self.servers, Schedule)

    @table
    def _customers(self, preparation: Preparation) -> Customers:
        pace = self.interarrival or (0.0 if self.rate is None else self.rate)
        return Customers(pace, self.customers, self.horizon, self, preparation)

    @table
    def _services(self, preparation: Preparation) -> Amount:
        return amount_of(self.service, preparation, "service")

    def review(self, preparation: Preparation) -> None:
        if self.is_by_row:
            preparation.make_room(self.fixed_points or 0, "ask for fewer", "customers")
            return
        rate, services = self._customers(preparation).rate, self._services(preparation)
        if self.capacity and self.capacity < self._shifts.counts.max():
            detail = "counts those in service too, so some servers are never used"
            preparation.warn(detail, "capacity")
        if self._loses_customers:
            return
        utilisation = rate * services.usable_mean(preparation) / self._shifts.long_run_count
        if utilisation >= 1 - 1e-12:
            detail = f"the utilisation is {utilisation:.4g}, so the queue is overloaded"
            preparation.warn(f"{detail} and has no steady state", "service")

    @property
    def layout(self) -> Layout:
        mean = REAL if self.fixed_points and not self._loses_customers else REAL_OR_NULL
        series = dict.fromkeys(("t", "wait", "service", "sojourn"), REAL)
        outcomes = {"count": INTEGER, "mean_wait": mean, "mean_sojourn": mean}
        if self._has_fates:
            series["fate"] = Domain("label", None, losses.FATES)
            outcomes |= dict.fromkeys(losses.FATES, INTEGER)
        return Layout(series, outcomes)

    @property
    def fixed_points(self) -> int | None:
        return None if self.is_an_expression("customers") else self.customers

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        customers = self._customers(preparation)
        mean, variance = self._services(preparation).moments(preparation)
        count = customers.varying.exact_total if customers.varying else customers.expected
        rate = count / self.horizon if customers.varying and self.horizon else customers.rate
        if customers.gaps:  # not the rough figure, where theory has none
            rate = 1 / np.float64(customers.gaps.moments(preparation).mean)
        poisson = isinstance(self.rate, float) or isinstance(self.interarrival, Exponential)
        steady = poisson and self._shifts.counts.min() == self._shifts.counts.max() > 0
        servers, memoryless = int(self._shifts.counts[0]), isinstance(self.service, Exponential)
        state = erlang.SteadyState()
        if not self._loses_customers:
            waits = waiting_line.steady_state(
                rate if steady else math.nan, mean, variance, servers, memoryless
            )
            state = erlang.SteadyState(rate * mean / self._shifts.long_run_count, 0.0, 0.0, **waits)
        elif steady and self.capacity and self.capacity <= servers:  # any service law will do
            state = erlang.steady_state(rate, mean, servers, self.capacity, math.inf, preparation)
        elif steady and memoryless and isinstance(self.patience, Exponential | None):
            patience = self.patience.moments().mean if self.patience else math.inf
            capacity = self.capacity or math.inf
            state = erlang.steady_state(rate, mean, servers, capacity, patience, preparation)
        expected = math.nan if customers.gaps and self.horizon else count
        return {"expected_count": expected, **state._asdict()}

    def _for_each(self, draw: Draw, source: Source, offsets: Ints) -> Floats:
        if self.fixed_points is None:
            return draw_points(draw, source, offsets)
        return draw_rows(draw, source, self.fixed_points).reshape(-1)

    def _with_fates(self, preparation: Preparation) -> BlockSampler:
        customers, services = self._customers(preparation), self._services(preparation)
        patience = amount_of(self.patience, preparation, "patience") if self.patience else None
        shifts, layout = self._shifts, self.layout
        teams = self.servers if self.is_an_expression("servers") else 1
        sizes = math.inf if self.capacity is None else self.capacity, teams
        # Some times can tie even if others are continuous, as when fixed services fill a shift.
        laws = (self.interarrival, self.service, self.patience)
        levels = (*shifts.times[: shifts.counts.size].tolist(), shifts.period)
        unit = unit_of(*(law for law in laws if law and law.nature != "continuous"), levels=levels)
        draw_services, draw_patience = (
            services.drawing_in(unit),
            patience and patience.drawing_in(unit),
        )

        def draw(source: Source) -> Block:
            offsets, times, _ = customers.draw(source.role("interarrival"), True)
            assert times is not None
            work = self._for_each(draw_services, source.role("service"), offsets)
            if draw_patience:
                waits = self._for_each(draw_patience, source.role("patience"), offsets)
            else:
                waits = np.full_like(work, math.inf)
            line = times, waits, work, np.empty_like(work), np.empty_like(work)
            outcomes = np.empty((len(layout.outcomes), source.size))
            losses.serve(offsets, line, shifts[:], by_path(source.size, *sizes), unit, outcomes)
            return layout.block(offsets, line, outcomes)

        each = services.cost + (patience.cost if patience else 0) + 20
        each += 4 * math.log2(1 + shifts.counts.max())
        if shifts.period:  # a customer may wait through every shift of a period
            span = services.usable_mean(preparation) + 1 / np.mean(customers.rate)
            each += 4 * shifts.counts.size * min(1.0, span / shifts.period)
        preparation.reserve(40 * customers.expected)
        return self.paths(
            draw, customers.cost + (customers.expected + 2) * each, customers.expected
        )

    @prepared_method("event_loop")
    def _by_event_loop(self, preparation: Preparation) -> BlockSampler:
        """Lindley's recursion on one server; on several, a heap of the times when each is free."""
        if self._has_fates:
            return self._with_fates(preparation)
        servers: Any = self.servers  # a number, or one for each path
        most = int(np.max(servers))
        customers, services = self._customers(preparation), self._services(preparation)
        unit = unit_of(self.interarrival, self.service) if self.interarrival else NO_UNIT
        draw_services = services.drawing_in(unit)

        def draw(source: Source) -> Block:
            offsets, times, gaps = customers.draw(source.role("interarrival"), unit != NO_UNIT)
            work = self._for_each(draw_services, source.role("service"), offsets)
            line = np.empty_like(gaps) if times is None else times, gaps, work, np.empty_like(gaps)
            outcomes, timed = np.empty((3, source.size)), times is not None
            counts = np.full(source.size, servers, np.int64)
            if unit != NO_UNIT and not (are_countable(gaps, unit) and are_countable(work, unit)):
                waiting_line.serve_with_ties(offsets, line, unit, counts, outcomes)
            elif unit == NO_UNIT and most == 1 and not self.is_an_expression("servers"):
                waiting_line.serve_singly(offsets, line, timed, outcomes)
            else:
                waiting_line.serve_jointly(offsets, line, timed, counts, unit, outcomes)
            return self.layout.block(offsets, line, outcomes)

        each = services.cost + 2 + 2 * math.log2(most)
        return self.paths(
            draw, customers.cost + (customers.expected + 2) * each, customers.expected
        )
