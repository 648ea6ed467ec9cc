"""An expression in the variables of a row: typed before any draw, then run on whole blocks."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError, quote
from variates.expressions.formula import COST_OF_A_STEP, fold_constants
from variates.expressions.interpreter import Program
from variates.expressions.intervals import ValueBounds
from variates.expressions.operations import OPERATIONS
from variates.expressions.paper import on_paper
from variates.expressions.parser import Step
from variates.expressions.reductions import apply_step
from variates.expressions.shapes import Checked, Shape
from variates.expressions.slips import parse_with_any_names
from variates.expressions.values import NULL, Value
from variates.streams.rows import Rows

_LONGEST_TEXT = 20_000  # the most that any limit allows
_COST_OF_A_CHARACTER = 1000
_CAN_GROW = ("+", "-", "*", "floor", "ceil", "round", "sum", "product")
_EVERYTHING = ValueBounds(-np.inf, np.inf)


def names_in(text: str) -> frozenset[str]:
    """All that could be variables, `e` and `pi` among them, as a variable may hide those."""
    if len(text) > _LONGEST_TEXT:
        raise SpecError(f"{len(text):,} characters of expression is over the limit; shorten it")
    meter.charge(_COST_OF_A_CHARACTER * len(text))
    steps = parse_with_any_names(text)
    return frozenset(step.value for step in steps if step.operation == "name")


def _guarding_integers(checked: Checked) -> list[Step]:
    """The steps, with any integer undefined from 2^53 on, if it leads to an integer or a remainder.

    Elsewhere it is only a large number, whose last digits do not matter.
    """
    steps, shapes = checked.steps, checked.shapes
    must_be_exact = {len(steps) - 1}
    for place in range(len(steps) - 1, -1, -1):
        if shapes[place].whole and (place in must_be_exact or steps[place].operation == "%"):
            must_be_exact.update(steps[place].operands)
    guarded: list[Step] = []
    places: list[int] = []
    for place, step in enumerate(steps):
        guarded.append(step._replace(operands=tuple(places[each] for each in step.operands)))
        if place in must_be_exact and shapes[place].whole and step.operation in _CAN_GROW:
            guarded.append(Step("if exact", (len(guarded) - 1,), None, step.position))
        places.append(len(guarded) - 1)
    return guarded


class Expression:
    """It gives a number, a label or a vector for each row, or null.

    It works out decimals as on paper, as far as `denominator_of` knows the variables' units.
    """

    def __init__(
        self,
        text: str,
        scope: Mapping[str, Domain],
        denominator_of: Callable[[str], int] = lambda _name: 0,
    ) -> None:
        used = names_in(text)
        known = used & scope.keys() if used - {"e", "pi"} <= scope.keys() else scope  # for the hint
        checked = Checked(text, {name: Shape.of(scope[name]) for name in known})
        self.text, self.names = str(text), frozenset(used & scope.keys())
        self.reals = {name for name in self.names if scope[name].kind == "real"}
        self.domain, self.is_null = checked.shapes[-1].domain, checked.shapes[-1].only_null
        steps = _guarding_integers(checked) if self.names else checked.steps
        steps, self.denominator = on_paper(
            steps, lambda name: denominator_of(name) if scope[name].kind == "real" else 1
        )
        # A label that is still text is alone in its list of labels.
        self.steps = fold_constants(
            Step("number", (), 0.0, step.position) if step.operation == "label" else step
            for step in steps
        )
        self.is_plain = all(
            step.operation in OPERATIONS or step.operation in ("name", "number")
            for step in self.steps
        ) and not any(shape.width or shape.nullable for shape in checked.shapes)
        """Whether it is pointwise on single numbers, so that its steps can make a `Program`."""
        self._program = Program(self.steps, [len(self.steps) - 1]) if self.is_plain else None
        self._nullable = {name for name in self.names if scope[name].nullable}
        widths = sum(shape.width or 1 for shape in checked.shapes)
        self.cost = self._program.cost if self._program else COST_OF_A_STEP * widths

    @property
    def can_be_flat(self) -> bool:
        """Whether it may give one value for a whole range of its variables."""
        rules = (OPERATIONS.get(step.operation) for step in self.steps if step.operands)
        picks = any(step.operation in ("min", "max", "clip", "where") for step in self.steps)
        return picks or any(rule and rule.jumps for rule in rules)

    def constant(self) -> float:
        """The value of one that uses no variable."""
        value = self.steps[-1].value if self.steps[-1].operation == "number" else np.nan
        if not np.isfinite(value):
            raise SpecError(f"{quote(self.text)} is undefined or infinite; give a finite value")
        return float(value)

    def bounds(self, ranges: Mapping[str, ValueBounds]) -> ValueBounds:
        """On its values, given those on some of its variables."""
        bounds: list[ValueBounds] = []
        for step in self.steps if self.is_plain else ():
            if step.operands:
                bounds.append(
                    OPERATIONS[step.operation].bounds(*(bounds[i] for i in step.operands))
                )
            elif step.operation == "name":
                bounds.append(ranges.get(step.value, _EVERYTHING))
            else:
                bounds.append(ValueBounds(np.float64(step.value), np.float64(step.value)))
        return bounds[-1] if bounds else _EVERYTHING

    def _step_by_step(self, rows: Rows) -> Value:
        values: list[Value] = []
        for step in self.steps:
            if step.operands:
                values.append(apply_step(step, [values[each] for each in step.operands]))
            elif step.operation == "name":
                column = rows.column(step.value)
                values.append(
                    Value(column, np.isnan(column) if step.value in self._nullable else None)
                )
            else:
                values.append(NULL if step.operation == "null" else Value(np.float64(step.value)))
        return values[-1]

    def evaluate(
        self, rows: Rows, out: Floats | None = None, remedy: str = "guard it with where(...)"
    ) -> Floats:
        """Its value in each row, with NaN for null. An undefined or infinite one is an error."""
        out = np.empty((rows.size, *self.domain.shape)) if out is None else out
        null: Any = None
        if self._program:
            self._program.run([rows.column(name) for name in self._program.names], [out])
        else:
            out[:], null = self._step_by_step(rows)[:2]
        sound = np.isfinite(out) if null is None else np.isfinite(out) | null
        if not sound.all():
            place = rows.place(int(sound.argmin()) // self.domain.size)
            fault = "undefined" if np.isnan(out.flat[sound.argmin()]) else "infinite"
            if fault == "undefined" and any(step.operation == "if exact" for step in self.steps):
                fault += ", or an integer in it reaches 2^53,"
                remedy += ", or divide an integer by 1 to let it round"
            raise SpecError(f"{quote(self.text)} is {fault} for {place}; {remedy}")
        if null is not None:  # a vector is null as a whole
            out[np.broadcast_to(null, out.shape).reshape(rows.size, -1).any(axis=1)] = np.nan
        return out
