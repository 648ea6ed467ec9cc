"""The type checker: what each step of an expression gives, and whether the steps fit together."""

import numpy as np

from variates.core.arrays import MAX_INTEGER
from variates.expressions import labels, type_rules
from variates.expressions.draft import Draft
from variates.expressions.entries import Operation, Reduction, Shorthand, Transform
from variates.expressions.guards import Guards
from variates.expressions.moments import MomentTyping
from variates.expressions.operations import function_of, reduces
from variates.expressions.parser import parse
from variates.expressions.scope import Scope, field_of
from variates.expressions.shapes import Application, Shape
from variates.expressions.short_tables import as_choices
from variates.expressions.steps import Step, leading_to
from variates.expressions.tokens import fault_at
from variates.reading.hints import unknown_name

_PICKS = ("first", "last", "at", "point", "index", "length", "its points")


def _is_whole(number: float) -> bool:
    return number.is_integer() and abs(number) < MAX_INTEGER


def _shape_of_constant(step: Step) -> Shape:
    if step.operation == "number":
        return Shape(counts=step.value in (0, 1), whole=_is_whole(step.value))
    if step.operation == "vector":
        return Shape(width=len(step.value), whole=all(map(_is_whole, step.value)))
    if step.operation == "null":
        return Shape(counts=True, whole=True, nullable=True, only_null=True)
    return Shape(labels=(str(step.value),))


class Checked(Draft):
    """An expression's steps, each with its shape. The last gives its value.

    A compared label has become its code, and a series that stands for a vector `its points`.
    """

    def __init__(self, source: str | tuple[float, ...], scope: Scope) -> None:
        """`source` is the text, or else a list of numbers."""
        super().__init__()
        self.scope, self._guards = scope, Guards(self)
        self._defined: dict[str, int] = {}
        self._cones: dict[int, list[int]] = {}
        is_text = isinstance(source, str)
        self._keep(
            self._add_text(str(source)) if is_text else self.add(Step("vector", (), source, 1))
        )

    def _add_text(self, text: str, position: int = 0) -> int:
        places: list[int] = []
        steps = parse(text, self.scope)
        counted = {step.operands[0] for step in steps if step.operation == "length"}
        counted -= {i for step in steps if step.operation != "length" for i in step.operands}
        for place, step in enumerate(steps):
            operands = tuple(places[each] for each in step.operands)
            step = step._replace(operands=operands, position=position or step.position)
            is_name = step.operation == "name"
            places.append(self._add_name(step, place in counted) if is_name else self.add(step))
        return places[-1]

    def _keep(self, result: int) -> None:
        """Drop the steps that others have stood in for."""
        moved = {old: new for new, old in enumerate(leading_to(self.steps, [result]))}
        self.shapes = [self.shapes[place] for place in moved]
        self.steps = [
            step._replace(operands=tuple(moved[each] for each in step.operands))
            for step in (self.steps[place] for place in moved)
        ]

    @property
    def names(self) -> set[str]:
        return {step.value for step in self.steps if step.operation == "name"}

    def cone(self, place: int) -> list[int]:
        """The backward slice of a step: those in a series that lead to it, in order."""
        if place not in self._cones:
            found = leading_to(self.steps, [place], lambda each: self.shapes[each].series)
            self._cones[place] = [each for each in found if self.shapes[each].series]
        return self._cones[place]

    def series_in(self, place: int) -> set[str]:
        """The series that a step is computed from, by their names within their paths."""
        steps = (self.steps[each] for each in self.cone(place))
        return {field_of(step.value) for step in steps if step.operation == "name"}

    def _add_name(self, step: Step, only_counted: bool) -> int:
        name, scope = step.value, self.scope
        if name not in scope:
            raise fault_at(step.position, unknown_name("name", name, scope.names(name)))
        if name in scope.vectors:
            return self.add(Step("vector", (), scope.vectors[name], step.position))
        nesting = (domain := scope.domain(name)).nesting
        if nesting and nesting.definition:
            if name not in self._defined:
                self._defined[name] = self._add_text(nesting.definition, step.position)
            return self._defined[name]
        if (shape := scope.shape(name)) and next(domain.leaves()).words:
            template = f'{{"type": "text", "template": "{{{name}}}"}}'
            detail = f"{name} is text, which a formula cannot use; to copy it, write {template}"
            raise fault_at(step.position, detail)
        if shape:
            return self._append_guarded(step, shape)
        assert nesting
        if only_counted and nesting.form in ("list", "rows"):
            return self.append(step, Shape(ragged=True, absent=domain.nullable))
        if nesting.form == "list":
            detail = f"{name} holds a vector or more for each child; reduce that within the child"
            raise fault_at(step.position, detail)
        field = [*nesting.outcomes, *nesting.series][-1]
        raise fault_at(step.position, f"{name} has several fields; pick one, as in {name}.{field}")

    def _append_guarded(self, step: Step, shape: Shape) -> int:
        if shape.nullable and not self._guards.can_be_null(step):
            shape = shape._replace(nullable=False)
        return self.append(step, shape)

    def _respelt(self, step: Step) -> Step:
        name, first = step.operation, step.operands[0]
        if name == "negate" and (number := self.number_at(first)) is not None:
            return Step("number", (), -(number or 0.0), step.position)
        if name in ("==", "!="):
            return labels.in_common_codes(self, labels.with_codes(self, step), 0)
        if name in ("where", "list"):
            return labels.in_common_codes(self, step, name == "where")
        if name == "index" and self.shapes[first].series and not self.shapes[first].width:
            return step._replace(operation="point")
        return step

    def add(self, step: Step) -> int:
        if isinstance(rules := function_of(step), Shorthand):
            return MomentTyping(self, step).written_out(rules)
        if any(self.shapes[each].spelling for each in step.operands):
            return MomentTyping(self, step).lowered()
        step = self._respelt(step) if step.operands else step
        if (rules := function_of(step)) is None:
            return self.append(step, _shape_of_constant(step))
        if isinstance(rules, Transform):
            return self._add_transform(step, rules)
        if isinstance(rules, Reduction):
            return self._add_reduction(step, rules)
        assert isinstance(rules, Operation)
        return self._append_guarded(step, self._shape_of_operation(step, rules))

    def _call(self, step: Step, takes_labels: bool) -> Application:
        operands = [self.shapes[each] for each in step.operands]
        if any(each.labels for each in operands) and not takes_labels:
            each_side = ", on each side" * (step.operation in ("and", "or"))
            detail = f"a label is not a number; compare it with == or !={each_side}"
            raise fault_at(step.position, detail)
        paths = (each.path for each in operands if each.series)
        self._require_same_times(list(dict.fromkeys(paths)), step)
        return Application(step, operands, [self.number_at(each) for each in step.operands])

    def _require_same_times(self, paths: list[str], step: Step) -> None:
        for other in paths[1:]:
            a, b = (self.scope.rules(each).fixed_times for each in (paths[0], other))
            if a is None or b is None or not np.array_equal(a, b):
                detail = f"the series of {paths[0]} and {other} do not have the same fixed times"
                raise fault_at(step.position, f"{detail}; give them one grid, or reduce each first")

    def _shape_of_operation(self, step: Step, rules: Operation) -> Shape:
        name, operands = step.operation, [self.shapes[each] for each in step.operands]
        known = [each.labels for each in operands]
        if name in ("==", "!=") and any(each.only_null for each in operands):
            detail = "a comparison with null is always false; use is_null(...)"
            raise fault_at(step.position, detail)
        if name == "where" and any(known[1:]) and not known[0]:
            if not all(each.labels or each.only_null for each in operands[1:]):
                raise fault_at(step.position, "where(...) must give two labels, or two numbers")
            shape = type_rules.combined(self._call(step, True), rules)
            return shape._replace(labels=known[1] or known[2], whole=False)
        compares = name == "is_null" or (name in ("==", "!=") and len(set(known)) == 1)
        return type_rules.combined(self._call(step, compares), rules)

    def _with_points(self, step: Step, operands: list[int]) -> Step:
        """With each of these operands that is a series replaced by the vector of its points."""
        places = list(step.operands)
        for operand in operands:
            if self.shapes[places[operand]].series:
                places[operand] = self.add(
                    Step("its points", (places[operand],), None, step.position)
                )
        return step._replace(operands=tuple(places))

    def _require_many(self, step: Step, operand: int, wanted: str) -> None:
        shape, name = self.shapes[step.operands[operand]], step.operation
        if shape.series or (shape.is_vector and wanted != "series"):
            return
        if name in ("index", "gather", "slice"):
            raise fault_at(step.position, "only a vector or a series takes an index")
        noun = "a vector or a series" if wanted == "vector" else "a series"
        found = "a vector" if shape.is_vector else "a single value"
        detail = f"{name} needs {noun}, but this is {found}"
        raise fault_at(step.position, f"{detail}; {self._remedy_for(step.operands[operand])}")

    def _remedy_for(self, single: int) -> str:
        """An inner reduction may have run over time, where one across components was meant."""
        for place in (pending := [single]):
            inner = self.steps[place]
            over_time = reduces(inner) and (series := self.shapes[inner.operands[0]]).series
            if over_time and inner.operation != "its points":
                remedy = f"{inner.operation}(...) has already run over time, so "
                if series.width and getattr(function_of(inner), "takes", "") == "either":
                    return f"{remedy}index the components instead, as in min(x[0], x[1])"
                return f"{remedy}use only one of the two"
            pending += set(inner.operands).difference(pending)
        return "drop it"

    def _add_reduction(self, step: Step, rules: Reduction) -> int:
        is_a_component = step.operation == "index"
        if rules.takes == "vector" and not is_a_component:
            step = self._with_points(step, [rules.over])
        others = (self.shapes[each].labels for each in step.operands[1:])
        call = self._call(step, step.operation in _PICKS and not any(others))
        self._require_many(step, rules.over, rules.takes)
        if is_a_component or not (runs := call.operands[rules.over]).series:
            return self.append(step, type_rules.across_a_vector(call, rules))
        return self.append(step, type_rules.over_time(call, rules, self.scope.rules(runs.path)))

    def _add_transform(self, step: Step, rules: Transform) -> int:
        first = self.shapes[step.operands[0]]
        for operand in rules.vectors:
            self._require_many(step, operand, "vector")
        is_a_component = step.operation == "gather" and first.width
        if not (rules.keeps_time or is_a_component):
            also = [1] if step.operation == "keep" else []
            if also and first.series:
                self._call(step, True)  # the two must have the same times
            step = self._with_points(step, [*rules.vectors, *also])
        call = self._call(step, rules.takes_labels)
        if step.operation in ("keep", "slice") and any(each.labels for each in call.operands[1:]):
            self._call(step, False)
        shape = rules.shape(call)
        if step.operation in ("interp", "lookup") and (place := as_choices(self, step)) is not None:
            return place
        place = self.append(step, shape)
        is_extreme = step.operation in ("cummin", "cummax")
        if is_extreme and shape.series and self.scope.rules(shape.path).runs_between_events:
            # It is held from one event to the next, while the series itself may move past it.
            return self.add(Step(step.operation[3:], (place, *step.operands), None, step.position))
        return place
