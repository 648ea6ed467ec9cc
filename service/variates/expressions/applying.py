"""Applying one step to its operands' values, whatever its kind, unless it runs over time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from variates.core import meter
from variates.core.arrays import Ints
from variates.core.domain import recode
from variates.expressions.entries import Reduction, Transform
from variates.expressions.fusion import combine
from variates.expressions.operations import FUNCTIONS, function_of
from variates.expressions.shapes import Shape
from variates.expressions.steps import Step
from variates.expressions.values import Value, any_null, as_runs, as_vectors, null_where
from variates.expressions.vectors.summaries import entry_at, has_null


def reduce_runs(rules: Reduction, runs: Value, *numbers: Value) -> Value:
    assert rules.kernel
    found = rules.kernel(runs, *(each.data for each in numbers))
    value = found if isinstance(found, Value) else Value(found)
    if rules.nulls != "are entries":
        value = value._replace(null=any_null(value.null, has_null(runs)))
    too_few = runs.lengths < rules.fewest if rules.fewest else None
    return null_where(value, any_null(too_few, runs.absent, *(each.null for each in numbers)))


def summarise(operation: str, offsets: Ints, value: Value) -> Value:
    """The `sum`, `product`, `mean`, `sd`, `min` or `max`. Null if a point is, or if too few are."""
    rules: Any = FUNCTIONS.get(f"{operation} of one") or FUNCTIONS[operation]
    return reduce_runs(rules, value.in_runs(offsets))


def _component(step: Step, vectors: Value) -> Value:
    index = int(step.value or 0)
    if vectors.offsets is None:
        return vectors.mapped(lambda part: part[:, -1 if step.operation == "last" else index])
    places = vectors.offsets[1:] - 1 if step.operation == "last" else vectors.offsets[:-1] + index
    return entry_at(vectors, places, any_null(vectors.lengths <= index, vectors.absent))


def _looked_up(rules: Transform, operands: list[Value], ragged: bool, rows: int) -> Value:
    keys, tables = operands[rules.keys or 0], [operands[each] for each in rules.vectors]
    is_single = keys.offsets is None and np.ndim(keys.data) < 2
    runs = keys.in_runs(np.arange(rows + 1)) if is_single else as_runs(keys)
    if all(each.is_shared for each in tables):
        tables = [Value(each.data[:1]) for each in tables]
        owners = np.zeros(runs.data.size, np.int64)
    else:
        owners = np.arange(rows).repeat(runs.lengths)
    found = rules.kernel(runs, owners, *map(as_runs, tables), ragged)
    return found.in_runs(runs.offsets, runs.absent)


def _rows_of(operands: list[Value]) -> int:
    many = (each for each in operands if np.ndim(each.data))
    return next((len(v.data) if v.offsets is None else v.offsets.size - 1 for v in many), 1)


def apply_step(step: Step, operands: list[Value], shapes: Sequence[Shape]) -> Value:
    """`shapes` are those of its operands, and then its own."""
    rules, rows, shape = function_of(step), _rows_of(operands), shapes[-1]
    if step.operation == "recode":
        return operands[0]._replace(data=recode(operands[0].data, np.array(step.value)))
    if not isinstance(rules, Reduction | Transform):
        meter.checkpoint()
        return combine(step.operation, operands)
    if isinstance(rules, Reduction) and not rules.kernel:
        return _component(step, operands[0])
    meter.charge(
        rules.cost * max(rows if each.is_shared else np.size(each.data) for each in operands)
    )
    if isinstance(rules, Transform) and rules.keys is not None:
        runs = _looked_up(rules, operands, shapes[0].ragged, rows)
    else:
        given = [
            as_runs(each, own.holes) if own.is_vector else each.filled(rows)
            for each, own in zip(operands, shapes, strict=False)
        ]
        if isinstance(rules, Reduction):
            return reduce_runs(rules, given.pop(rules.over), *given)
        runs = rules.kernel(*given)
    if shape.ragged:
        return runs
    return as_vectors(runs, shape.width) if shape.width else Value(*runs[:3])
