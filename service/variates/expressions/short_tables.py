"""`interp` and `lookup` in a short table that is written out, as a chain of `where`.

That runs in the compiled loop, and so in a rate or an equation, and can be followed between events.
"""

from itertools import pairwise

from variates.expressions.draft import Draft
from variates.expressions.steps import Step
from variates.expressions.tokens import fault_at
from variates.expressions.vectors.lookups import MUST_INCREASE

_LONGEST = 32


def _numbers(draft: Draft, place: int) -> list[float | None]:
    step = draft.steps[place]
    if step.operation == "list":
        return [draft.number_at(each) for each in step.operands]
    return list(step.value) if step.operation == "vector" else [None]


def as_choices(draft: Draft, step: Step) -> int | None:
    """The place of the value, or None if the table is not one for this."""
    key, of_xs, of_ys = step.operands
    xs = [x for x in _numbers(draft, of_xs) if x is not None]
    if len(xs) != draft.shapes[of_xs].width:
        return None
    if not all(a < b for a, b in pairwise(xs)):
        raise fault_at(step.position, f"{MUST_INCREASE}; sort them")

    def add(operation: str, *operands: int, value: float | None = None) -> int:
        return draft.add(Step(operation, operands, value, step.position))

    table, shape = draft.steps[of_ys], draft.shapes[of_ys]
    if len(xs) > _LONGEST or shape.labels or shape.series or shape.width != len(xs):
        return None
    if table.operation == "vector":
        ys = [add("number", value=y) for y in table.value]
    elif table.operation == "list" and len(table.operands) == len(xs):
        ys = list(table.operands)
    else:
        return None
    knots, straight = [add("number", value=x) for x in xs], step.operation == "interp"
    # A null key fails every comparison, and so comes to the first of these.
    value = add("where", add("<=", key, knots[0]), ys[0], add("/", key, add("number", value=1.0)))
    value = value if straight else add("null")
    for i, (knot, y) in enumerate(zip(knots, ys, strict=True)):
        if straight and i + 1 < len(knots):
            share = add("/", add("-", key, knot), add("-", knots[i + 1], knot))
            y = add("+", y, add("*", add("-", ys[i + 1], y), share))
        value = add("where", add(">=", key, knot), y, value)
    return value
