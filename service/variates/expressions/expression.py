"""An expression in the variables of a row: typed before any draw, then run on whole blocks."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NoReturn

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.core.block import Block, check_copies
from variates.core.domain import Domain
from variates.core.errors import SpecError, quote
from variates.expressions.checker import Checked
from variates.expressions.compiler import CompiledExpression
from variates.expressions.evaluation import Evaluation
from variates.expressions.interpreter import fold_constants
from variates.expressions.intervals import ValueBounds
from variates.expressions.noticed import why_undefined
from variates.expressions.operations import OPERATIONS, has_jumps, is_pointwise
from variates.expressions.paper import on_paper
from variates.expressions.paths.frames import Inputs
from variates.expressions.scope import NO_VECTORS, Scope, Vectors
from variates.expressions.shapes import Shape, broadcast
from variates.expressions.slips import parse_with_any_names
from variates.expressions.steps import Step, leading_to
from variates.expressions.values import RowError, Value, without_absent
from variates.streams.rows import Rows

_LONGEST_TEXT = 20_000  # the most that any limit allows
_COST_OF_A_CHARACTER = 1000
_CAN_GROW = ("+", "-", "*", "floor", "ceil", "round", "sum", "product", "cumsum", "cumprod", "diff")
_CAN_BE_FLAT = ("min", "max", "clip", "where", "cummin", "cummax", "interp")
_EVERYTHING = ValueBounds(-np.inf, np.inf)
_WIDE = 64
_GUARD_IT = "guard it with where(...)"
_ONE_ROW = Rows({"index": np.zeros(1)}, 1)


def fields_in(text: str) -> frozenset[str]:
    """All that could be variables or their fields, with `e` and `pi`, which one may hide."""
    if len(text) > _LONGEST_TEXT:
        raise SpecError(f"{len(text):,} characters of expression is over the limit; shorten it")
    meter.charge(_COST_OF_A_CHARACTER * len(text))
    steps = parse_with_any_names(text)
    return frozenset(step.value for step in steps if step.operation == "name")


def names_in(text: str) -> frozenset[str]:
    """The same, with a variable in place of each of its fields."""
    return frozenset(name.partition(".")[0] for name in fields_in(text))


def _guarding_integers(checked: Checked) -> tuple[list[Step], list[int]]:
    """The steps, with any integer undefined from 2^53 on, if it leads to an integer or a remainder.

    Elsewhere it is only a large number, whose last digits do not matter. The old steps' new places
    come too.
    """
    steps, shapes = checked.steps, checked.shapes
    must_be_exact = {len(steps) - 1} if checked.names else set()
    for place in range(len(steps) - 1, -1, -1) if checked.names else ():
        if shapes[place].whole and (place in must_be_exact or steps[place].operation == "%"):
            must_be_exact.update(steps[place].operands)
    guarded: list[Step] = []
    places: list[int] = []
    for place, step in enumerate(steps):
        guarded.append(step._replace(operands=tuple(places[each] for each in step.operands)))
        if place in must_be_exact and shapes[place].whole and step.operation in _CAN_GROW:
            guarded.append(Step("if exact", (len(guarded) - 1,), None, step.position))
        places.append(len(guarded) - 1)
    return guarded, places


def _shapes_of(steps: Sequence[Step], old: Sequence[Shape], places: Sequence[int]) -> list[Shape]:
    """Once pointwise steps have been put in among others, whose values now stand at `places`."""
    shapes: list[Shape] = []
    for shape, end in zip(old, places, strict=True):
        shapes.append(shape)
        for step in steps[len(shapes) : end + 1]:
            shapes.append(broadcast([shapes[each] for each in step.operands] or [Shape()], 0))
        shapes[-1] = shape
    return shapes


class Expression:
    """It gives a number, a label, a vector or a series for each row, or null.

    It works out decimals as on paper, as far as `denominator_of` knows the variables' units. That
    is all that sets it apart from a measure, which takes floats as they come.
    """

    def __init__(
        self,
        source: str | tuple[float, ...],
        domains: Mapping[str, Domain],
        denominator_of: Callable[[str], int] = lambda _name: 0,
        vectors: Vectors = NO_VECTORS,
    ) -> None:
        self.text = str(source) if isinstance(source, str) else "the list"
        meter.charge(_COST_OF_A_CHARACTER * len(self.text))
        self.checked = checked = Checked(source, Scope(domains, None, vectors))
        self.fields, self.shape = checked.names, checked.shapes[-1]
        self.names = frozenset(map(checked.scope.variable_of, self.fields))
        # The caller goes on adding to its scope, and may change a variable's type there.
        self.scope = checked.scope = Scope({name: domains[name] for name in self.names})
        self.reals = {name for name in self.fields if self.scope.domain(name).kind == "real"}
        self.domain, self.is_null = self.shape.domain, self.shape.only_null
        if (nesting := self.domain.nesting) and self.shape.series:
            self.domain = self.domain._replace(nesting=nesting._replace(definition=self.text))
        steps, places = _guarding_integers(checked)
        shapes = _shapes_of(steps, checked.shapes, places)
        steps, places, self.denominator = on_paper(
            steps, lambda name: denominator_of(name) if self._is_real(name) else 1
        )
        self.shapes = _shapes_of(steps, shapes, places)
        # A label that is still text is alone in its list of labels.
        self.steps = fold_constants(
            Step("number", (), 0.0, step.position) if step.operation == "label" else step
            for step in steps
        )
        self.is_plain = all(
            is_pointwise(step) or step.operation in ("name", "number") for step in self.steps
        ) and not any(each.is_vector or each.nullable or each.series for each in checked.shapes)
        """Whether it is pointwise on single numbers, so that its steps can make a `Program`."""
        self.compiled = CompiledExpression(self.steps, self.shapes, self.scope)
        self.cost = self.compiled.effort().cost
        read = (
            each
            for step, each in zip(self.steps, self.shapes, strict=False)
            if step.operation == "name"
        )
        self._widest = max((each.width or 0 for each in read), default=0)

    def _is_real(self, name: str) -> bool:
        return next(self.scope.domain(name).leaves()).kind == "real"

    @property
    def is_nested(self) -> bool:
        """Whether it works on series or on vectors of varying length, whose draws set its cost."""
        return any(shape.series or shape.ragged for shape in self.shapes)

    @property
    def can_be_flat(self) -> bool:
        """Whether it may give one value for a whole range of its variables."""
        picks = any(step.operation in _CAN_BE_FLAT for step in self.steps)
        return picks or has_jumps(self.steps) or self.is_nested

    def constant(self) -> float:
        """The value of one that uses no variable, and gives a single number."""
        last = self.steps[-1]
        value = last.value if last.operation == "number" else np.nan
        if last.operands and not self.names:
            value = self.evaluate(_ONE_ROW)[0]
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

    def _refuse(self, value: float, place: str, remedy: str) -> NoReturn:
        fault = "infinite" if np.isinf(value) else "undefined"
        if fault == "undefined" and any(step.operation == "if exact" for step in self.steps):
            fault += ", or an integer in it reaches 2^53,"
            remedy += ", or divide an integer by 1 to let it round"
        remedy += why_undefined(self.compiled) if np.isnan(value) else ""
        raise SpecError(f"{quote(self.text)} is {fault} for {place}; {remedy}")

    def _value(self, rows: Rows, inputs: Inputs) -> Value:
        try:
            return Evaluation(self.compiled, inputs).value()
        except RowError as error:
            raise SpecError(f"for {rows.place(error.row)}, {error.detail}") from None

    def evaluate(self, rows: Rows, out: Floats | None = None, remedy: str = _GUARD_IT) -> Floats:
        """Its value in each row, with NaN for null. An undefined or infinite one is an error."""
        out = np.empty((rows.size, *self.domain.shape)) if out is None else out
        if rows.which is not None and (self._widest > _WIDE or self.is_nested):
            distinct, copies = np.unique(rows.which, return_inverse=True)
            if distinct.size < rows.size:  # as for the terms of a sum, which share their row
                once = rows._replace(size=distinct.size, which=distinct)
                return self.evaluate(once, None, remedy).take(copies, axis=0, out=out)
        check_copies(rows.size * self._widest)
        inputs = Inputs(self.scope, rows.column, rows.size)
        with suppress(RowError):
            if not rows.size or Evaluation(self.compiled, inputs).write(out):
                return out
        out[:], null = self._value(rows, inputs)[:2]
        sound = np.isfinite(out) if null is None else np.isfinite(out) | null
        if not sound.all():
            place = rows.place(int(sound.argmin()) // self.domain.size)
            self._refuse(out.flat[sound.argmin()], place, remedy)
        if null is not None and (self.domain.holes or out.ndim == 1):
            np.copyto(out, np.nan, where=null)
        elif null is not None:  # such a vector is null as a whole
            out[np.broadcast_to(null, out.shape).any(axis=1)] = np.nan
        return out

    def lists(self, rows: Rows) -> Block:
        """`evaluate`, for one that gives a series or a vector of varying length."""
        value = self._value(rows, Inputs(self.scope, rows.column, rows.size))
        data, null, _, offsets, absent = without_absent(value, value.absent)
        sound = np.isfinite(data) if null is None else np.isfinite(data) | null
        if not sound.all():
            first = int(sound.argmin())
            row = np.searchsorted(offsets, first // (self.shape.width or 1), "right") - 1
            self._refuse(data.flat[first], rows.place(int(row)), _GUARD_IT)
        return Block.of_lists(
            offsets, data if null is None else np.where(null, np.nan, data), absent
        )


def fits_on_tape(expression: Expression) -> bool:
    """Whether it is pointwise on single numbers, among which are vectors' components."""
    steps, shapes = expression.steps, expression.shapes

    def fits(place: int) -> bool:
        step, shape = steps[place], shapes[place]
        if step.operation == "name":
            is_flat = not expression.scope.domains[expression.scope.variable_of(step.value)].nesting
            return is_flat and not shape.nullable
        if step.operation == "index":
            return steps[step.operands[0]].operation == "name"
        return (is_pointwise(step) and not shape.width) or step.operation == "number"

    return all(map(fits, leading_to(steps, [len(steps) - 1]))) and not expression.shape.width
