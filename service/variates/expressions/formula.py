"""Expressions in a few real variables, as fields of specs."""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from variates.core.arrays import Bools, Floats
from variates.core.domain import REAL
from variates.core.errors import SpecError, quote
from variates.core.meter import checkpoint
from variates.expressions.checker import Checked
from variates.expressions.interpreter import Program, fold_constants
from variates.expressions.intervals import ValueBounds
from variates.expressions.operations import OPERATIONS, is_pointwise, may_jump
from variates.expressions.parser import parse
from variates.expressions.scope import Scope
from variates.expressions.steps import Step
from variates.expressions.tokens import fault_at
from variates.reading.hints import unknown_name
from variates.reading.values import to_real
from variates.stored import Formula as Formula  # the second release's pickles look for it here

FormulaText = Annotated[str, Field(min_length=1, json_schema_extra={"format": "expression"})]
"""How a formula appears in a schema."""


def _point(value: Any) -> ValueBounds:
    undefined = np.isnan(value)
    low, high = (np.where(undefined, side * np.inf, value) for side in (-1, 1))
    return ValueBounds(low, high, undefined)


Known = Mapping[str, float | tuple[float, ...]]


def _pointwise_steps(text: str, variables: Sequence[str], known: Known) -> Sequence[Step]:
    steps: Sequence[Step] = parse(text, known)
    for step in steps:
        if step.operation in ("label", "index", "null"):
            detail = "only a measure or a record can hold a label, an index or null; remove it"
            raise fault_at(step.position, detail)
        if step.operation == "name" and step.value not in (*variables, *known):
            detail = unknown_name("name", step.value, [*variables, "pi", "e"])
            raise fault_at(step.position, detail)
    if not all(is_pointwise(step) for step in steps if step.operands):
        vectors = {name: each for name, each in known.items() if isinstance(each, tuple)}
        steps = Checked(text, Scope(dict.fromkeys([*variables, *known], REAL), None, vectors)).steps
    for step in steps:
        if step.operands and not is_pointwise(step):
            detail = "a vector can stand here only as a short table in interp or lookup"
            raise fault_at(step.position, f"{detail}; work on single numbers")
    numbers = {("name", name): value for name, value in known.items()}
    numbers["null", None] = math.nan  # type: ignore[index]  # below the start of a lookup
    return [
        Step("number", (), numbers[key], 0)
        if (key := (step.operation, step.value)) in numbers
        else step
        for step in steps
    ]


class UserFunction(str):
    """The text of an expression, which can also be evaluated at points or bounded over ranges."""

    variables: tuple[str, ...]
    steps: list[Step]
    _program: Program

    def __new__(cls, text: str, *variables: str, known: Known | None = None) -> Self:
        """`known` has the values of any other names."""
        return cls.of_steps(_pointwise_steps(text, variables, known or {}), *variables, text=text)

    @classmethod
    def of_steps(cls, steps: Sequence[Step], *variables: str, text: str = "") -> Self:
        formula = str.__new__(cls, text)
        formula.variables, formula.steps = variables, fold_constants(steps)
        formula._program = Program(formula.steps, [len(steps) - 1])
        return formula

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    @property
    def cost(self) -> float:
        """The work at one point, in uniforms that would take as long."""
        return self._program.cost

    def at(self, *points: Floats) -> Floats:
        """The value at each point, in a new array: NaN where it is undefined."""
        named = dict(zip(self.variables, np.broadcast_arrays(*points), strict=True))
        values = np.empty(named[self.variables[0]].shape)
        self._program.run([named[name] for name in self._program.names], [values])
        return values

    def _ranges(
        self, low: Floats, high: Floats
    ) -> Iterator[tuple[Step, list[ValueBounds], ValueBounds]]:
        """Each step of a formula in one variable, with its operands' bounds and its own."""
        last_use = {each: place for place, step in enumerate(self.steps) for each in step.operands}
        bounds: dict[int, ValueBounds] = {}
        for place, step in enumerate(self.steps):
            checkpoint()
            operands = [bounds[each] for each in step.operands]
            if operands:
                bounds[place] = OPERATIONS[step.operation].bounds(*operands)
            else:
                bounds[place] = (
                    ValueBounds(low, high) if step.operation == "name" else _point(step.value)
                )
            yield step, operands, bounds[place]
            for each in step.operands:
                if last_use[each] == place:
                    bounds.pop(each, None)

    def over(self, low: Floats, high: Floats) -> ValueBounds:
        """Bounds on the values of a formula in one variable, over each closed range."""
        ((_, _, bounds),) = deque(self._ranges(low, high), maxlen=1)
        return ValueBounds(*(np.broadcast_to(part, low.shape) for part in bounds))

    def may_jump(self, low: Floats, high: Floats) -> Bools:
        """Whether it may be discontinuous within each range."""
        found = np.zeros(low.shape, np.bool_)

        for step, operands, bounds in self._ranges(low, high):
            found |= may_jump(step.operation, operands, bounds)
        return found


def read_formula(value: Any, *variables: str, known: Known | None = None) -> float | UserFunction:
    """A number, or an expression in `variables`. One that uses none of them becomes its number."""
    if not isinstance(value, str):
        return to_real(value)
    formula = UserFunction(str(value), *variables, known=known)
    if formula.steps[-1].operation != "number":
        return formula
    constant = float(formula.steps[-1].value or 0.0)
    if not math.isfinite(constant):
        raise SpecError(f"{quote(value)} is undefined or infinite; give a finite value")
    return constant
