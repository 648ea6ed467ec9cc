"""Expressions in a few real variables, as fields of specs."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from variates.core.arrays import Bools, Floats
from variates.core.errors import SpecError, quote, unknown_name
from variates.core.meter import checkpoint
from variates.core.reading import to_real
from variates.expressions import intervals, pointwise
from variates.expressions.intervals import Interval
from variates.expressions.parser import Step, parse
from variates.expressions.tokens import fault_at

FormulaText = Annotated[str, Field(min_length=1, json_schema_extra={"format": "expression"})]
"""How a formula appears in a schema."""

COST_OF_A_STEP = 3.0


def last_uses(steps: Sequence[Step]) -> list[list[int]]:
    """For each step, the earlier results that are not needed after it."""
    last = {operand: place for place, step in enumerate(steps) for operand in step.operands}
    spent: list[list[int]] = [[] for _ in steps]
    for operand, place in last.items():
        spent[place].append(operand)
    return spent


def _fold_constants(steps: Iterable[Step]) -> list[Step]:
    folded: list[Step] = []
    for step in steps:
        operands = [folded[place] for place in step.operands]
        if operands and all(operand.operation == "number" for operand in operands):
            values = (np.float64(operand.value) for operand in operands)
            with np.errstate(all="ignore"):
                value = float(pointwise.OPERATIONS[step.operation](*values))
            step = Step("number", (), value, step.position)
        folded.append(step)
    return folded


def _point(value: Any) -> Interval:
    undefined = np.isnan(value)
    low, high = (np.where(undefined, side * np.inf, value) for side in (-1, 1))
    return Interval(low, high, undefined)


class Formula(str):
    """The text of an expression, which can also be evaluated at points or bounded over ranges."""

    variables: tuple[str, ...]
    steps: list[Step]
    _spent: list[list[int]]

    def __new__(cls, text: str, *variables: str) -> Self:
        steps = parse(text)
        for step in steps:
            if step.operation in ("label", "index"):
                detail = "only a measure can hold a quoted label or an index; remove it"
                raise fault_at(step.position, detail)
            if step.operation == "name" and step.value not in variables:
                detail = unknown_name("name", step.value, [*variables, "pi", "e"])
                raise fault_at(step.position, detail)
        formula = super().__new__(cls, text)
        formula.variables, formula.steps = variables, _fold_constants(steps)
        formula._spent = last_uses(formula.steps)
        return formula

    def __getnewargs__(self) -> tuple[Any, ...]:
        return str(self), *self.variables

    @property
    def cost(self) -> float:
        """The work at one point, in uniforms that would take as long."""
        return COST_OF_A_STEP * sum(bool(step.operands) for step in self.steps)

    def _run(
        self, operations: Mapping[str, Any], constant: Callable[[Any], Any], values: Sequence[Any]
    ) -> Any:
        results: list[Any] = []
        for step, spent in zip(self.steps, self._spent, strict=True):
            checkpoint()
            if step.operation == "number":
                results.append(constant(step.value))
            elif step.operation == "name":
                results.append(values[self.variables.index(str(step.value))])
            else:
                results.append(operations[step.operation](*(results[i] for i in step.operands)))
            for place in spent:
                results[place] = None
        return results[-1]

    def at(self, *points: Floats) -> Floats:
        """The value at each point, in a new array: NaN where it is undefined."""
        values = np.empty(np.broadcast_shapes(*(each.shape for each in points)))
        values[...] = self._run(pointwise.OPERATIONS, np.float64, points)
        return values

    def over(self, low: Floats, high: Floats) -> Interval:
        """Bounds on the values of a formula in one variable, over each closed range."""
        bounds = self._run(intervals.OPERATIONS, _point, [Interval(low, high)])
        return Interval(*(np.broadcast_to(part, low.shape) for part in bounds))

    def may_jump(self, low: Floats, high: Floats) -> Bools:
        """Whether it may be discontinuous within each range."""
        found = np.zeros(low.shape, np.bool_)

        def watched(name: str, *operands: Interval) -> Interval:
            result = intervals.OPERATIONS[name](*operands)
            found[...] |= intervals.may_jump(name, operands[-1], result)
            return result

        operations = {name: partial(watched, name) for name in intervals.OPERATIONS}
        self._run(operations, _point, [Interval(low, high)])
        return found


def read_formula(value: Any, *variables: str) -> float | Formula:
    """A number, or an expression in `variables`. One that uses none of them becomes its number."""
    if not isinstance(value, str):
        return to_real(value)
    formula = Formula(str(value), *variables)
    if formula.steps[-1].operation != "number":
        return formula
    constant = float(formula.steps[-1].value or 0.0)
    if not math.isfinite(constant):
        raise SpecError(f"{quote(value)} is undefined or infinite; give a finite value")
    return constant
