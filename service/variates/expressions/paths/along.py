"""The part of an expression that varies along a path, for the reduction that it stands in."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Bools
from variates.expressions import intervals
from variates.expressions.intervals import ValueBounds
from variates.expressions.operations import OPERATIONS, is_pointwise, may_jump
from variates.expressions.paths.frames import Frame
from variates.expressions.steps import Step
from variates.expressions.values import Value, as_columns


class Along(NamedTuple):
    steps: Mapping[int, Step]
    """By their places in the expression, in order. The last gives the value."""
    items: Mapping[int, Value]
    """The other steps that they use, which have one value for each path."""
    apply: Callable[[int, list[Value]], Value]
    """Gives the value of the step at a place, from those of its operands."""

    @property
    def names(self) -> set[str]:
        return {str(step.value) for step in self.steps.values() if step.operation == "name"}

    def every_step(self, frame: Frame) -> dict[int, Value]:
        """By place."""
        done: dict[int, Value] = {}
        for place, step in self.steps.items():
            if step.operation == "name":
                done[place] = frame.every.value(step.value, frame)
                continue
            done |= {i: frame.spread(self.items[i]) for i in step.operands if i not in done}
            done[place] = self.apply(place, [done[i] for i in step.operands])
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
            if operands and plain and is_pointwise(step):
                moving = reduce(np.logical_or, (each.low < each.high for each in operands))
                wide = OPERATIONS[step.operation].bounds(*operands)
                bounds[place] = intervals.choose(moving, wide, bounds[place])
            if operands:
                own = may_jump(step.operation, operands, bounds[place])
                jumps = jumps | as_columns(np.atleast_1d(own)).any(axis=1)
        return bounds[max(self.steps)], jumps
