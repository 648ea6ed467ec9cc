"""The warnings of an expression: those that its steps call for, and those that draws have shown."""

from collections import defaultdict
from collections.abc import Iterator

from variates.expressions import rounding
from variates.expressions.checker import Checked
from variates.expressions.compiler import CompiledExpression
from variates.expressions.evaluation import DECIDED, NEARLY_DECIDED, UNBOUNDED, Notes
from variates.expressions.moments import OUT_OF_RANGE
from variates.expressions.operations import function_of

Placed = tuple[int, str]
"""A position in the text, and a warning."""


def foreseen(checked: Checked) -> Iterator[Placed]:
    for path in dict.fromkeys(shape.path for shape in checked.shapes if shape.series):
        yield from checked.scope.rules(path).advice(checked, path)


def noticed(compiled: CompiledExpression, notes: Notes, items: int) -> Iterator[Placed]:
    """From the notes of an `Observer` on so many items. It passes over those of others."""
    remarks = defaultdict[int, dict[str, float]](dict)
    for (place, note), times in notes.items():
        step = compiled.steps[place]
        if note == DECIDED and times > notes[place, NEARLY_DECIDED]:
            yield step.position, rounding.warning_for(step)
        elif note == UNBOUNDED:
            detail = "seems to be unbounded between two points; cap it"
            yield step.position, f"{step.operation}(...) {detail}"
        elif place >= 0 and note not in (DECIDED, NEARLY_DECIDED):
            remarks[place][note] = times
    for place, own in remarks.items():
        step = compiled.steps[place]
        rules = compiled.scope.rules(compiled.shapes[step.operands[0]].path)
        yield from ((step.position, detail) for detail in rules.read_remarks(own, items))


def in_words(found: list[Placed]) -> list[str]:
    return [f"at position {position}: {detail}" for position, detail in sorted(set(found))]


def why_undefined(compiled: CompiledExpression) -> str:
    """What the functions in an expression need, to follow the remedy for an undefined value."""
    needs = (getattr(function_of(step), "undefined", "") for step in compiled.steps)
    of_moments = [OUT_OF_RANGE] if any(shape.spelling for shape in compiled.shapes) else []
    return "".join(f"; {each}" for each in dict.fromkeys(filter(None, [*needs, *of_moments])))
