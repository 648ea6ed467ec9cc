"""When a queue's customers arrive."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.distributions import Distribution
from variates.distributions.continuous.positive.exponential import exponentials
from variates.numerics.units import NO_UNIT
from variates.processes.arrivals.algorithms import Arrivals
from variates.processes.arrivals.events import at_events, sum_until
from variates.processes.arrivals.piecewise import RateTable
from variates.processes.arrivals.renewal import expected_renewals
from variates.processes.arrivals.windowed import TOO_MANY_EVENTS
from variates.processes.ragged import Growth, accumulate
from variates.processes.slots import Amount, Draw, draw_rows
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
        pace: Distribution | float | str | RateTable,
        count: int | None,
        horizon: float | None,
        owner: Spec,
        preparation: Preparation,
    ) -> None:
        self._count, self._horizon, self._limits = count or 0, horizon, preparation.limits
        self.gaps: Amount | None = None
        self.varying: Arrivals | None = None
        self._unit = NO_UNIT
        self._draw_gaps: Draw
        if isinstance(pace, Distribution):
            self.gaps, self._unit = Amount(pace, preparation, "interarrival"), unit_of(pace)
            self.rate = float(1 / np.float64(self.gaps.usable_mean(preparation)))
            self._draw_gaps = self.gaps.drawing_in(self._unit)
        elif isinstance(pace, float):
            self.rate = pace
            self._draw_gaps = partial(exponentials, mean=1 / pace if pace else math.inf)
        else:
            assert horizon
            self.varying = Arrivals(pace, (0.0, horizon), owner, preparation)
            self.rate = self.varying.expected / horizon
        self.expected = self._make_room(preparation)
        self.cost = (self.expected + 2) * (self.gaps.cost if self.gaps else 1)
        self.cost += self.varying.cost if self.varying else 0

    def _make_room(self, preparation: Preparation) -> float:
        if not self._horizon:
            preparation.make_room(self._count, "ask for fewer", "customers")
            return self._count
        if self.gaps:
            return expected_renewals(self.gaps, self._horizon, preparation)
        preparation.make_room(self.rate * self._horizon, TOO_MANY_EVENTS, "horizon")
        return self.rate * self._horizon

    def draw(self, source: Source, with_times: bool) -> Arrived:
        if self.varying:
            offsets, times = self.varying.draw(source, self._limits)
            gaps, firsts = np.diff(times, prepend=0.0), offsets[:-1][np.diff(offsets) > 0]
            gaps[firsts] = times[firsts]
            return Arrived(offsets, times, gaps)
        if self._horizon:
            until = self._horizon, self.expected, self._limits, _keep_gaps, self._unit
            offsets, (times, gaps) = sum_until(source, self._draw_gaps, *until)
            return Arrived(offsets, np.minimum(times, self._horizon, out=times), gaps)
        gaps = draw_rows(self._draw_gaps, source, self._count).reshape(-1)
        offsets = np.arange(source.size + 1) * self._count
        if self._unit == NO_UNIT and not with_times:
            return Arrived(offsets, None, gaps)
        accumulate(offsets, gaps, self._unit, times := np.empty_like(gaps))
        return Arrived(offsets, times, gaps)
