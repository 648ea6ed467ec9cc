"""What an expression in a path's series can do between two moments that no point separates."""

from functools import reduce
from typing import Any

import numpy as np

from variates.core.arrays import Bools, Floats
from variates.expressions.intervals import ValueBounds, choose
from variates.expressions.operations import COMPARISONS, OPERATIONS, is_pointwise
from variates.expressions.paths.along import Along
from variates.expressions.paths.frames import Instants
from variates.expressions.slopes import STILL, Motion
from variates.expressions.steps import Step
from variates.expressions.tokens import fault_at
from variates.expressions.values import Value, or_false

_LEVEL = 2.0**-40


def _hull(a: Any, b: Any) -> ValueBounds:
    return ValueBounds(np.fmin(a, b), np.fmax(a, b))


def _is_continuous(motion: Motion) -> Any:
    return ~motion.slope.unbounded


class Enclosure:
    """The expression at both ends of some pieces of time, and bounds on each step within them.

    Bounds on a constant such as `holding / t` never close. So where pieces are `crowded`,
    arithmetic whose operands move, while its result does not, is taken to be constant.
    """

    def __init__(
        self, along: Along, start: Instants, end: Instants, widths: Floats, crowded: Bools | None
    ) -> None:
        self._along, self._widths, self._crowded = along, widths, crowded
        self._left, self._right = along.every_step(start), along.every_step(end)
        self._moving: dict[int, Motion] = {}
        self._gaps: dict[int, Motion] = {}
        """For each comparison, its left side less its right."""
        for place, step in along.steps.items():
            if step.operation == "name":
                if np.any(rate := start.slope(str(step.value))):
                    self._moving[place] = Motion(_hull(*self._ends(place)), ValueBounds(rate, rate))
            elif any(each in self._moving for each in step.operands):
                self._moving[place] = self._move(place, step)
        last = max(along.steps)
        self.start, self.end, self.bounds = self._left[last], self._right[last], self._of(last)[0]

    def _ends(self, place: int) -> tuple[Any, Any]:
        return or_false(self._left[place]), or_false(self._right[place])

    def _gap_ends(self, step: Step) -> tuple[Any, Any]:
        (a0, a1), (b0, b1) = map(self._ends, step.operands)
        return a0 - b0, a1 - b1

    def _of(self, place: int) -> Motion:
        if place in self._moving:
            return self._moving[place]
        value = or_false(self._left[place])
        return Motion(ValueBounds(value, value), STILL)

    def _is_null(self, step: Step) -> Any:
        """Where an operand is null throughout, which fixes the result."""
        if step.operation in ("and", "or", "not", "where"):
            return np.False_
        nulls = ((self._left[each].null, self._right[each].null) for each in step.operands)
        return reduce(np.logical_or, (a & b for a, b in nulls if a is not None), np.False_)

    def _is_level(self, place: int, step: Step) -> Any:
        if self._crowded is None or step.operation not in ("+", "-", "*", "/"):
            return np.False_
        (a0, a1), (b0, b1), (start, end) = map(self._ends, (*step.operands, place))
        size = np.abs(a0 if step.operation in ("+", "-") else start)
        return self._crowded & (a0 != a1) & (b0 != b1) & (np.abs(end - start) <= _LEVEL * size)

    def _bound(self, operation: str, operands: list[Motion], ends: Any, fixed: Any) -> Motion:
        """What only rises or falls lies between its ends. Elsewhere its slope limits its reach."""
        (start, end), slope = ends, OPERATIONS[operation].slope(*operands)
        slope = choose(fixed, STILL, slope) if fixed.any() else slope
        hull, one_way = _hull(start, end), (slope.low >= 0) | (slope.high <= 0)
        if np.all(one_way):
            return Motion(hull, slope)
        wide = OPERATIONS[operation].bounds(*(each.bounds for each in operands))
        fall, rise = slope.low * self._widths, slope.high * self._widths
        low = np.fmin(hull.low, np.fmax(wide.low, np.fmax(start + fall, end - rise)))
        high = np.fmax(hull.high, np.fmin(wide.high, np.fmin(start + rise, end - fall)))
        return Motion(choose(one_way, hull, ValueBounds(low, high)), slope)

    def _move(self, place: int, step: Step) -> Motion:
        if not is_pointwise(step) or any(self._left[each].data.ndim > 1 for each in step.operands):
            detail = "a vector cannot be followed between events; pick a component, as in x[0]"
            raise fault_at(step.position, detail)
        operands, null = list(map(self._of, step.operands)), self._is_null(step)
        if step.operation in COMPARISONS:
            self._gaps[place] = self._bound("-", operands, self._gap_ends(step), null)
            operands = [self._gaps[place], Motion(STILL, STILL)]
        fixed = null | self._is_level(place, step)
        bounds, slope = self._bound(step.operation, operands, self._ends(place), fixed)
        return Motion(bounds, choose(bounds.low == bounds.high, STILL, slope))

    def first_crossing(self) -> Floats:
        """A guess at the share of each piece that passes before a comparison flips, or NaN."""
        shares = np.full(self._widths.shape, np.nan)
        for place in self._gaps:
            start, end = self._gap_ends(self._along.steps[place])
            share = start / (start - end)
            shares = np.fmin(shares, np.where((share >= 0) & (share <= 1), share, np.nan))
        return shares

    def at_crossing(self) -> Value:
        """For pieces as short as rounding allows: the value just as each step in them switches.

        No float need be that moment, yet `x == 3` holds at it.
        """
        done = dict(self._left)
        for place in self._moving:
            step = self._along.steps[place]
            if step.operands:
                value = self._along.apply(place, [done[each] for each in step.operands])
                switches, switched = self._switch(place, step)
                data = np.where(switches & ~self._is_null(step), switched, value.data)
                done[place] = Value(data, value.null)
        return done[max(self._along.steps)]

    def _switch(self, place: int, step: Step) -> tuple[Any, Any]:
        if gap := self._gaps.get(place):
            return gap.bounds.holds(0) & _is_continuous(gap), step.operation in ("<=", ">=", "==")
        motion, operands = self._moving[place], map(self._of, step.operands)
        jumps = reduce(np.logical_and, map(_is_continuous, operands), ~_is_continuous(motion))
        landings = {"floor": motion.bounds.high, "ceil": motion.bounds.low, "%": 0.0}
        return jumps & (step.operation in landings), landings.get(step.operation, 0.0)
