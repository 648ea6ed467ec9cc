"""Labels in expressions. Each becomes its code in a list that both sides of a step share."""

from variates.expressions.draft import Draft
from variates.expressions.shapes import Shape
from variates.expressions.steps import Step
from variates.expressions.tokens import fault_at
from variates.reading.hints import unknown_name


def with_codes(draft: Draft, step: Step) -> Step:
    """A comparison, with a label that is written in it replaced by the other side's code."""
    operands = list(step.operands)
    for side in (0, 1):
        literal, other = draft.steps[operands[side]], operands[1 - side]
        labels, value = draft.shapes[other].labels, literal.value
        if literal.operation == "label" and not labels:
            raise fault_at(literal.position, "this is compared with numbers; remove the quotes")
        if literal.operation == draft.steps[other].operation == "label":
            raise fault_at(literal.position, "compare a label with a field, not another label")
        if (
            literal.operation in ("label", "number")
            and labels
            and draft.steps[other].operation != "label"
        ):
            if value not in labels:
                detail = unknown_name("label", value, map(str, labels))
                raise fault_at(literal.position, f"{detail} (text goes in quotes)")
            code = Step("number", (), float(labels.index(value)), literal.position)
            operands[side] = draft.append(code, Shape(labels=labels))
            break
    return step._replace(operands=tuple(operands))


def in_common_codes(draft: Draft, step: Step, first: int) -> Step:
    """With the labels of its operands, from `first` on, numbered by one list."""
    operands = list(step.operands)
    sides = range(first, len(operands))
    drawn_first = sorted(sides, key=lambda side: draft.steps[operands[side]].operation == "label")
    labels = tuple(dict.fromkeys(x for i in drawn_first for x in draft.shapes[operands[i]].labels))
    for side in sides:
        inner, shape = draft.steps[operands[side]], draft.shapes[operands[side]]
        if shape.labels and (shape.labels != labels or inner.operation == "label"):
            places = {label: float(place) for place, label in enumerate(labels)}
            codes = tuple(places[label] for label in shape.labels)
            change = Step("recode", (operands[side],), codes, inner.position)
            if inner.operation == "label":
                change = Step("number", (), codes[0], inner.position)
            operands[side] = draft.append(change, shape._replace(labels=labels))
    return step._replace(operands=tuple(operands))
