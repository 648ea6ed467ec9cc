"""When a source's customers arrive: for a batch of short paths, or a piece of a long one."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.errors import LimitError, SpecError
from variates.core.limits import DEFAULT_LIMITS
from variates.distributions.continuous.positive.exponential import exponentials
from variates.numerics.units import NO_UNIT, Unit, on_paper, snap
from variates.processes.arrivals.events import Events, add_gaps, at_events, keep_events
from variates.processes.arrivals.rates import FormulaRate, RateFunction, rate_function
from variates.processes.networks.durations import Duration
from variates.processes.networks.parts import CustomerSource
from variates.processes.ragged import Advance, Growth, grow_paths
from variates.processes.slots import Draw
from variates.specs.preparation import Preparation
from variates.specs.spec import Spec
from variates.streams.source import Source

MOST_CUSTOMERS = 2**31
"""Of one source in one path, as a customer's number is part of an address."""


def check_count(expected: float) -> None:
    if not expected <= MOST_CUSTOMERS:
        detail = f"would send about {expected:.3g} customers in a path, over the limit"
        raise LimitError(f"{detail} of {MOST_CUSTOMERS:,}; shorten the horizon")


class Inflow:
    """The customers of a source, up to the horizon."""

    expected: float
    cost: float
    """The work for one path."""
    rate: float
    """Customers for each unit of time, or NaN if theory does not know."""

    def in_rows(self, paths: Source) -> "Inflow":
        """For these paths, with the variables of any record around them."""
        return self

    def whole(self, paths: Source) -> Events:
        raise NotImplementedError

    def pieces(self, path: Source, size: int) -> Iterator[Floats]:
        """The same times for one path, about `size` at once."""
        raise NotImplementedError


class Replay(Inflow):
    def __init__(self, times: Floats, horizon: float, unit: Unit) -> None:
        self.times = times[snap(times, unit) <= on_paper(horizon, unit)] + 0.0
        self.expected = self.cost = self.times.size
        self.rate = self.expected / horizon

    def whole(self, paths: Source) -> Events:
        return Events(np.arange(paths.size + 1) * self.times.size, np.tile(self.times, paths.size))

    def pieces(self, path: Source, size: int) -> Iterator[Floats]:
        return (self.times[start : start + size] for start in range(0, self.times.size, size))


class Gaps(Inflow):
    """Running sums of draws, up to an `end`. Gap j has position j.

    With a rate that varies, the sums are masses, which its function turns into times.
    """

    def __init__(
        self,
        gaps: Draw,
        end: float,
        unit: Unit,
        function: RateFunction | None = None,
    ) -> None:
        self._gaps, self._unit, self._function = gaps, unit, function
        self._end = on_paper(end, unit)
        self.positions = end
        """How many gaps a path is expected to need."""

    def _prepared(self, paths: Source) -> Source:
        return paths

    def _as_times(self, window: Source, growth: Growth) -> Growth:
        if not (function := self._function):
            return growth
        masses = growth.columns[0][: growth.counts.sum()]
        if not isinstance(function, FormulaRate):
            function.invert(masses)
            return growth
        tests = function.propose(masses) * at_events(window.uniforms(1), growth.counts)
        return keep_events(growth, masses, tests < function.at(masses))

    def _advancing(self, paths: int) -> Advance:
        clocks, ends = np.zeros(paths), np.full(paths, self._end)

        def advance(window: Source, rows: Ints) -> Growth:
            counts, finished = np.empty(rows.size, np.int64), np.empty(rows.size, np.bool_)
            gaps, sums = self._gaps(window).reshape(rows.size, -1), np.empty(window.size)
            add_gaps(gaps, ends, self._unit, rows, clocks, (counts, finished, sums))
            return self._as_times(window, Growth(counts, finished, (sums,)))

        return advance

    def whole(self, paths: Source) -> Events:
        """These times are not points of the path, so the request's limit does not apply."""
        advance = self._advancing(paths.size)
        offsets, (times,) = grow_paths(
            self._prepared(paths), self.positions, DEFAULT_LIMITS, advance
        )
        return Events(offsets, times)

    def pieces(self, path: Source, size: int) -> Iterator[Floats]:
        advance, path = self._advancing(1), self._prepared(path)
        for first in range(0, 2 * MOST_CUSTOMERS - size, size):
            growth = advance(path.positions(first, size), np.zeros(1, np.int64))
            yield growth.columns[0][: growth.counts[0]]
            if growth.finished[0]:
                return
        raise LimitError("has sent far more customers than expected; shorten the horizon")


def _by_law(gaps: Duration, horizon: float, unit: Unit, preparation: Preparation) -> Gaps:
    assert gaps.amount
    exact = float(gaps.amount.moments(preparation).mean)
    mean = gaps.amount.rough_mean(preparation, horizon) or min(exact, horizon / 100)
    if not mean > 0:
        raise SpecError(
            "is almost always 0, so time would stand still; lengthen it", "interarrival"
        )
    inflow = Gaps(gaps.draw, horizon, unit)
    inflow.positions = inflow.expected = horizon / mean
    inflow.rate, inflow.cost = 1 / exact, (inflow.expected + 2) * gaps.cost
    return inflow


def _by_rate(source: CustomerSource, horizon: float, owner: Spec, work: Preparation) -> Gaps:
    assert source.rate is not None
    if isinstance(rate := source.rate, float):
        inflow = Gaps(partial(exponentials, mean=1 / rate if rate else math.inf), horizon, NO_UNIT)
        inflow.positions = inflow.expected = rate * horizon
        inflow.rate, inflow.cost = rate, 2 * inflow.expected + 4
        return inflow
    function = rate_function(rate, 0.0, horizon, owner, work)
    thins = isinstance(function, FormulaRate)
    inflow = Gaps(exponentials, function.ceiling if thins else function.total, NO_UNIT, function)
    inflow.expected, inflow.cost = function.total, (inflow.positions + 2) * (function.cost + 4)
    total = function.total if work.drawing else function.cumulative(np.array([horizon]))[0]
    inflow.rate = total / horizon
    return inflow


def inflow_of(
    source: CustomerSource, horizon: float, unit: Unit, owner: Spec, preparation: Preparation
) -> Inflow:
    """Errors start at the source's fields."""
    if source.population is not None:
        preparation.make_room(source.population, "ask for fewer", "population")
        return Replay(np.zeros(source.population), horizon, unit)
    if source.times is not None:
        return Replay(np.array(source.times, np.float64), horizon, unit)
    if source.interarrival:
        gaps = Duration(source.interarrival, unit, preparation, "interarrival")
        inflow = _by_law(gaps, horizon, unit, preparation)
    else:
        inflow = _by_rate(source, horizon, owner, preparation)
    check_count(inflow.positions)
    return inflow
