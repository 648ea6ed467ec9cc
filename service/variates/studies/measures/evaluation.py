"""Running a measure on one block of items."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import SpecError
from variates.expressions import reductions, rounding
from variates.expressions.parser import Step
from variates.expressions.reductions import apply_step
from variates.expressions.tokens import fault_at
from variates.expressions.values import Value, any_null, or_false
from variates.studies.measures import advice, integrals, never, searches
from variates.studies.measures.along import Along
from variates.studies.measures.frames import Frame, Instants, Points, instants_at
from variates.studies.measures.measure import (
    AT_ONE_POINT,
    CHANGED,
    DECIDED,
    ITEMS,
    LEFT_OUT,
    NEARLY_DECIDED,
    Measure,
    Notes,
)

_ERROR_OF_AN_INTEGRAL = 1e-10
_ERROR_OF_A_SEARCH = 2.0**-44


class Evaluation:
    """Steps that give one value for each item run once. Those in a series run in each reduction."""

    def __init__(
        self, measure: Measure, scalars: Mapping[str, Value], every: Points | None, notes: Notes
    ) -> None:
        self._measure, self._scalars, self._every, self._notes = measure, scalars, every, notes
        self._items: dict[int, Value] = {}

    def _operate(self, place: int, operands: list[Value]) -> Value:
        """Apply a step that is no reduction over time, and keep track of rounding."""
        step = self._measure.steps[place]
        result = apply_step(step, operands)
        if step.operation in rounding.DECISIONS:
            decided, nearly = rounding.count_close_calls(step.operation, operands)
            if decided or nearly:
                self._notes.update({(place, DECIDED): decided, (place, NEARLY_DECIDED): nearly})
        watched = place in self._measure.watched
        return rounding.tracked(step, operands, result) if watched else result

    def _error_of(self, name: str, values: Floats | None = None) -> Any:
        return self._measure.subject.error_of(name, values, self._every)

    def _at_places(self, along: Along, frame: Frame, missing: Any = np.False_) -> Value:
        """As `along.at`, keeping track of rounding, except in rows that are `missing`."""

        def read(place: int, name: str) -> Value:
            value = reductions.null_where(Value(frame.series(name)), missing)
            if place not in self._measure.watched:
                return value
            return rounding.with_error(value, frame.spread(Value(self._error_of(name))).data)

        return along.every_step(frame, read, self._operate)[max(along.steps)]

    def _along(self, place: int) -> Along:
        cone = {each: self._measure.steps[each] for each in self._measure.checked.cone(place)}
        return Along(cone, self._items, apply_step)

    def _reduce(self, place: int, every: Points) -> Value:
        measure, step = self._measure, self._measure.steps[place]
        name, along = step.operation, self._along(step.operands[0])
        if name == "at":
            return self._at(step, along, every)
        if name in AT_ONE_POINT:
            index = int(step.value or 0)
            points = every.offsets[1:] - 1 if name == "last" else every.offsets[:-1] + index
            missing = every.lengths <= index
            value = self._at_places(along, Instants(every, points), missing)
            return reductions.null_where(value, missing)
        value, watched = self._at_places(along, every), place in measure.watched
        if name == "integral":
            result = integrals.integral(along, every, value)
            if advice.can_bend_unseen(along.names, every.process):
                errors = integrals.grid_errors(every.block.shared["t"], value)
                self._notes.update({(place, note): total for note, total in errors.items()})
            tracked = watched and value.error is not None
            return result._replace(
                error=_ERROR_OF_AN_INTEGRAL * abs(result.data) if tracked else None
            )
        if warning := advice.about_padding(step, along.names, value, every):
            self._notes[place, warning] += 1
        between = measure.searches_between(step) and any(map(every.moves, along.names))
        if name == "first_time":
            result = self._first_time(along, every, value, between)
            error = self._error_of("t") if watched else None
        else:
            result = reductions.summarise(name, every.offsets, value)
            error = rounding.of_reduction(name, every.offsets, value, result) if watched else None
            if between:
                result, unbounded = searches.extreme(name, along, every, result)
                if unbounded:
                    warning = f"{name}(...) seems to be unbounded between two points; cap it"
                    self._notes[place, warning] += 1
        if name == "first_time" and measure.searches_between(step) and error is not None:
            error = error + _ERROR_OF_A_SEARCH * np.abs(result.data)
        return rounding.with_error(result, error)

    def _first_time(self, along: Along, every: Points, value: Value, between: bool) -> Value:
        met = or_false(value)
        points = np.empty(len(every.block), np.int64)
        reductions.first_true(every.offsets, np.ascontiguousarray(met), points)
        undefined = np.isnan(met[points]) if met.size else False
        result = Value(np.where(undefined, np.nan, every.pick("t", points)), points < 0)
        return searches.first_time(along, every, points, result) if between else result

    def _at(self, step: Step, along: Along, every: Points) -> Value:
        time = along.items[step.operands[1]]
        times = time.filled(len(every.block)).data
        frame, outside = instants_at(every, times)
        if not np.ndim(time.data) and outside.any() and "t" in every.block.shared:
            first, last = every.block.shared["t"][[0, -1]]
            detail = f"time {time.data:.10g} is outside the grid, from {first:.10g} to {last:.10g}"
            raise fault_at(step.position, f"{detail}; choose a time within it")
        undefined = np.isnan(times)
        missing = any_null(outside & ~undefined, time.null)
        value = self._at_places(along, frame, missing)
        value = value._replace(data=np.where(undefined, np.nan, value.data.T).T)
        return reductions.null_where(value, missing)

    def _value_of(self, place: int) -> Value:
        step = self._measure.steps[place]
        if step.operation == "number":
            number = np.float64(step.value)
            return Value(number, error=rounding.of_number(number))
        if step.operation == "null":
            return rounding.NULL_VALUE
        if step.operation == "name":
            value = self._scalars[str(step.value)]
            if place not in self._measure.watched:
                return value
            return rounding.with_error(value, self._error_of(str(step.value), value.data))
        if self._every and self._measure.shapes[step.operands[0]].series:
            return self._reduce(place, self._every)
        return self._operate(place, [self._items[each] for each in step.operands])

    def _step_by_step(self) -> Value:
        steps, shapes = self._measure.steps, self._measure.shapes
        for place, (step, shape) in enumerate(zip(steps, shapes, strict=True)):
            if not shape.series and step.operation != "label":
                self._items[place] = self._value_of(place)
        return self._result()

    def _note_what_never_happened(self, value: Value, items: int) -> None:
        """Work out again all that follows from such a null, with its limit in its place."""
        measure, known = self._measure, self._items
        nulls = {p: x for p, x in measure.limits.items() if np.any(known[p].null)}
        if not nulls:
            return
        again = Evaluation(measure, self._scalars, self._every, Notes())
        again._items, follows = dict(known), set(nulls)
        for place, (step, shape) in enumerate(zip(measure.steps, measure.shapes, strict=True)):
            if step.operation != "is_null" and not follows.isdisjoint(step.operands):
                follows.add(place)
                if not shape.series:
                    again._items[place] = again._value_of(place)
            if place in nulls:
                again._items[place] = never.at_its_limit(again._items[place], nulls[place])
        left_out, changed = never.count_changes(value, again._result(), items)
        blamed = min(measure.limits)
        self._notes.update({(blamed, LEFT_OUT): left_out, (blamed, CHANGED): changed})

    def _result(self) -> Value:
        steps, grid = self._measure.steps, self._measure.grid
        if self._every and grid is not None:
            data, null, _ = self._at_places(self._along(len(steps) - 1), self._every)
            return Value(data, null).mapped(lambda part: part.reshape(-1, grid.size).T)
        return self._items[len(steps) - 1]

    def write(self, first: int, out: Matrix) -> None:
        """Write a column for each item from index `first` on, with NaN for null."""
        program, grid, null = self._measure.program, self._measure.grid, None
        if program:
            program.run([self._scalars[name].data for name in program.names], [out[0]])
        else:
            out[:], null, _ = value = self._step_by_step()
            with suppress(SpecError):  # the limits are ours, and so is any fault that they cause
                self._note_what_never_happened(value, out.shape[1])
        self._notes[-1, ITEMS] += out.shape[1]
        sound = np.isfinite(out) if null is None else np.isfinite(out) | null
        if not sound.all():
            item, point = divmod(int(sound.T.argmin()), len(out))
            kind = "undefined" if np.isnan(out[point, item]) else "infinite"
            when = "" if grid is None else f" at t = {grid[point]:.10g}"
            raise SpecError(f"is {kind} for item {first + item}{when}; guard it with where(...)")
        if null is not None:
            np.copyto(out, np.nan, where=null)
