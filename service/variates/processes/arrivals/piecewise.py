"""Rates given by a table of times."""

import math
from abc import abstractmethod
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.numerics.units import ROUNDING
from variates.processes.arrivals.intensity import Intensity
from variates.specs.family import Family
from variates.specs.fields import NonNegative, Positive, Real, SomeItems, check_increasing
from variates.specs.spec import Spec

RATE_TABLES: Family["RateTable"] = Family("RateTable", "rate table")


class RateTable(Spec):
    """A rate for each of some times. The last holds from then on, or until the period ends."""

    times: SomeItems[Real]
    """Increasing times."""
    rates: SomeItems[NonNegative]
    """The rate at each time."""
    period: Positive | None = None
    """If given, the pattern repeats with this period, counted from the first time."""

    examples = [{"times": [0, 2, 4], "rates": [1, 5, 0.5]}]

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        RATE_TABLES.enrol(cls)

    def check(self) -> None:
        check_increasing(self.times, "times")
        if len(self.rates) != len(self.times):
            raise SpecError(
                f"has length {len(self.rates)}, but there are {len(self.times)} times; give one "
                "rate for each time, and the last holds from then on",
                "rates",
            )
        span = self.times[-1] - self.times[0]
        error = ROUNDING * max(abs(self.times[0]), abs(self.times[-1]), span)
        if self.period is not None and span > self.period + error:
            raise SpecError(f"must be at least the span of the times, {span:.10g}", "period")

    @abstractmethod
    def _closing_rates(self, rates: Floats) -> Floats:
        """The rate at the end of the piece that starts at each time."""

    def intensity(self, start: float) -> Intensity:
        """The rate as a function of the time since `start`."""
        if self.period is None:
            if start < self.times[0]:
                raise self.refusal(
                    f"the rate is undefined from start ({start:.10g}) to {self.times[0]:.10g}; "
                    "add a rate for the start, which may be 0",
                    "times",
                    0,
                )
            knots = np.append(np.array(self.times) - start, np.inf)
            rates = np.array(self.rates)
            closing = self._closing_rates(rates)
        else:  # two turns of the pattern hold one whole period from any phase
            turn = np.minimum(np.array(self.times) - self.times[0], self.period)
            phase = (start - self.times[0]) % self.period
            knots = np.concatenate([turn, turn + self.period, [2 * self.period]]) - phase
            rates = np.tile(self.rates, 2)
            closing = np.tile(self._closing_rates(np.array(self.rates)), 2)
        intensity = _cut(knots, rates, closing, self.period or math.inf)
        if not np.isfinite(intensity.masses[: None if self.period else -1]).all():
            raise self.refusal("the rate's integral overflows; use smaller rates or times")
        return intensity


def _cut(knots: Floats, opening: Floats, closing: Floats, end: float) -> Intensity:
    """The part of a table between time 0 and `end`."""
    inside = np.clip(knots, 0.0, end)
    kept = np.flatnonzero(inside[1:] > inside[:-1])
    lengths, rise = np.diff(knots)[kept], (closing - opening)[kept]
    first, last = (
        np.where(rise == 0, 0.0, rise * ((inside[side] - knots[kept]) / lengths)) + opening[kept]
        for side in (kept, kept + 1)
    )
    return Intensity(np.append(inside[kept], end), first, last)


class PiecewiseConstant(RateTable):
    """A rate that steps to a new level at each time."""

    type: Literal["piecewise_constant"] = "piecewise_constant"

    def _closing_rates(self, rates: Floats) -> Floats:
        return rates


class PiecewiseLinear(RateTable):
    """A rate that runs in a straight line from each time to the next.

    After the last time it stays level. With a `period`, it stays level until the period ends, and
    then jumps to the first rate. For a line back instead, add a last time at the end of the period,
    with the first rate.
    """

    type: Literal["piecewise_linear"] = "piecewise_linear"

    def _closing_rates(self, rates: Floats) -> Floats:
        return np.append(rates[1:], rates[-1])
