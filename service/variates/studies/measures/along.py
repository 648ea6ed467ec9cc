"""The part of a measure that varies along a path, for the reduction that it stands in."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Bools
from variates.expressions import intervals
from variates.expressions.intervals import ValueBounds
from variates.expressions.operations import OPERATIONS, may_jump
from variates.expressions.parser import Step
from variates.expressions.values import Value, as_columns
from variates.studies.measures.frames import Frame


class Along(NamedTuple):
    steps: Mapping[int, Step]
    """By their places in the measure, in order. The last gives the value."""
    items: Mapping[int, Value]
    """The other steps that they use, which have one value for each path."""
    apply: Callable[[Step, list[Value]], Value]

    @property
    def names(self) -> set[str]:
        return {str(step.value) for step in self.steps.values() if step.operation == "name"}

    def every_step(
        self,
        frame: Frame,
        read: Callable[[int, str], Value] | None = None,
        operate: Callable[[int, list[Value]], Value] | None = None,
    ) -> dict[int, Value]:
        """By place. `read` and `operate` stand in for reading a series and for `apply`."""
        done: dict[int, Value] = {}
        for place, step in self.steps.items():
            if step.operation == "name":
                name = str(step.value)
                done[place] = read(place, name) if read else Value(frame.series(name))
                continue
            done |= {i: frame.spread(self.items[i]) for i in step.operands if i not in done}
            operands = [done[i] for i in step.operands]
            done[place] = operate(place, operands) if operate else self.apply(step, operands)
        return done

    def at(self, frame: Frame) -> Value:
        return self.every_step(frame)[max(self.steps)]

    def between(self, start: Frame, end: Frame) -> tuple[ValueBounds, Bools]:
        """Bounds between pairs of moments that no point separates, and where the value may jump.

        A series is straight there. A step on vectors or nulls is judged by its two ends alone.
        """
        left, right = self.every_step(start), self.every_step(end)
        ends = ((place, left[place].data, right[place].data) for place in left)
        bounds = {place: ValueBounds(np.minimum(a, b), np.maximum(a, b)) for place, a, b in ends}
        jumps: Any = np.False_
        for place, step in self.steps.items():
            operands, values = [bounds[i] for i in step.operands], [left[i] for i in step.operands]
            plain = all(np.ndim(each.data) < 2 and each.null is None for each in values)
            if operands and plain and step.operation in OPERATIONS:
                moving = reduce(np.logical_or, (each.low < each.high for each in operands))
                wide = OPERATIONS[step.operation].bounds(*operands)
                bounds[place] = intervals.choose(moving, wide, bounds[place])
            if operands:
                own = may_jump(step.operation, operands, bounds[place])
                jumps = jumps | as_columns(np.atleast_1d(own)).any(axis=1)
        return bounds[max(self.steps)], jumps
