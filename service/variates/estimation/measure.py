"""A measure: an expression that gives a number, or null, for each item of a block."""

from collections.abc import Mapping

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.core.meter import checkpoint
from variates.estimation import integrals, reductions
from variates.estimation.along import Along
from variates.estimation.frames import Instants, Points, instants_at
from variates.estimation.shapes import Checked, Shape, reduces
from variates.estimation.values import Value, any_null, combine, or_false
from variates.expressions.formula import COST_OF_A_STEP
from variates.expressions.parser import Step
from variates.expressions.tokens import fault_at

_AT_ONE_POINT = ("first", "last", "point", "at")


class Measure:
    """Steps that give one value for each item run once. Those in a series run in each reduction."""

    def __init__(self, text: str, names: Mapping[str, Shape], points: float) -> None:
        checked = Checked(text, names)
        self._steps, self._shapes = checked.steps, checked.shapes
        varies = any(step.operation == "name" for step in self._steps)
        self.counts = varies and self._shapes[-1].counts
        self._cones: dict[int, list[int]] = {}
        self.cost = self.numbers = 0.0
        """The work for one item, and the most numbers that are held for it at once."""
        for step, shape in zip(self._steps, self._shapes, strict=True):
            if not shape.series:
                work, held = self._effort(step, points)
                self.cost += COST_OF_A_STEP * (work + bool(step.operands) * (shape.width or 1))
                self.numbers = max(self.numbers, held)
        self.numbers += sum(shape.width or 1 for shape in self._shapes)

    def _effort(self, step: Step, points: float) -> tuple[float, float]:
        if not (reduces(step) and self._shapes[step.operands[0]].series):
            return 0.0, 0.0
        cone = self._cone(step.operands[0])
        numbers = sum(self._shapes[place].width or 1 for place in cone)
        reached = 1.0 if step.operation in _AT_ONE_POINT else points
        repeats = integrals.EVALUATIONS if step.operation == "integral" and len(cone) > 1 else 1
        return numbers * reached * repeats / 2, (numbers + 2) * reached

    def _cone(self, place: int) -> list[int]:
        """The steps in a series that lead to this one, in order."""
        if place not in self._cones:
            needed = {place}
            for earlier in range(place, -1, -1):
                if earlier in needed:
                    operands = self._steps[earlier].operands
                    needed.update(each for each in operands if self._shapes[each].series)
            self._cones[place] = sorted(needed)
        return self._cones[place]

    def _apply(self, step: Step, operands: list[Value]) -> Value:
        checkpoint()
        if reduces(step):
            return reductions.of_components(step.operation, int(step.value or 0), operands[0])
        return combine(step.operation, operands)

    def _reduce(self, step: Step, items: dict[int, Value], every: Points) -> Value:
        cone = {place: self._steps[place] for place in self._cone(step.operands[0])}
        name, along = step.operation, Along(cone, items, self._apply)
        if name == "at":
            return self._at(step, along, every)
        if name in _AT_ONE_POINT:
            index = int(step.value or 0)
            points = every.offsets[1:] - 1 if name == "last" else every.offsets[:-1] + index
            return reductions.null_where(along.at(Instants(every, points)), every.lengths <= index)
        if name == "integral":
            return integrals.integral(along, every)
        value = along.at(every)
        if name != "first_time":
            return reductions.summarise(name, every.offsets, value)
        met = or_false(value)
        points = np.empty(len(every.block), np.int64)
        reductions.first_true(every.offsets, np.ascontiguousarray(met), points)
        undefined = np.isnan(met[points]) if met.size else False
        return Value(np.where(undefined, np.nan, every.pick("t", points)), points < 0)

    def _at(self, step: Step, along: Along, every: Points) -> Value:
        time = along.items[step.operands[1]]
        times = time.filled(len(every.block)).data
        frame, outside = instants_at(every, times)
        if not np.ndim(time.data) and outside.any() and "t" in every.block.shared:
            first, last = every.block.shared["t"][[0, -1]]
            detail = f"time {time.data:.10g} is outside the grid, from {first:.10g} to {last:.10g}"
            raise fault_at(step.position, f"{detail}; choose a time within it")
        value, undefined = along.at(frame), np.isnan(times)
        value = Value(np.where(undefined, np.nan, value.data.T).T, value.null)
        return reductions.null_where(value, any_null(outside & ~undefined, time.null))

    def evaluate(
        self, scalars: Mapping[str, Value], every: Points | None, first: int, out: Floats
    ) -> None:
        """Write the value of each item from index `first` on, with NaN for null."""
        items: dict[int, Value] = {}
        for place, (step, shape) in enumerate(zip(self._steps, self._shapes, strict=True)):
            if shape.series or step.operation == "label":
                continue
            if step.operation == "number":
                items[place] = Value(np.float64(step.value))
            elif step.operation == "name":
                items[place] = scalars[str(step.value)]
            elif every and self._shapes[step.operands[0]].series:
                items[place] = self._reduce(step, items, every)
            else:
                items[place] = self._apply(step, [items[each] for each in step.operands])
        out[:], null = items[len(self._steps) - 1]
        sound = np.isfinite(out) if null is None else np.isfinite(out) | null
        if not sound.all():
            kind = "undefined" if np.isnan(out[sound.argmin()]) else "infinite"
            index = first + int(sound.argmin())
            raise SpecError(f"is {kind} for item {index}; guard it with where(...)")
        if null is not None:
            out[null] = np.nan
