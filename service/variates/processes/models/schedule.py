"""How many servers a queue has over time."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import TypeAdapter

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.numerics.units import ROUNDING
from variates.specs.family import OneOf
from variates.specs.fields import (
    Counting,
    Natural,
    NonNegative,
    Positive,
    SomeItems,
    check_increasing,
)
from variates.specs.model import Model


class Shifts(NamedTuple):
    """Shift i has `counts[i]` servers, from `times[i]` to `times[i + 1]`."""

    times: Floats
    counts: Floats
    period: float
    """0 if they do not repeat, and the last time is then infinite."""

    @classmethod
    def constant(cls, count: float) -> "Shifts":
        return cls(np.array([0.0, math.inf]), np.array([float(count)]), 0.0)

    @property
    def long_run_count(self) -> float:
        if not self.period:
            return float(self.counts[-1])
        return float(np.sum(self.counts * (np.diff(self.times) / self.period)))


class Schedule(Model):
    """A number of servers from each of some times.

    A service starts only while fewer are busy than this has, and is never interrupted.
    """

    times: SomeItems[NonNegative]
    """Increasing times. With no `period`, the first is 0."""
    counts: SomeItems[Natural]
    """The number of servers from each time. With no `period`, the last holds from then on."""
    period: Positive | None = None
    """If given, the pattern repeats with this period, before and after its first time."""

    def check(self) -> None:
        check_increasing(self.times, "times")
        if len(self.counts) != len(self.times):
            detail = f"has length {len(self.counts)}; give one for each of {len(self.times)} times"
            raise SpecError(detail, "counts")
        if self.period is None and self.times[0]:
            detail = "must be 0, as there is no period; add a count for time 0, which may be 0"
            raise SpecError(detail, "times", 0)
        span = self.times[-1] - self.times[0]
        if self.period and span > self.period + ROUNDING * self.times[-1]:
            raise SpecError(f"must be at least the span of the times, {span:.10g}", "period")

    @property
    def shifts(self) -> Shifts:
        times, counts = np.array(self.times), np.array(self.counts, np.float64)
        if not self.period:
            return Shifts(np.append(times, math.inf), counts, 0.0)
        lasting = times - times[0] < self.period - ROUNDING * times * (times > times[0])
        times, counts = times[lasting], counts[lasting]
        if (counts == counts[0]).all():
            return Shifts.constant(int(counts[0]))
        return Shifts(np.append(times, times[0] + self.period), counts, self.period)


_COUNT: TypeAdapter[int] = TypeAdapter(Counting)


def read_servers(value: Any) -> int | Schedule:
    if isinstance(value, list | tuple):
        raise SpecError(
            'must be a number, or a schedule such as {"times": [0, 8], "counts": [2, 5]}'
        )
    if isinstance(value, Mapping | Schedule):
        return Schedule.parse(value)
    return _COUNT.validate_python(value)


Servers = Annotated[int | Schedule, OneOf(read_servers, Counting, Schedule)]
