"""Nulls that stand for "it never happened", and where they make a measure answer another question.

A wait that never ended is longer than any other, and the greatest of no values is less than any.
Null says neither: it is left out of a mean, and a comparison with it is false. So the measure is
worked out again with infinities in their place, and the items that differ are counted.
"""

import math

import numpy as np

from variates.expressions.checker import Checked
from variates.expressions.operations import reduces
from variates.expressions.scope import field_of, path_of
from variates.expressions.steps import leading_to
from variates.expressions.values import Value

_LIMITS = {"first_time": math.inf, "min": math.inf, "max": -math.inf}
_LIMITS_OF_TIMES = {"first": math.inf, "point": math.inf, "last": -math.inf}

_LEFT_OUT = "so the estimate leaves them out"
_NO_EVENT = "and a comparison with null is false; to count them, use where(is_null(...), ...)"


def _has_other_nulls(checked: Checked, place: int) -> bool:
    """Whether a series or a vector can hold a null that is no wait."""
    sources = (
        each for each in leading_to(checked.steps, [place]) if not checked.steps[each].operands
    )
    return checked.shapes[place].nullable and any(checked.shapes[each].nullable for each in sources)


def limits_of(checked: Checked) -> dict[int, float]:
    """The steps that are null for want of an event, each with the value that it tends to."""
    limits = {}
    for place, step in enumerate(checked.steps):
        path = checked.scope.path(path_of(step.value)) if step.operation == "name" else None
        if path and field_of(step.value) in path.process.waiting_times:
            limits[place] = math.inf
        elif reduces(step) and ((runs := checked.shapes[step.operands[0]]).series or runs.ragged):
            is_time = runs.series and checked.series_in(step.operands[0]) == {"t"}
            table = _LIMITS | (_LIMITS_OF_TIMES if is_time else {})
            is_spoilt = (
                _has_other_nulls(checked, step.operands[0]) and step.operation != "first_time"
            )
            if step.operation in table and not (is_spoilt or runs.absent):
                limits[place] = table[step.operation]
    return limits


def at_its_limit(value: Value, limit: float) -> Value:
    return value if value.null is None else Value(np.where(value.null, limit, value.data))


def count_changes(value: Value, in_the_limit: Value, items: int) -> tuple[int, int]:
    """How many items are left out for such a null, and how many have another value."""
    null, still_null = (np.False_ if v.null is None else v.null for v in (value, in_the_limit))
    left_out = null & ~still_null
    changed = ~null & ~still_null & (np.abs(value.data - in_the_limit.data) > 0)
    by_item = (np.broadcast_to(each, (*np.shape(each)[:-1], items)) for each in (left_out, changed))
    first, second = (int(each.reshape(-1, items).any(axis=0).sum()) for each in by_item)
    return first, second


def are_missed(left_out: int, items: int) -> bool:
    """Whether so many, each some ten standard deviations out, move a mean by half its error."""
    return 20 * left_out >= math.sqrt(items)


def warning_for(share: float, left_out: bool) -> str:
    percent = f"{100 * share:.2g}" if share < 0.995 else f"{math.floor(1000 * share) / 10:g}"
    cause = f"this is null for {percent}% of the items, in which it never happened"
    if left_out:
        return (
            f"{cause}, {_LEFT_OUT}; give them a value with "
            "where(is_null(...), ...), or say that you mean it with where(is_null(...), null, ...)"
        )
    return f"{cause}, and a comparison with null is false; allow for it with is_null(...) or ..."


def as_compared(warning: str) -> str:
    """For a side of an event. Its nulls are not left out, and a search's share of them misleads."""
    place, _, rest = warning.partition("this is null for")
    return f"{place}this is null for some items, {_NO_EVENT}" if _LEFT_OUT in rest else warning
