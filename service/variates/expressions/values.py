"""Arrays that may hold nulls, and the pointwise operations on them.

A null is an outcome that does not exist, and is marked apart. NaN is a mistake, such as log(-1).
"""

from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from variates.expressions.interpreter import operate
from variates.expressions.operations import OPERATIONS


class Value(NamedTuple):
    """A scalar for all, or a row for each item or point. A vector has its components last."""

    data: Any
    null: Any = None
    error: Any = None
    """A bound on the rounding error, where `rounding` keeps track of it."""

    def mapped(self, change: Any) -> "Value":
        """With the same change of rows made to the data and to the nulls."""
        return Value(*(part if np.ndim(part) == 0 else change(part) for part in self))

    def filled(self, rows: int) -> "Value":
        return Value(*(np.full(rows, p) if p is not None and not np.ndim(p) else p for p in self))


NULL = Value(np.float64(0.0), np.True_)


def as_columns(array: Any) -> Any:
    """With a column for each component, and one for a scalar."""
    return array[:, None] if array.ndim == 1 else array


def any_null(*masks: Any) -> Any:
    present = [mask for mask in masks if mask is not None]
    return reduce(np.logical_or, present) if present else None


def or_false(value: Value) -> Any:
    return value.data if value.null is None else np.where(value.null, 0.0, value.data)


def combine(operation: str, operands: list[Value]) -> Value:
    """Null spreads through arithmetic, and is false in a comparison or a condition."""
    if any(np.ndim(each.data) == 2 for each in operands):
        operands = [each.mapped(as_columns) for each in operands]
    function, nulls = partial(operate, operation), OPERATIONS[operation].nulls
    if nulls == "test":
        data, null = function(operands[0].data), operands[0].null
        return Value(data if null is None else np.where(null, 1.0, data))
    if nulls == "are false":
        return Value(function(*map(or_false, operands)))
    if nulls == "choose":
        condition, (a, b) = or_false(operands[0]), operands[1:]
        null = None
        if a.null is not None or b.null is not None:
            sides = (False if side.null is None else side.null for side in (a, b))
            null = np.where(condition != 0, *sides) & ~np.isnan(condition)
        result = Value(function(condition, a.data, b.data), null)
    else:
        data = function(*(each.data for each in operands))
        result = Value(data, any_null(*(each.null for each in operands)))
    if nulls == "give false":
        return Value(or_false(result))
    if result.null is None:
        return result
    return Value(result.data, np.broadcast_to(result.null, np.shape(result.data)))
