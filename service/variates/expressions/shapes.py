"""Checking a measure before any draw: what each of its steps gives, and whether they fit."""

from collections.abc import Mapping
from typing import NamedTuple

from variates.core.domain import Domain, Label
from variates.core.errors import SpecError, unknown_name
from variates.expressions.parser import COMPARISONS, FUNCTIONS, Step, parse
from variates.expressions.tokens import fault_at

SUMMARIES = ("first", "last", "sum", "mean", "min", "max")
TRUTHS = (*COMPARISONS, "and", "or", "not")

_FUNCTIONS = {
    **FUNCTIONS,
    **dict.fromkeys((*SUMMARIES, "first_time", "integral"), (1,)),
    "min": (1, 2),
    "max": (1, 2),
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

    @classmethod
    def of(cls, domain: Domain, series: bool = False) -> "Shape":
        return cls(series, domain.width, domain.labels, domain.kind == "integer")


def reduces(step: Step) -> bool:
    """Whether a step turns a series or a vector into less."""
    unary = step.operation in SUMMARIES and len(step.operands) == 1
    return unary or step.operation in ("first_time", "integral", "at", "point", "index")


class Checked:
    """A measure's steps, each with its shape. A quoted label has become the number of its code."""

    def __init__(self, text: str, names: Mapping[str, Shape]) -> None:
        self._names = names
        self.steps: list[Step] = []
        self.shapes: list[Shape] = []
        self._cones: dict[int, list[int]] = {}
        places: list[int] = []
        for step in parse(text, _FUNCTIONS):
            self._add(step._replace(operands=tuple(places[each] for each in step.operands)))
            places.append(len(self.steps) - 1)
        self._check_result()

    def cone(self, place: int) -> list[int]:
        """The steps in a series that lead to this one, in order."""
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

    def _check_result(self) -> None:
        result = self.shapes[-1]
        if result.series:
            remedy = "reduce it with last(...), mean(...), max(...) or the like"
            raise SpecError(f"gives a series, but a measure is one number for each path; {remedy}")
        if result.width is not None:
            raise SpecError("gives a vector; pick a component, as in x[0], or use sum(...)")
        if result.labels:
            raise SpecError(f"gives a label; compare it with one, as in == {result.labels[0]!r}")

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
            step = self._with_codes(step)
        elif step.operation == "index" and self._is_plain_series(step.operands[0]):
            step = step._replace(operation="point")
        self._append(step, self._shape_of(step, [self.shapes[each] for each in step.operands]))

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

    def _shape_of(self, step: Step, operands: list[Shape]) -> Shape:
        operation = step.operation
        if operation == "number":
            return Shape(counts=step.value in (0, 1))
        if operation == "label":
            return Shape(labels=(str(step.value),))
        if operation == "name":
            if step.value not in self._names:
                raise fault_at(step.position, unknown_name("name", step.value, self._names))
            return self._names[str(step.value)]
        labels = [each.labels for each in operands]
        picks = operation in ("first", "last", "at", "point", "index") and not any(labels[1:])
        if any(labels) and not picks and not (operation in ("==", "!=") and len(set(labels)) == 1):
            raise fault_at(step.position, "a label is not a number; compare it with == or !=")
        return self._reduced(step, *operands) if reduces(step) else self._combined(step, operands)

    def _combined(self, step: Step, operands: list[Shape]) -> Shape:
        width = max(each.width or 0 for each in operands) or None
        values = operands[1:] if step.operation == "where" else operands
        counts = step.operation in (*TRUTHS, "floor", "ceil") or (
            step.operation in _KEEP_COUNTING and all(each.counts for each in values)
        )
        return Shape(any(each.series for each in operands), width, counts=counts)

    def _reduced(self, step: Step, whole: Shape, time: Shape | None = None) -> Shape:
        name, place = step.operation, step.position
        if name == "index":
            if whole.width is None:
                raise fault_at(place, "only a vector, or a series by its name, takes an index")
            if int(step.value or 0) >= whole.width:
                raise fault_at(place, f"the index must be from 0 to {whole.width - 1}")
            return whole._replace(width=None)
        result = whole._replace(counts=whole.counts and name in (*_KEEP_COUNTING, "at", "point"))
        if not whole.series:
            if name not in SUMMARIES or whole.width is None:
                raise fault_at(place, f"{name} needs a series, but this is a single value; drop it")
            return result._replace(width=None)
        if time and (time.series or time.width):
            raise fault_at(place, "the time in at(series, time) must be a single number")
        if name == "first_time" and whole.width:
            raise fault_at(place, "first_time needs one condition; pick a component, as in x[0]")
        return result._replace(series=False)
