"""The Poisson process."""

import math
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.domain import INTEGER, REAL
from variates.core.errors import SpecError
from variates.core.family import OneOf
from variates.core.fields import NonNegative, Real, to_real
from variates.core.limits import Limits
from variates.core.preparation import Preparation
from variates.core.source import Source
from variates.core.spec import Spec, method
from variates.distributions.continuous.exponential import exponentials
from variates.processes.arrivals.events import events_until, place_in_window
from variates.processes.arrivals.intensity import Intensity
from variates.processes.arrivals.piecewise import RATE_TABLES, RateTable
from variates.processes.base import Process
from variates.processes.block import PathBlock, PathLayout


def _read_rate(value: Any) -> float | RateTable:
    if isinstance(value, Mapping | Spec):
        return RATE_TABLES.parse(value)
    if (rate := to_real(value)) < 0:
        raise SpecError(f"a rate cannot be negative, as {rate:g} is")
    return rate


Rate = Annotated[
    float | RateTable, OneOf(_read_rate, NonNegative, Annotated[RateTable, RATE_TABLES])
]


class PoissonProcess(Process):
    """Events that arrive independently of each other, at a rate that may vary in time.

    The count in any interval is Poisson, with the rate's integral Λ over it as its mean. Events lie
    in (start, horizon], in order, and a longer horizon extends the same path.
    """

    type: Literal["poisson"] = "poisson"
    rate: Rate
    """Events per unit of time: a number or a piecewise table."""
    start: Real = 0.0
    """The start of the window."""
    horizon: Real
    """The end of the window."""

    series = {"t": "The time of each event."}
    outcomes = {"count": "The number of events."}
    examples = [
        {"rate": 2, "horizon": 5},
        {
            "rate": {"type": "piecewise_constant", "times": [0, 10], "rates": [0.25, 5]},
            "horizon": 20,
        },
    ]

    def choose_method(self) -> str:
        return "inversion" if isinstance(self.rate, RateTable) else "interarrival"

    def check(self) -> None:
        if not 0 < self.horizon - self.start < math.inf:
            raise SpecError(f"must be a finite time after start ({self.start:.16g})", "horizon")
        if self.method == "interarrival" and isinstance(self.rate, RateTable):
            raise SpecError("interarrival needs a constant rate; use inversion", "method")

    def prepare(self, preparation: Preparation) -> None:
        remedy = "that is the expected count, so lower the rate or shorten the horizon"
        preparation.limits.enforce("max_points", self._expected_count, remedy, "horizon")

    @cached_property
    def _intensity(self) -> Intensity:
        if isinstance(self.rate, RateTable):
            return self.rate.intensity(self.start)
        return Intensity.constant(self.rate)

    @cached_property
    def _expected_count(self) -> float:
        return float(self._intensity.cumulative(np.array([self.horizon - self.start]))[0])

    @property
    def layout(self) -> PathLayout:
        return PathLayout({"t": REAL}, {"count": INTEGER})

    def expected_points(self) -> float:
        return self._expected_count

    @method("interarrival")
    def _by_interarrival(self, source: Source, limits: Limits) -> PathBlock:
        """Add up exponential gaps. For a constant rate only, where it is the default."""
        assert isinstance(self.rate, float)
        gaps = partial(exponentials, mean=1 / self.rate if self.rate else math.inf)
        length = self.horizon - self.start
        return self._block(*events_until(source, gaps, length, self._expected_count, limits))

    @method("inversion")
    def _by_inversion(self, source: Source, limits: Limits) -> PathBlock:
        """Map the events of a unit-rate process through Λ⁻¹. The default for a piecewise rate."""
        total = self._expected_count
        offsets, times = events_until(source, exponentials, total, total, limits)
        self._intensity.invert(times)
        return self._block(offsets, times)

    def _block(self, offsets: Ints, elapsed: Floats) -> PathBlock:
        place_in_window(offsets, self.start, self.horizon, elapsed)
        return PathBlock(offsets, {"t": elapsed}, {"count": np.diff(offsets).astype(np.float64)})
