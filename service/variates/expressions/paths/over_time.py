"""The functions that run over a path's time: its reductions, and its scans."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.core.arrays import Bools
from variates.expressions import rounding
from variates.expressions.applying import summarise
from variates.expressions.entries import Transform
from variates.expressions.paths import integrals, searches
from variates.expressions.paths.along import Along
from variates.expressions.paths.frames import Frame, Instants, Points, instants_at
from variates.expressions.scope import PathRules
from variates.expressions.steps import Step
from variates.expressions.tokens import fault_at
from variates.expressions.values import Value, any_null, null_where, or_false
from variates.expressions.vectors.summaries import first_true

AT_ONE_POINT = ("first", "last", "point", "at")
SEARCHES = ("max", "min", "first_time")

_ERROR_OF_AN_INTEGRAL = 1e-10
_ERROR_OF_A_SEARCH = 2.0**-44

InFrame = Callable[[Frame, Bools | None], Value]
"""Gives the operand's value in a frame. Its series are null in the rows that are missing."""


def looks_between(operation: str, fields: set[str], rules: PathRules) -> bool:
    """Whether a function looks between points. A series that describes events is not there."""
    searches_all = operation in (*SEARCHES, "cummax", "cummin") and rules.runs_between_events
    return searches_all and fields.isdisjoint(rules.event_series)


def at_one_point(step: Step, along: Along, every: Points, operand: InFrame) -> Value:
    if step.operation == "at":
        return _at(step, along.items[step.operands[1]], every, operand)
    index = int(step.value or 0)
    points = every.offsets[1:] - 1 if step.operation == "last" else every.offsets[:-1] + index
    missing = every.lengths <= index
    return null_where(operand(Instants(every, points), missing), missing)


def _at(step: Step, time: Value, every: Points, operand: InFrame) -> Value:
    times = time.filled(len(every.block)).data
    frame, outside = instants_at(every, times)
    if not np.ndim(time.data) and outside.any() and "t" in every.block.shared:
        first, last = every.block.shared["t"][[0, -1]]
        detail = f"time {time.data:.10g} is outside the grid, from {first:.10g} to {last:.10g}"
        raise fault_at(step.position, f"{detail}; choose a time within it")
    undefined = np.isnan(times)
    value = operand(frame, missing := any_null(outside & ~undefined, time.null))
    return null_where(value._replace(data=np.where(undefined, np.nan, value.data.T).T), missing)


class OverTime:
    """One step, given its operand's `value` at every point."""

    def __init__(self, step: Step, along: Along, every: Points, fields: set[str]) -> None:
        self._name, self._along, self._every = step.operation, along, every
        self._looks_between = looks_between(self._name, fields, every.process)
        self._searches = self._looks_between and any(map(every.moves, along.names))
        self.is_unbounded = False
        """Whether a search met a pole."""

    def reduced(self, value: Value, error_of_time: Callable[[], Any] | None) -> Value:
        """With its rounding error, if there is an `error_of_time`."""
        name, along, every = self._name, self._along, self._every
        if name == "integral":
            result = integrals.integral(along, every, value)
            tracked = error_of_time and value.error is not None
            return result._replace(
                error=_ERROR_OF_AN_INTEGRAL * abs(result.data) if tracked else None
            )
        if name == "first_time":
            result, error = self._first_time(value), error_of_time() if error_of_time else None
            if self._looks_between and error is not None:
                error = error + _ERROR_OF_A_SEARCH * np.abs(result.data)
            return rounding.with_error(result, error)
        result = summarise(name, every.offsets, value)
        error = error_of_time and rounding.of_reduction(name, every.offsets, value, result)
        if self._searches:
            result, self.is_unbounded = searches.extreme(name, along, every, result)
        return rounding.with_error(result, error)

    def _first_time(self, value: Value) -> Value:
        every, met = self._every, or_false(value)
        points = np.empty(len(every.block), np.int64)
        first_true(every.offsets, np.ascontiguousarray(met), points)
        undefined = np.isnan(met[points]) if met.size else False
        result = Value(np.where(undefined, np.nan, every.pick("t", points)), points < 0)
        return searches.first_time(self._along, every, points, result) if self._searches else result

    def scanned(self, rules: Transform, value: Value) -> Value:
        if self._searches:
            extreme = self._name.removeprefix("cum")
            data = searches.running_extreme(extreme, self._along, self._every, value.data)
            value = value._replace(data=data)
        return rules.kernel(value.in_runs(self._every.offsets))
