"""The evaluator: running a compiled expression on one block, for records and measures alike."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Bools, Floats
from variates.expressions import rounding
from variates.expressions.applying import apply_step
from variates.expressions.compiler import CompiledExpression
from variates.expressions.fusion import flattened
from variates.expressions.operations import FUNCTIONS
from variates.expressions.paths import over_time
from variates.expressions.paths.along import Along
from variates.expressions.paths.frames import Frame, Inputs, Points
from variates.expressions.scope import field_of
from variates.expressions.steps import Step, leading_to
from variates.expressions.values import Value, as_vectors, null_where, scalar, shared

Notes = Counter[tuple[int, str]]
"""How often something was noticed, by the place of the step and a word for it."""
DECIDED, NEARLY_DECIDED, UNBOUNDED = "decided", "nearly decided", "unbounded"


class Observer(NamedTuple):
    """Takes the notes from which warnings are written. Without one, nothing is looked for."""

    notes: Notes
    error_of: Callable[[str, Value | None, Points | None], Any]
    """A bound on a name's rounding error, given its value or, for a series, its path's points."""


class Evaluation:
    """Steps that give one value for each item run once. Those in a series run in each reduction."""

    def __init__(
        self, compiled: CompiledExpression, inputs: Inputs, observer: Observer | None = None
    ) -> None:
        self._compiled, self._inputs, self._observer = compiled, inputs, observer
        self._steps, self._shapes, self._watch = compiled.steps, compiled.shapes, compiled.watch
        self.items: dict[int, Value] = {}
        """The values so far of the steps that are no series, and of scans, by their places."""

    def value(self) -> Value:
        """A series comes as a run of points for each item."""
        for place in self._compiled.order:
            self.items[place] = self.compute(place)
        return self.result()

    def result(self) -> Value:
        last = self._compiled.last
        if not self._shapes[last].series:
            return self.items[last]
        every = self._inputs.points(self._shapes[last].path)
        null = every.null_paths(self._compiled.series_in(last))
        return self._in_frame(last, every).in_runs(every.offsets, null)

    def write(self, out: Floats) -> bool:
        """A quicker way to single values, with NaN for null. False if `value` must be used."""
        compiled, last = self._compiled, self._compiled.last
        shape, final = self._shapes[last], compiled.passes.get(last)
        if not final or shape.series or shape.is_vector or last in self._watch.decisions:
            return False
        for place in compiled.order[:-1]:
            self.items[place] = self.compute(place)
        return final.fused.write([self.items[each] for each in final.inputs], out)

    def compute(self, place: int) -> Value:
        """The value of a step in the compiled order, once those before it are in `items`."""
        step = self._steps[place]
        if place in self._compiled.constant and self._inputs.read is not _no_names:
            return self._constant(place)
        if step.operation == "name":
            if place in self._compiled.coded:
                return Value(self._inputs.read(step.value))
            value = self._inputs.value(step.value, self._shapes[place])
            if self._observer and place in self._watch.tracked:
                return rounding.with_error(value, self._observer.error_of(step.value, value, None))
        elif not step.operands:
            return _written(step, self._inputs.size)
        elif self._compiled.is_over_time(place):
            value = self._over_time(place)
        else:
            return self._from_operands(place, self.items.__getitem__)
        return self._settled(place, value)

    def _constant(self, place: int) -> Value:
        compiled = self._compiled
        if compiled.constants is None:
            once = Evaluation(compiled, Inputs(compiled.scope, _no_names, 1))
            wanted = set(leading_to(self._steps, compiled.constant))
            for each in filter(wanted.__contains__, compiled.order):
                once.items[each] = once.compute(each)
            compiled.constants = once.items
        value, shape = compiled.constants[place], self._shapes[place]
        if not shape.is_vector:
            return value.mapped(lambda part: part[0])
        if shape.width and value.null is None and not np.ndim(value.error):
            return value._replace(data=shared(value.data[0], self._inputs.size))
        return value.taken(np.zeros(self._inputs.size, np.int64))

    def _settled(self, place: int, value: Value) -> Value:
        settled = self._watch.settled
        return value._replace(error=settled[place]) if place in settled else value

    def _apply(self, place: int, operands: list[Value]) -> Value:
        step = self._steps[place]
        return apply_step(step, operands, [self._shapes[each] for each in (*step.operands, place)])

    def _from_operands(self, place: int, value_at: Callable[[int], Value]) -> Value:
        step, watch = self._steps[place], self._watch
        if final := self._compiled.passes.get(place):
            flat, runs = flattened([value_at(each) for each in final.inputs])
            if runs:
                meter.charge(len(final.inputs) * runs.data.size)
            value = final.fused(flat)
            value = value if runs is None else value.in_runs(runs.offsets, runs.absent)
        else:
            value = self._apply(place, [value_at(each) for each in step.operands])
        if self._observer and place in watch.decisions:
            counts = rounding.count_close_calls(step.operation, list(map(value_at, step.operands)))
            if any(counts):
                self._observer.notes.update(
                    dict(zip([(place, DECIDED), (place, NEARLY_DECIDED)], counts, strict=True))
                )
        if place in watch.tracked:
            operands = list(map(value_at, step.operands))
            return rounding.tracked(step, self._shapes[place], operands, value)
        return self._settled(place, value)

    def _name_of_scan(self, place: int) -> str:
        return f"#{id(self._compiled)}/{place}"

    def _series(self, place: int, frame: Frame, missing: Bools | None) -> Value:
        step, every = self._steps[place], frame.every
        name = step.value if step.operation == "name" else self._name_of_scan(place)
        value = self._settled(place, every.value(name, frame))
        if not (self._observer and place in self._watch.tracked):
            return null_where(value, missing) if self._watch.decisions else value
        is_read = step.operation == "name"
        error = self._observer.error_of(name, None, every) if is_read else self.items[place].error
        return rounding.with_error(null_where(value, missing), frame.spread(Value(error)).data)

    def _in_frame(self, result: int, frame: Frame, missing: Bools | None = None) -> Value:
        done: dict[int, Value] = {}

        def value_at(place: int) -> Value:
            if place not in done:
                done[place] = frame.spread(self.items[place])
            return done[place]

        for place in self._compiled.arrays_in(result):
            if self._steps[place].operation == "name" or self._compiled.is_scan(place):
                done[place] = self._series(place, frame, missing)
            else:
                done[place] = self._from_operands(place, value_at)
            meter.charge(done[place].data.size)
        return done[result]

    def _along(self, series: int) -> Along:
        steps = {place: self._steps[place] for place in self._compiled.cone(series)}
        for place in filter(self._compiled.is_scan, steps):
            steps[place] = Step("name", (), self._name_of_scan(place), steps[place].position)
        return Along(steps, self.items, self._apply)

    def _over_time(self, place: int) -> Value:
        step, observer = self._steps[place], self._observer
        series, names = step.operands[0], self._compiled.series_in(step.operands[0])
        every, along = self._inputs.points(path := self._shapes[series].path), self._along(series)
        null, fields = every.null_paths(names), set(map(field_of, names))
        if step.operation in over_time.AT_ONE_POINT:
            operand = partial(self._in_frame, series)
            return null_where(over_time.at_one_point(step, along, every, operand), null)
        value, shape = self._in_frame(series, every), self._shapes[place]
        if step.operation == "its points":
            runs = value.in_runs(every.offsets, null)
            return as_vectors(runs, shape.width) if shape.width else runs
        function = over_time.OverTime(step, along, every, fields)
        if shape.series:
            return self._scan(place, function, value)
        time = f"{path}.t" if path else "t"
        error_of_time = observer and partial(observer.error_of, time, None, every)
        result = function.reduced(value, error_of_time if place in self._watch.tracked else None)
        if observer:
            remarks = {**every.process.remarks(step, fields, value, every)}
            remarks |= {UNBOUNDED: 1} if function.is_unbounded else {}
            observer.notes.update({(place, note): amount for note, amount in remarks.items()})
        return null_where(result, null)

    def _scan(self, place: int, function: over_time.OverTime, operand: Value) -> Value:
        """Make it a series that frames can read, and give the bound on its rounding error."""
        step, name = self._steps[place], self._name_of_scan(place)
        value = function.scanned(FUNCTIONS[step.operation], operand)  # type: ignore[arg-type]
        self._inputs.computed[name] = value.data
        if value.null is not None:
            self._inputs.computed[f"{name}?"] = value.null.astype(np.float64)
        if place not in self._watch.tracked:
            return value
        return rounding.tracked(step, self._shapes[place], [operand], value)


def _no_names(name: str) -> Any:
    raise KeyError(name)


def _written(step: Step, rows: int) -> Value:
    if step.operation == "null":
        return rounding.NULL_VALUE
    if step.operation == "vector":
        vector = np.array(step.value)
        error = rounding.EPSILON * np.abs(vector).max() if (vector % 1).any() else rounding.EXACT
        return Value(shared(vector, rows), error=error)
    number = scalar(0.0 if step.operation == "label" else step.value)  # alone in its list of labels
    return Value(number, error=rounding.of_number(number))
