"""Checking an expression before any draw: what each of its steps gives, and whether they fit."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from variates.core.arrays import MAX_INTEGER
from variates.core.domain import Domain, Label
from variates.expressions.operations import COMPARISONS, OPERATIONS
from variates.expressions.parser import FUNCTIONS, Step, parse
from variates.expressions.tokens import fault_at
from variates.reading.hints import unknown_name

SUMMARIES = ("first", "last", "sum", "product", "mean", "sd", "min", "max")
TRUTHS = (*COMPARISONS, "and", "or", "not")

ALL_FUNCTIONS = {
    **FUNCTIONS,
    **dict.fromkeys((*SUMMARIES, "first_time", "integral"), (1,)),
    **dict.fromkeys(("min", "max"), range(1, 10**6)),
    "at": (2,),
}
_KEEP_COUNTING = ("+", "-", "*", "negate", "abs", "min", "max", "where", "sum", "first", "last")


class Shape(NamedTuple):
    """What a step gives: a value for each item or, if `series`, for each point of a path."""

    series: bool = False
    width: int | None = None
    labels: tuple[Label, ...] = ()
    counts: bool = False
    """Whether it moves in steps of 1, so that values of only 0 and 1 mark an indicator."""
    whole: bool = False
    nullable: bool = False
    only_null: bool = False
    """Whether it is the word null, which suits any type."""

    @classmethod
    def of(cls, domain: Domain, series: bool = False) -> "Shape":
        whole = domain.kind == "integer"
        return cls(series, domain.width, domain.labels, whole, whole, domain.nullable)

    @property
    def domain(self) -> Domain:
        kind: Any = "label" if self.labels else "integer" if self.whole else "real"
        return Domain(kind, self.width, self.labels, self.nullable)


def reduces(step: Step) -> bool:
    """Whether a step turns a series or a vector into less."""
    unary = step.operation in SUMMARIES and len(step.operands) == 1
    return unary or step.operation in ("first_time", "integral", "at", "point", "index")


class Checked:
    """An expression's steps, each with its shape. A compared label has become its code."""

    def __init__(self, text: str, names: Mapping[str, Shape]) -> None:
        self._names = names
        self.steps: list[Step] = []
        self.shapes: list[Shape] = []
        self._cones: dict[int, list[int]] = {}
        self._null_with: dict[int, set[str]] = {}
        """For a step that is null only where one of some names is, those names."""
        places: list[int] = []
        for step in parse(text, ALL_FUNCTIONS, names):
            self._add(step._replace(operands=tuple(places[each] for each in step.operands)))
            places.append(len(self.steps) - 1)

    def cone(self, place: int) -> list[int]:
        """The backward slice of a step: those in a series that lead to it, in order."""
        if place not in self._cones:
            needed = {place}
            for earlier in range(place, -1, -1):
                if earlier in needed:
                    operands = self.steps[earlier].operands
                    needed.update(each for each in operands if self.shapes[each].series)
            self._cones[place] = sorted(needed)
        return self._cones[place]

    def series_in(self, place: int) -> set[str]:
        steps = (self.steps[each] for each in self.cone(place))
        return {str(step.value) for step in steps if step.operation == "name"}

    def _append(self, step: Step, shape: Shape) -> int:
        self.steps.append(step)
        self.shapes.append(shape)
        return len(self.steps) - 1

    def _add(self, step: Step) -> None:
        if step.operation == "negate" and self.steps[step.operands[0]].operation == "number":
            step = Step(
                "number", (), -float(self.steps[step.operands[0]].value or 0), step.position
            )
        elif step.operation in ("==", "!="):
            step = self._in_common_codes(self._with_codes(step), 0)
        elif step.operation == "where":
            step = self._in_common_codes(step, 1)
        elif step.operation == "index" and self._is_plain_series(step.operands[0]):
            step = step._replace(operation="point")
        shape = self._shape_of(step, [self.shapes[each] for each in step.operands])
        if shape.nullable and not reduces(step) and (names := self._nulls_of(step)) is not None:
            self._null_with[len(self.steps)] = names
            shape = shape._replace(nullable=bool(names))
        self._append(step, shape)

    def _nulls_of(self, step: Step) -> set[str] | None:
        """The names that can make it null, less any that it guards. None if it has other causes."""
        if not step.operands:
            return {str(step.value)} if step.operation == "name" else None
        sides: list[tuple[int, set[str]]] = [(place, set()) for place in step.operands]
        if step.operation == "where":
            test, a, b = step.operands
            sides = [(a, self._present_if(test, True)), (b, self._present_if(test, False))]
        sides = [side for side in sides if self.shapes[side[0]].nullable]
        if any(place not in self._null_with for place, _ in sides):
            return None
        return set().union(*(self._null_with[place] - present for place, present in sides))

    def _present_if(self, test: int, holds: bool) -> set[str]:
        """Names that cannot be null where a condition holds, or else where it fails."""
        names, pending = set[str](), [(self.steps[test], holds)]
        for step, truth in pending:
            operands = [self.steps[each] for each in step.operands]
            if step.operation == "not":
                pending.append((operands[0], not truth))
            elif step.operation == ("and" if truth else "or"):
                pending += [(each, truth) for each in operands]
            elif step.operation in (COMPARISONS if truth else ("is_null",)):
                names.update(str(each.value) for each in operands if each.operation == "name")
        return names

    def _is_plain_series(self, place: int) -> bool:
        shape = self.shapes[place]
        return shape.series and shape.width is None and self.steps[place].operation == "name"

    def _with_codes(self, step: Step) -> Step:
        operands = list(step.operands)
        for side in (0, 1):
            literal, other = self.steps[operands[side]], operands[1 - side]
            labels, value = self.shapes[other].labels, literal.value
            if literal.operation == "label" and not labels:
                raise fault_at(literal.position, "this is compared with numbers; remove the quotes")
            if literal.operation == self.steps[other].operation == "label":
                raise fault_at(literal.position, "compare a label with a field, not another label")
            if (
                literal.operation in ("label", "number")
                and labels
                and self.steps[other].operation != "label"
            ):
                if value not in labels:
                    detail = unknown_name("label", value, map(str, labels))
                    raise fault_at(literal.position, f"{detail} (text goes in quotes)")
                code = Step("number", (), float(labels.index(value)), literal.position)
                operands[side] = self._append(code, Shape(labels=labels))
                break
        return step._replace(operands=tuple(operands))

    def _in_common_codes(self, step: Step, first: int) -> Step:
        """With the labels of its operands, from `first` on, numbered by one list."""
        operands = list(step.operands)
        sides = range(first, len(operands))
        drawn_first = sorted(
            sides, key=lambda side: self.steps[operands[side]].operation == "label"
        )
        labels = tuple(
            dict.fromkeys(x for i in drawn_first for x in self.shapes[operands[i]].labels)
        )
        for side in sides:
            inner, shape = self.steps[operands[side]], self.shapes[operands[side]]
            if shape.labels and (shape.labels != labels or inner.operation == "label"):
                places = {label: float(place) for place, label in enumerate(labels)}
                codes = tuple(places[label] for label in shape.labels)
                change = Step("recode", (operands[side],), codes, inner.position)
                if inner.operation == "label":
                    change = Step("number", (), codes[0], inner.position)
                operands[side] = self._append(change, shape._replace(labels=labels))
        return step._replace(operands=tuple(operands))

    def _shape_of(self, step: Step, operands: list[Shape]) -> Shape:
        operation = step.operation
        if operation == "number":
            whole = step.value.is_integer() and abs(step.value) < MAX_INTEGER
            return Shape(counts=step.value in (0, 1), whole=whole)
        if operation == "null":
            return Shape(counts=True, whole=True, nullable=True, only_null=True)
        if operation == "label":
            return Shape(labels=(str(step.value),))
        if operation == "name":
            if step.value not in self._names:
                raise fault_at(step.position, unknown_name("name", step.value, self._names))
            return self._names[str(step.value)]
        labels = [each.labels for each in operands]
        picks = operation in ("first", "last", "at", "point", "index") and not any(labels[1:])
        if operation in ("==", "!=") and any(each.only_null for each in operands):
            raise fault_at(
                step.position, "a comparison with null is always false; use is_null(...)"
            )
        if operation == "where" and any(labels[1:]) and not labels[0]:
            if not all(each.labels or each.only_null for each in operands[1:]):
                raise fault_at(step.position, "where(...) must give two labels, or two numbers")
            return self._combined(step, operands)._replace(
                labels=labels[1] or labels[2], whole=False
            )
        compares = operation == "is_null" or (operation in ("==", "!=") and len(set(labels)) == 1)
        if any(labels) and not picks and not compares:
            each_side = ", on each side" * (operation in ("and", "or"))
            detail = f"a label is not a number; compare it with == or !={each_side}"
            raise fault_at(step.position, detail)
        return self._reduced(step, *operands) if reduces(step) else self._combined(step, operands)

    def _combined(self, step: Step, operands: list[Shape]) -> Shape:
        width = max(each.width or 0 for each in operands) or None
        values = operands[1:] if step.operation == "where" else operands
        counts = step.operation in (*TRUTHS, "floor", "ceil", "is_null", "round", "sign") or (
            step.operation in _KEEP_COUNTING and all(each.counts for each in values)
        )
        if len({each.width for each in operands} - {None}) > 1:
            raise fault_at(step.position, "these vectors differ in length; pick components")
        rules = OPERATIONS[step.operation]
        whole = rules.whole == "always" or (rules.whole == "kept" and all(v.whole for v in values))
        nullable = rules.nulls in ("spread", "choose") and any(each.nullable for each in values)
        return Shape(any(each.series for each in operands), width, (), counts, whole, nullable)

    def _remedy_for_a_single_value(self, step: Step) -> str:
        """An inner reduction may have run over time, where one across components was meant."""
        pending = [step.operands[0]]
        for place in pending:
            inner = self.steps[place]
            if reduces(inner) and (series := self.shapes[inner.operands[0]]).series:
                remedy = f"{inner.operation}(...) has already run over time, so "
                if series.width and inner.operation in SUMMARIES:
                    return f"{remedy}index the components instead, as in min(x[0], x[1])"
                return f"{remedy}use only one of the two"
            pending += set(inner.operands).difference(pending)
        return "drop it"

    def _reduced(self, step: Step, whole: Shape, time: Shape | None = None) -> Shape:
        name, place = step.operation, step.position
        if name == "index":
            if whole.width is None:
                raise fault_at(place, "only a vector, or a series by its name, takes an index")
            if int(step.value or 0) >= whole.width:
                raise fault_at(place, f"the index must be from 0 to {whole.width - 1}")
            return whole._replace(width=None)
        result = whole._replace(counts=whole.counts and name in (*_KEEP_COUNTING, "at", "point"))
        if name in ("mean", "sd"):
            result = result._replace(whole=False, nullable=whole.nullable or whole.width == 1)
        if not whole.series:
            if name not in SUMMARIES or whole.width is None:
                detail = f"{name} needs a series, but this is a single value"
                raise fault_at(place, f"{detail}; {self._remedy_for_a_single_value(step)}")
            return result._replace(width=None)
        if time and (time.series or time.width):
            raise fault_at(place, "the time in at(series, time) must be a single number")
        if name == "first_time" and whole.width:
            raise fault_at(place, "first_time needs one condition; pick a component, as in x[0]")
        return result._replace(series=False)
