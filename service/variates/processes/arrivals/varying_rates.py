"""The events of a Poisson process whose rate or window differs from row to row of a record."""

from typing import Any

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats, Ints, Matrix
from variates.core.block import offsets_of
from variates.core.errors import SpecError
from variates.core.limits import Limits
from variates.distributions.continuous.positive.exponential import exponentials
from variates.expressions.formula import UserFunction
from variates.expressions.intervals import ValueBounds
from variates.expressions.search import non_negative_at
from variates.expressions.values import Value, counted
from variates.expressions.vectors.lookups import passed
from variates.processes.arrivals.algorithms import Arrivals, sorted_masses, usual_method
from variates.processes.arrivals.events import (
    Events,
    at_each_event,
    events_until,
    keep_in_window,
    steady_events,
)
from variates.processes.arrivals.piecewise import RateTable
from variates.processes.by_row import column, for_each
from variates.processes.slots import draw_points
from variates.specs.preparation import BlockPreparation, Preparation
from variates.specs.spec import Spec
from variates.specs.varying import Varying
from variates.streams.rows import Rows
from variates.streams.source import Source

_SHARES = np.linspace(0.0, 1.0, 65)


class _Steps:
    """For each row, a step function above an expression in t, from interval arithmetic."""

    def __init__(self, rate: Any, window: tuple[Any, Any], rows: Rows, owner: Spec) -> None:
        self._rate, self._rows, self._owner = rate, rows, owner
        start, end = (for_each(rows.size, each)[:, None] for each in window)
        self.edges = start + (end - start) * _SHARES
        self.edges[:, -1:] = end
        self.cost = rate.expression.cost if isinstance(rate, Varying) else rate.cost
        meter.charge(8 * self.edges.size * (self.cost + 1))
        self.heights = np.maximum(self._bounds(self.edges[:, :-1], self.edges[:, 1:]), 0.0)
        # A stretch that is negative throughout gets no event, at which that would be seen.
        middles = 0.5 * self.edges[:, :-1] + 0.5 * self.edges[:, 1:]
        self.at(np.arange(rows.size).repeat(middles.shape[1]), middles.ravel())
        if not (bounded := np.isfinite(self.heights)).all():
            row, cell = np.unravel_index(bounded.argmin(), bounded.shape)
            where = f"for {rows.place(int(row))}, near t = {self.edges[row, cell]:.6g}"
            raise owner.refusal(f"has no bound {where}; cap it with min(...)", "rate")
        self.areas = np.cumsum(np.pad(self.heights * np.diff(self.edges), [(0, 0), (1, 0)]), axis=1)

    def _bounds(self, low: Matrix, high: Matrix) -> Any:
        if isinstance(self._rate, UserFunction):
            return self._rate.over(low, high).high
        expression = self._rate.expression
        columns = ((name, column(self._rows.column(name))) for name in expression.fields - {"t"})
        ranges = {name: ValueBounds(x, x) for name, x in columns} | {"t": ValueBounds(low, high)}
        return np.broadcast_to(expression.bounds(ranges).high, low.shape)

    def at(self, rows: Ints, times: Floats) -> Floats:
        with self._owner.errors_at("rate"):
            if isinstance(self._rate, UserFunction):
                return non_negative_at(self._rate, times)
            points = self._rows.take(rows).extended({"t": times})._replace(timed=True)
            values: Floats = self._rate.evaluate(points)
            return values

    def thinned(self, source: Source, limits: Limits) -> Events:
        totals, cells = self.areas[:, -1], self.heights.shape[1]
        offsets, masses = events_until(source, exponentials, totals, float(totals.mean()), limits)
        rows = np.arange(source.size).repeat(np.diff(offsets))
        starts = Value(self.areas[:, :-1].ravel(), offsets=np.arange(source.size + 1) * cells)
        cell = passed(np.nextafter(masses, 0), rows, starts) - 1
        heights = self.heights[rows, cell]
        times = self.edges[rows, cell] + (masses - self.areas[rows, cell]) / heights
        times = np.minimum(times, self.edges[rows, cell + 1])
        kept = heights * draw_points(lambda at: at.uniforms(1), source, offsets) < self.at(
            rows, times
        )
        return Events(offsets_of(counted(kept, offsets)), times[kept])


class ArrivalsByRow:
    """As `Arrivals`, for the rows of a block. `expected` is their mean, and `longest` the most."""

    def __init__(self, rate: Any, window: tuple[Any, Any], owner: Spec, rows: Rows) -> None:
        self._rate, (self.start, self.horizon) = rate, window
        self._steps = _Steps(rate, window, rows, owner) if isinstance(rate, str) else None
        if isinstance(rate, RateTable):
            if isinstance(self.start, np.ndarray):
                raise SpecError("cannot vary from row to row under a table; give a number", "start")
            self._table = rate.intensity(self.start)
            self._totals = self._table.cumulative(for_each(rows.size, self.horizon - self.start))
        elif self._steps:
            self._totals = self._steps.areas[:, -1]
        else:
            self._totals = for_each(rows.size, rate * (self.horizon - self.start))
        self.expected, self.longest = float(self._totals.mean()), float(self._totals.max())
        self.exact_total = np.nan if self._steps else self.expected
        each = self._steps.cost + 20 if self._steps else 2
        self.cost = self.thinning_cost = (self.expected + 2) * each

    def _at_times(self, masses: Events) -> Events:
        if isinstance(self._rate, RateTable):
            self._table.invert(masses.times)
        else:
            masses.times[:] /= at_each_event(self._rate, masses.offsets)
        return self._in_window(masses)

    def _in_window(self, events: Events, start: Any = None) -> Events:
        events.times[:] += at_each_event(self.start if start is None else start, events.offsets)
        keep_in_window(*events, self.start, self.horizon)
        return events

    def draw(self, source: Source, limits: Limits) -> Events:
        """By the method that suits the rate, whichever of the next three was named."""
        if self._steps:
            return self._in_window(self._steps.thinned(source, limits), 0.0)
        if usual_method(self._rate) == "inversion":
            return self._at_times(
                events_until(source, exponentials, self._totals, self.expected, limits)
            )
        return self._in_window(steady_events(source, self._rate, self.horizon - self.start, limits))

    interarrival = inversion = thinning = draw

    def order_statistics(self, source: Source, limits: Limits, count: Any) -> Events:
        if count is not None and np.any((self._totals == 0) & (count > 0)):
            raise SpecError(
                "is 0 throughout the window in some row, so no event can be placed", "rate"
            )
        return self._at_times(sorted_masses(source, self._totals, count, limits))


def arrivals_of(
    rate: Any, window: tuple[Any, Any], owner: Spec, preparation: Preparation
) -> Arrivals | ArrivalsByRow:
    varies = any(isinstance(each, np.ndarray | Varying) for each in (rate, *window))
    if varies and isinstance(preparation, BlockPreparation):
        return ArrivalsByRow(rate, window, owner, preparation.rows)
    stated = owner.__dict__.get("original", owner)
    return preparation.of_the_whole(
        stated, "arrivals", lambda: Arrivals(rate, window, owner, preparation)
    )
