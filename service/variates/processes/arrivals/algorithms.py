"""The five ways to draw the events of a Poisson process on a window."""

import math
from typing import Any

import numpy as np

from variates.core.arrays import Floats, Ints, Parameter
from variates.core.block import offsets_of
from variates.core.errors import SpecError
from variates.core.limits import Limits
from variates.core.memo import memoized
from variates.distributions.continuous.positive.exponential import exponentials
from variates.distributions.sampling.transformed_rejection import poissons
from variates.expressions.formula import UserFunction
from variates.jit.compiler import kernel
from variates.numerics.units import NO_UNIT, ROUNDING, common_unit, snap
from variates.processes.arrivals.events import (
    Events,
    at_events,
    events_until,
    exponential_gaps,
    keep_events,
    keep_in_window,
)
from variates.processes.arrivals.piecewise import RateTable
from variates.processes.arrivals.rates import rate_function
from variates.processes.by_row import for_each
from variates.processes.ragged import Growth, accumulate, grow_paths
from variates.processes.slots import draw_points
from variates.specs.preparation import Preparation
from variates.specs.spec import Spec
from variates.streams.source import Source

_DESCRIBED_TIMES = 201
_SLACK = 1e-9


def usual_method(rate: float | str | RateTable) -> str:
    if isinstance(rate, UserFunction) or getattr(rate, "function_of", False):
        return "thinning"
    return "inversion" if isinstance(rate, RateTable) else "interarrival"


@kernel
def _scale_to_total(offsets: Ints, last_gaps: Floats, totals: Floats, sums: Floats) -> None:
    for path in range(last_gaps.size):
        own = sums[offsets[path] : offsets[path + 1]]
        if own.size:
            own *= totals[path] / (own[-1] + last_gaps[path])


def sorted_masses(source: Source, total: Parameter, count: Any, limits: Limits) -> Events:
    """n sorted uniforms up to `total` are the first n of n + 1 exponential sums, over the last."""
    if count is None:
        count = poissons(source.role("count"), total)
        limits.enforce("max_points", count.max(), "a path grew by chance; shorten the horizon")
    offsets = offsets_of(np.full(source.size, count, np.int64))
    masses, totals = draw_points(exponentials, source, offsets), for_each(source.size, total)
    accumulate(offsets, masses, NO_UNIT, masses)
    _scale_to_total(offsets, exponentials(source.role("last gap")), totals, masses)
    return Events(offsets, masses)


class Arrivals:
    """The events of `owner`, whose field `rate` gives their rate on (start, horizon]."""

    def __init__(
        self,
        rate: float | str | RateTable,
        window: tuple[float, float],
        owner: Spec,
        preparation: Preparation,
    ) -> None:
        self._rate, (self.start, self.horizon) = rate, window
        self.function = rate_function(rate, *window, owner, preparation)
        self.expected = self.longest = self.function.total
        self.cost = self.expected + 2
        """The work of `draw` for one path."""
        if isinstance(rate, UserFunction):
            self.cost = self.thinning_cost

    @property
    def thinning_cost(self) -> float:
        return (self.function.ceiling + 2) * (self.function.cost + 4)

    @memoized
    def exact_total(self) -> float:
        """Λ(horizon), or NaN if the rate is too intricate to integrate."""
        return float(self.function.cumulative(np.array([self.horizon]))[0])

    def expected_counts(self) -> tuple[Floats, Floats]:
        """Times across the window, and Λ at each."""
        times = np.linspace(self.start, self.horizon, _DESCRIBED_TIMES)
        return times, np.append(0.0, self.function.cumulative(times[1:]))

    def rate_at_middles(self, edges: Floats, step: float) -> Floats:
        """The rate at the middle of each step, which on paper may be just where the rate jumps."""
        middles = 0.5 * edges[:-1] + 0.5 * edges[1:]
        errors = ROUNDING * (abs(self.start) + np.abs(middles))
        if isinstance(table := self._rate, RateTable):  # whose new rate holds at a knot itself
            if table.period:
                errors += ROUNDING * (abs(table.times[0]) + table.period)
            middles += np.minimum(errors, np.diff(edges) / 4)
        elif isinstance(self._rate, UserFunction):
            unit = common_unit(np.array([self.start, step, self.horizon]) / 2)
            middles = snap(middles, unit, ROUNDING * abs(self.start))
        return self.function.at(middles)

    def _tidied(self, events: Events) -> Events:
        keep_in_window(*events, self.start, self.horizon)
        return events

    def draw(self, source: Source, limits: Limits) -> Events:
        """By the method that suits the rate."""
        events: Events = getattr(self, usual_method(self._rate))(source, limits)
        return events

    def interarrival(self, source: Source, limits: Limits) -> Events:
        assert isinstance(self._rate, float)
        gaps, _ = exponential_gaps(self._rate)
        events = events_until(source, gaps, self.horizon - self.start, self.expected, limits)
        if self.start:
            events.times[:] += self.start
        return self._tidied(events)

    def inversion(self, source: Source, limits: Limits) -> Events:
        events = events_until(source, exponentials, self.exact_total, self.expected, limits)
        self.function.invert(events.times)
        return self._tidied(events)

    def thinning(self, source: Source, limits: Limits) -> Events:
        def thin(window: Source, _gaps: Floats, growth: Growth) -> Growth:
            times = growth.columns[0][: growth.counts.sum()]
            tests = self.function.propose(times) * at_events(window.uniforms(1), growth.counts)
            return keep_events(growth, times, tests < self.function.at(times))

        ceiling = self.function.ceiling
        return self._tidied(events_until(source, exponentials, ceiling, ceiling, limits, thin))

    def order_statistics(self, source: Source, limits: Limits, count: int | None) -> Events:
        events = sorted_masses(source, self.exact_total, count, limits)
        self.function.invert(events.times)
        return self._tidied(events)


class BernoulliGrid:
    """At most one event in each step, at its end. The last step may be shorter."""

    def __init__(self, arrivals: Arrivals, step: float, preparation: Preparation) -> None:
        cells = (arrivals.horizon - arrivals.start) / step
        preparation.make_room(cells, "lengthen the step", "step")
        preparation.charge(cells * arrivals.function.cost, "step")
        error = min(ROUNDING * max(abs(arrivals.start), abs(arrivals.horizon)) / step, 0.25)
        edges = arrivals.start + step * np.arange(max(1, math.ceil(cells - _SLACK - error)) + 1.0)
        edges[-1] = arrivals.horizon
        if not (np.diff(edges) > 0).all():
            raise SpecError(
                "is too short for floats to resolve at these times; lengthen it", "step"
            )
        rates = arrivals.rate_at_middles(edges, step)
        if (peak := rates.max()) * step > 1 + _SLACK:
            place = edges[rates.argmax() + 1]
            detail = f"rate × step is {peak * step:.6g} at t = {place:.10g}, and cannot be above 1"
            raise SpecError(f"{detail}; use a step of at most {1 / peak:.6g}", "step")
        self.times, self.chances = edges[1:], rates * np.diff(edges)

    def draw(self, source: Source, limits: Limits) -> Events:
        done = 0

        def advance(window: Source, rows: Ints) -> Growth:
            nonlocal done
            u = window.uniforms().reshape(rows.size, -1)[:, : self.times.size - done]
            first, done = done, done + u.shape[1]
            hits = 1 - u < self.chances[first:done]
            times = np.broadcast_to(self.times[first:done], hits.shape)[hits]
            return Growth(hits.sum(axis=1), np.full(rows.size, done == self.times.size), (times,))

        offsets, (times,) = grow_paths(source, self.times.size, limits, advance)
        return Events(offsets, times)
