"""The G/G/c queue."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.domain import INTEGER, REAL, REAL_OR_NULL
from variates.core.errors import SpecError
from variates.core.limits import Limits
from variates.distributions import Exponential
from variates.distributions.base import AnyDistribution
from variates.distributions.continuous.exponential import exponentials
from variates.distributions.sampling.slots import require_scalar
from variates.numerics.units import NO_UNIT, Unit
from variates.processes.arrivals.algorithms import Arrivals
from variates.processes.arrivals.events import at_events, sum_until
from variates.processes.arrivals.rates import Rate
from variates.processes.arrivals.renewal import expected_renewals
from variates.processes.arrivals.windowed import TOO_MANY_EVENTS
from variates.processes.base import Process
from variates.processes.block import PathBlock, PathLayout
from variates.processes.models import waiting_line
from variates.processes.ragged import Growth, accumulate
from variates.processes.slots import Amount, Draw, draw_points, draw_rows
from variates.processes.ties import unit_of
from variates.specs.fields import Counting, Natural, Positive
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.source import Source


def _keep_gaps(_window: Source, gaps: Floats, growth: Growth) -> Growth:
    """Differences of the times would be rounded, and give waits where there are none."""
    return growth._replace(columns=(*growth.columns, at_events(gaps, growth.counts)))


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

    if TYPE_CHECKING:
        _services: ClassVar[Amount]
        _gaps: ClassVar[Amount | None]
        _varying: ClassVar[Arrivals | None]
        _expected: ClassVar[float]
        _arrival_rate: ClassVar[float]
        _gap_unit: ClassVar[Unit]
        _wait_unit: ClassVar[Unit]

    def check(self) -> None:
        for path, law in (("interarrival", self.interarrival), ("service", self.service)):
            if law:
                require_scalar(law, path)
        if self.customers is None and self.horizon is None:
            raise SpecError("is required: give either customers, or horizon", "customers")
        if not (self.horizon or self.interarrival or (isinstance(self.rate, float) and self.rate)):
            raise SpecError("must be a positive constant, unless there is a horizon", "rate")

    def prepare(self, preparation: Preparation) -> None:
        gaps, varying, expected = None, None, self.customers or 0.0
        if self.interarrival:
            gaps = Amount(self.interarrival, preparation, "interarrival")
            rate = float(1 / np.float64(gaps.usable_mean(preparation)))
        elif isinstance(self.rate, float):
            rate = self.rate
        else:
            assert self.rate
            assert self.horizon
            varying = Arrivals(self.rate, (0.0, self.horizon), self, preparation)
            rate = varying.expected / self.horizon
        if not self.horizon:
            preparation.make_room(expected, "ask for fewer", "customers")
        elif gaps:
            expected = expected_renewals(gaps, self.horizon, preparation)
        else:
            expected = rate * self.horizon
            preparation.make_room(expected, TOO_MANY_EVENTS, "horizon")
        services = Amount(self.service, preparation, "service")
        self.settle(_services=services, _gaps=gaps, _varying=varying)
        self.settle(_expected=expected, _arrival_rate=rate)
        self.settle(
            _gap_unit=unit_of(gaps.law) if gaps else NO_UNIT,
            _wait_unit=unit_of(gaps.law, self.service) if gaps else NO_UNIT,
        )
        if (utilisation := rate * services.usable_mean(preparation) / self.servers) >= 1 - 1e-12:
            detail = f"the utilisation is {utilisation:.4g}, so the queue is overloaded"
            preparation.warn(f"{detail} and has no steady state", "service")

    @property
    def layout(self) -> PathLayout:
        means = dict.fromkeys(
            ("mean_wait", "mean_sojourn"), REAL if self.customers else REAL_OR_NULL
        )
        return PathLayout(dict.fromkeys(self.series, REAL), {"count": INTEGER, **means})

    @property
    def fixed_points(self) -> int | None:
        return self.customers

    def expected_points(self) -> float:
        return self._expected

    def cost(self) -> float:
        each = self._services.cost + (self._gaps.cost if self._gaps else 1) + 2
        arrivals = self._varying.cost if self._varying else 0
        return arrivals + (self._expected + 2) * (each + 2 * math.log2(self.servers))

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        mean, variance = self._services.moments(preparation)
        count = self._varying.exact_total if self._varying else self._expected
        rate = count / self.horizon if self._varying and self.horizon else self._arrival_rate
        if self._gaps:  # not the rough figure, where theory has none
            rate = 1 / np.float64(self._gaps.moments(preparation).mean)
        poisson = isinstance(self.rate, float) or isinstance(self.interarrival, Exponential)
        memoryless = isinstance(self.service, Exponential)
        return {
            "expected_count": math.nan if self._gaps and self.horizon else count,
            "utilisation": rate * mean / self.servers,
            **waiting_line.steady_state(
                rate if poisson else math.nan, mean, variance, self.servers, memoryless
            ),
        }

    def _arrive(self, source: Source, limits: Limits) -> tuple[Ints, Floats | None, Floats]:
        """The offsets, the times if they are known already, and the gaps."""
        if self._varying:
            offsets, times = self._varying.draw(source, limits)
            gaps, firsts = np.diff(times, prepend=0.0), offsets[:-1][np.diff(offsets) > 0]
            gaps[firsts] = times[firsts]
            return offsets, times, gaps
        mean = 1 / self._arrival_rate if self._arrival_rate else math.inf
        unit = self._gap_unit
        draw: Draw = self._gaps.drawing_in(unit) if self._gaps else partial(exponentials, mean=mean)
        if self.horizon:
            offsets, (times, gaps) = sum_until(
                source, draw, self.horizon, self._expected, limits, _keep_gaps, unit
            )
            return offsets, np.minimum(times, self.horizon, out=times), gaps
        rows = draw_rows(draw, source, self.customers or 0)
        offsets, gaps = np.arange(source.size + 1) * rows.shape[1], rows.reshape(-1)
        if unit == self._wait_unit == NO_UNIT:
            return offsets, None, gaps
        times = np.empty_like(gaps)
        accumulate(offsets, gaps, unit, times)
        return offsets, times, gaps

    @method("event_loop")
    def _by_event_loop(self, source: Source, limits: Limits) -> PathBlock:
        """Lindley's recursion on one server; on several, a heap of the times when each is free."""
        offsets, times, gaps = self._arrive(source.role("interarrival"), limits)
        draw, theirs = self._services.drawing_in(self._wait_unit), source.role("service")
        if self.customers is None:
            services = draw_points(draw, theirs, offsets)
        else:
            services = draw_rows(draw, theirs, self.customers).reshape(-1)
        line = np.empty_like(gaps) if times is None else times, gaps, services, np.empty_like(gaps)
        outcomes = np.empty((3, source.size))
        if self._wait_unit != NO_UNIT:
            waiting_line.serve_with_ties(offsets, line, self._wait_unit, self.servers, outcomes)
        elif self.servers == 1:
            waiting_line.serve_singly(offsets, line, times is not None, outcomes)
        else:
            waiting_line.serve_jointly(offsets, line, times is not None, self.servers, outcomes)
        return self.layout.block(offsets, line, outcomes)
