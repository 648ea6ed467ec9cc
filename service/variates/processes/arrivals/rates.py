"""The `rate` field, and the rate over a window of time that it stands for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.expressions.envelope import rate_envelope
from variates.expressions.formula import FormulaText, UserFunction
from variates.expressions.integral import Integral, integrate
from variates.expressions.search import SEARCH_EVALUATIONS, non_negative_at
from variates.jit.compiler import kernel
from variates.processes.arrivals.intensity import Intensity
from variates.processes.arrivals.piecewise import RATE_TABLES, RateTable
from variates.specs.family import OneOf
from variates.specs.fields import NonNegative, real
from variates.specs.preparation import Preparation
from variates.specs.spec import Spec
from variates.specs.varying import read_function

_BYTES_PER_CELL = 2000  # with the pieces of its integral


def _read_rate(value: Any) -> float | str | RateTable:
    if isinstance(value, Mapping | Spec):
        return RATE_TABLES.parse(value)
    rate = read_function(value, real(ge=0), "t")
    if isinstance(rate, float) and rate < 0:
        raise SpecError(f"a rate cannot be negative, as {rate:g} is")
    return rate


Rate = Annotated[
    float | str | RateTable,
    OneOf(_read_rate, NonNegative, FormulaText, Annotated[RateTable, RATE_TABLES]),
]


class RateFunction(ABC):
    """A rate on (start, horizon], with its integral Λ and a step function that lies above it."""

    total: float
    """Λ(horizon), at least roughly."""
    ceiling: float
    """The integral of the step function."""
    cost = 4.0
    """The work of `at` for one time."""

    @abstractmethod
    def at(self, times: Floats) -> Floats: ...

    @abstractmethod
    def cumulative(self, times: Floats) -> Floats:
        """Λ at each time."""

    @abstractmethod
    def invert(self, masses: Floats) -> None:
        """Replace each mass by the time at which Λ reaches it."""

    @abstractmethod
    def propose(self, masses: Floats) -> Floats:
        """`invert` for the step function; returns the step's height at each time."""


class LinearRate(RateFunction):
    """A constant rate, or one from a table."""

    def __init__(self, intensity: Intensity, start: float, horizon: float) -> None:
        self._intensity, self._start = intensity, start
        heights = np.maximum(intensity.opening, intensity.closing)
        self._steps = Intensity(intensity.knots, heights, heights)
        length = np.array([horizon - start])
        self.total, self.ceiling = (
            float(each.cumulative(length)[0]) for each in (intensity, self._steps)
        )

    def at(self, times: Floats) -> Floats:
        return self._intensity.rate(times - self._start)

    def cumulative(self, times: Floats) -> Floats:
        return self._intensity.cumulative(times - self._start)

    def invert(self, masses: Floats) -> None:
        self._intensity.invert(masses)
        masses += self._start

    def propose(self, masses: Floats) -> Floats:
        self._steps.invert(masses)
        heights = self._steps.rate(masses)
        masses += self._start
        return heights


@kernel
def _invert_steps(
    edges: Floats, heights: Floats, areas: Floats, values: Floats, out: Floats
) -> None:
    cell = 0
    for i in range(values.size):
        if not areas[cell] < values[i] <= areas[cell + 1]:
            cell = min(max(int(np.searchsorted(areas, values[i])), 1), heights.size) - 1
        values[i] = min(edges[cell] + (values[i] - areas[cell]) / heights[cell], edges[cell + 1])
        out[i] = heights[cell]


class FormulaRate(RateFunction):
    """A rate from an expression. Errors point at the `rate` of `owner`."""

    def __init__(self, formula: UserFunction, start: float, horizon: float, owner: Spec) -> None:
        self._formula, self._owner, self.cost = formula, owner, formula.cost + 4
        with owner.errors_at("rate"):
            edges, self._heights, means = rate_envelope(formula, start, horizon)
        self._edges = np.minimum(edges, horizon)
        widths, self.cells = np.diff(self._edges), means.size
        self._areas = np.concatenate([[0.0], np.cumsum(self._heights * widths)])
        self.total, self.ceiling = float(np.sum(means * widths)), float(self._areas[-1])

    def at(self, times: Floats) -> Floats:
        with self._owner.errors_at("rate"):
            return non_negative_at(self._formula, times)

    @memoized
    def integral(self) -> Integral | None:
        return integrate(self._formula, self._edges)

    def cumulative(self, times: Floats) -> Floats:
        return self.integral.cumulative(times) if self.integral else times * math.nan

    def invert(self, masses: Floats) -> None:
        assert self.integral
        self.integral.invert(masses)

    def propose(self, masses: Floats) -> Floats:
        heights = np.empty_like(masses)
        _invert_steps(self._edges, self._heights, self._areas, masses, heights)
        return heights


def rate_function(
    rate: float | str | RateTable, start: float, horizon: float, owner: Spec, work: Preparation
) -> RateFunction:
    if isinstance(rate, UserFunction):
        work.charge(3 * SEARCH_EVALUATIONS * (rate.cost + 1), "rate")
        function = FormulaRate(rate, start, horizon, owner)
        work.reserve(_BYTES_PER_CELL * function.cells)
        return function
    if isinstance(rate, RateTable):
        return LinearRate(rate.intensity(start), start, horizon)
    return LinearRate(Intensity.constant(float(rate)), start, horizon)
