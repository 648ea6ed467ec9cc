"""The G/G/c queue."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, REAL, REAL_OR_NULL
from variates.core.errors import SpecError
from variates.distributions import Exponential
from variates.distributions.base import AnyDistribution
from variates.distributions.sampling.slots import require_scalar
from variates.numerics.units import NO_UNIT
from variates.processes.arrivals.rates import Rate
from variates.processes.base import Process
from variates.processes.models import waiting_line
from variates.processes.models.customers import Customers
from variates.processes.slots import Amount, draw_points, draw_rows
from variates.processes.ties import unit_of
from variates.specs.fields import Counting, Natural, Positive
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source


class Queue(Process):
    """Customers who wait their turn for one of several servers, first come, first served.

    It starts empty. On one server, wait(i + 1) = max(wait(i) + service(i) - interarrival(i + 1),
    0). An overloaded queue is simulated, with a warning. More customers, or a longer horizon,
    extend the same path.
    """

    type: Literal["queue"] = "queue"
    interarrival: AnyDistribution | None = None
    """The law of the time between customers. Up to 1% of it may be negative, and is drawn again."""
    rate: Rate | None = None
    """The rate of Poisson customers, in place of `interarrival`. With a horizon it may vary."""
    service: AnyDistribution
    """The law of each service time, which may be a little negative likewise."""
    servers: Counting = 1
    """The number of servers."""
    customers: Natural | None = None
    """The number of customers."""
    horizon: Positive | None = None
    """In place of `customers`: report everyone who arrives by this time, served or not yet."""

    alternatives = (("interarrival",), ("rate",))
    exclusive = ("customers", "horizon")
    lists_events = True
    series = {
        "t": "Each customer's time of arrival.",
        "wait": "The time until their service begins.",
        "service": "Their service time.",
        "sojourn": "The wait plus the service.",
    }
    outcomes = {
        "count": "The number of customers.",
        "mean_wait": "Their mean wait, or null if there are none.",
        "mean_sojourn": "Their mean sojourn, likewise.",
    }
    examples = [
        {"rate": 0.8, "service": {"type": "exponential"}, "customers": 100},
        {
            "interarrival": {"type": "uniform", "low": 0, "high": 2},
            "service": {"type": "lognormal", "mean": 2.5, "sd": 1},
            "servers": 3,
            "horizon": 60,
        },
    ]

    def check(self) -> None:
        for path, law in (("interarrival", self.interarrival), ("service", self.service)):
            if law:
                require_scalar(law, path)
        if self.customers is None and self.horizon is None:
            raise SpecError("is required: give either customers, or horizon", "customers")
        if not (self.horizon or self.interarrival or (isinstance(self.rate, float) and self.rate)):
            raise SpecError("must be a positive constant, unless there is a horizon", "rate")

    @table
    def _customers(self, preparation: Preparation) -> Customers:
        pace = self.interarrival or self.rate or 0.0
        return Customers(pace, self.customers, self.horizon, self, preparation)

    @table
    def _services(self, preparation: Preparation) -> Amount:
        return Amount(self.service, preparation, "service")

    def review(self, preparation: Preparation) -> None:
        rate, services = self._customers(preparation).rate, self._services(preparation)
        if (utilisation := rate * services.usable_mean(preparation) / self.servers) >= 1 - 1e-12:
            detail = f"the utilisation is {utilisation:.4g}, so the queue is overloaded"
            preparation.warn(f"{detail} and has no steady state", "service")

    @property
    def layout(self) -> Layout:
        means = dict.fromkeys(
            ("mean_wait", "mean_sojourn"), REAL if self.customers else REAL_OR_NULL
        )
        return Layout(dict.fromkeys(self.series, REAL), {"count": INTEGER, **means})

    @property
    def fixed_points(self) -> int | None:
        return self.customers

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        customers = self._customers(preparation)
        mean, variance = self._services(preparation).moments(preparation)
        count = customers.varying.exact_total if customers.varying else customers.expected
        rate = count / self.horizon if customers.varying and self.horizon else customers.rate
        if customers.gaps:  # not the rough figure, where theory has none
            rate = 1 / np.float64(customers.gaps.moments(preparation).mean)
        poisson = isinstance(self.rate, float) or isinstance(self.interarrival, Exponential)
        memoryless = isinstance(self.service, Exponential)
        return {
            "expected_count": math.nan if customers.gaps and self.horizon else count,
            "utilisation": rate * mean / self.servers,
            **waiting_line.steady_state(
                rate if poisson else math.nan, mean, variance, self.servers, memoryless
            ),
        }

    @prepared_method("event_loop")
    def _by_event_loop(self, preparation: Preparation) -> BlockSampler:
        """Lindley's recursion on one server; on several, a heap of the times when each is free."""
        customers, services = self._customers(preparation), self._services(preparation)
        unit = unit_of(self.interarrival, self.service) if self.interarrival else NO_UNIT
        draw_services = services.drawing_in(unit)

        def draw(source: Source) -> Block:
            offsets, times, gaps = customers.draw(source.role("interarrival"), unit != NO_UNIT)
            if self.customers is None:
                work = draw_points(draw_services, source.role("service"), offsets)
            else:
                work = draw_rows(draw_services, source.role("service"), self.customers).reshape(-1)
            line = np.empty_like(gaps) if times is None else times, gaps, work, np.empty_like(gaps)
            outcomes, timed = np.empty((3, source.size)), times is not None
            if unit != NO_UNIT:
                waiting_line.serve_with_ties(offsets, line, unit, self.servers, outcomes)
            elif self.servers == 1:
                waiting_line.serve_singly(offsets, line, timed, outcomes)
            else:
                waiting_line.serve_jointly(offsets, line, timed, self.servers, outcomes)
            return self.layout.block(offsets, line, outcomes)

        each = services.cost + 2 + 2 * math.log2(self.servers)
        return self.paths(
            draw, customers.cost + (customers.expected + 2) * each, customers.expected
        )
