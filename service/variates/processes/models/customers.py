"""When a queue's customers arrive."""

from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints, Parameter
from variates.distributions import Distribution
from variates.numerics.units import NO_UNIT
from variates.processes.arrivals.algorithms import Arrivals
from variates.processes.arrivals.events import at_each_event, at_events, exponential_gaps, sum_until
from variates.processes.arrivals.piecewise import RateTable
from variates.processes.arrivals.renewal import expected_renewals
from variates.processes.arrivals.varying_rates import ArrivalsByRow, arrivals_of
from variates.processes.arrivals.windowed import TOO_MANY_EVENTS
from variates.processes.ragged import Growth, accumulate
from variates.processes.slots import Amount, Draw, amount_of, draw_each
from variates.processes.ties import unit_of
from variates.specs.preparation import Preparation
from variates.specs.spec import Spec
from variates.streams.source import Source


def _keep_gaps(_window: Source, gaps: Floats, growth: Growth) -> Growth:
    """Differences of the times would be rounded, and give waits where there are none."""
    return growth._replace(columns=(*growth.columns, at_events(gaps, growth.counts)))


class Arrived(NamedTuple):
    offsets: Ints
    times: Floats | None
    """None if they are just the running sums of the gaps, and were not asked for."""
    gaps: Floats


class Customers:
    """A `count` of them, or all until a `horizon`: at a rate, or with gaps of some law."""

    def __init__(
        self,
        pace: Distribution | Parameter | str | RateTable,
        count: int | Floats | None,
        horizon: Parameter | None,
        owner: Spec,
        preparation: Preparation,
    ) -> None:
        self._count, self._horizon = 0 if count is None else count, horizon
        self._limits, self._unit = preparation.limits, NO_UNIT
        self.gaps: Amount | None = None
        self.varying: Arrivals | ArrivalsByRow | None = None
        self._scales: Floats | None = None
        self._draw_gaps: Draw
        self.rate: Any
        if isinstance(pace, Distribution):
            self.gaps, self._unit = amount_of(pace, preparation, "interarrival"), unit_of(pace)
            self.rate = float(1 / np.float64(self.gaps.usable_mean(preparation)))
            self._draw_gaps = self.gaps.drawing_in(self._unit)
        elif isinstance(pace, float | np.ndarray):
            self.rate, (self._draw_gaps, self._scales) = pace, exponential_gaps(pace)
        else:
            assert horizon is not None
            self.varying = arrivals_of(pace, (0.0, horizon), owner, preparation)
            self.rate = self.varying.expected / np.mean(horizon)
        self.expected = self._make_room(preparation)
        self.cost = (self.expected + 2) * (self.gaps.cost if self.gaps else 1)
        self.cost += self.varying.cost if self.varying else 0

    def _make_room(self, preparation: Preparation) -> float:
        if self._horizon is None:
            preparation.make_room(np.max(self._count), "ask for fewer", "customers")
            return self._count if isinstance(self._count, int) else float(np.mean(self._count))
        if self.gaps:
            return expected_renewals(self.gaps, self._horizon, preparation)
        most = self.varying.longest if self.varying else np.max(self.rate * self._horizon)
        preparation.make_room(most, TOO_MANY_EVENTS, "horizon")
        return float(np.mean(self.rate * self._horizon))

    def draw(self, source: Source, with_times: bool) -> Arrived:
        if self.varying:
            offsets, times = self.varying.draw(source, self._limits)
            gaps, firsts = np.diff(times, prepend=0.0), offsets[:-1][np.diff(offsets) > 0]
            gaps[firsts] = times[firsts]
            return Arrived(offsets, times, gaps)
        if self._horizon is not None:
            until = self._horizon, self.expected, self._limits, _keep_gaps, self._unit, self._scales
            offsets, (times, gaps) = sum_until(source, self._draw_gaps, *until)
            np.minimum(times, at_each_event(self._horizon, offsets), out=times)
            return Arrived(offsets, times, gaps)
        offsets, gaps = draw_each(self._draw_gaps, source, self._count)
        if self._scales is not None:
            gaps *= at_each_event(self._scales, offsets)
        if self._unit == NO_UNIT and not with_times:
            return Arrived(offsets, None, gaps)
        accumulate(offsets, gaps, self._unit, times := np.empty_like(gaps))
        return Arrived(offsets, times, gaps)
