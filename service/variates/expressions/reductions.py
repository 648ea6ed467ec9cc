"""Reducing each path's points to one value, always in order, so that the batch plays no part."""

import math

import numpy as np

from variates.core.arrays import Bools, Floats, Ints, Matrix
from variates.core.domain import recode
from variates.core.meter import checkpoint
from variates.expressions.parser import Step
from variates.expressions.shapes import reduces
from variates.expressions.values import Value, any_null, as_columns, combine
from variates.jit.compiler import kernel


@kernel
def _sums(offsets: Ints, values: Matrix, out: Matrix) -> None:
    for axis in range(out.shape[1]):
        for path in range(len(out)):
            total = 0.0
            for i in range(np.uint64(offsets[path]), np.uint64(offsets[path + 1])):
                total += values[i, axis]
            out[path, axis] = total


@kernel
def _products(offsets: Ints, values: Matrix, out: Matrix) -> None:
    """The exponent is kept apart, so that only the result can overflow."""
    for axis in range(out.shape[1]):
        for path in range(len(out)):
            digits, exponent = 1.0, 0
            for i in range(np.uint64(offsets[path]), np.uint64(offsets[path + 1])):
                factor, scale = math.frexp(values[i, axis])
                digits, shift = math.frexp(digits * factor)
                exponent += scale + shift
            out[path, axis] = math.ldexp(digits, min(max(exponent, -4000), 4000))


@kernel
def _greatest(offsets: Ints, values: Matrix, sign: float, out: Matrix) -> None:
    for axis in range(out.shape[1]):
        for path in range(len(out)):
            best, undefined = -math.inf, False
            for i in range(np.uint64(offsets[path]), np.uint64(offsets[path + 1])):
                value = sign * values[i, axis]
                best, undefined = value if value > best else best, undefined | (value != value)
            out[path, axis] = math.nan if undefined else sign * best


@kernel
def first_true(offsets: Ints, conditions: Floats, points: Ints) -> None:
    """The first point of each path at which a condition is not 0, or -1."""
    for path in range(points.size):
        points[path] = -1
        for i in range(offsets[path], offsets[path + 1]):
            if conditions[i] != 0.0:
                points[path] = i
                break


def _each(operation: str, offsets: Ints, data: Floats) -> Floats:
    columns = as_columns(np.require(data, np.float64, ["C", "W"]))
    out = np.empty((offsets.size - 1, columns.shape[1]))
    if operation == "sd":
        means = np.repeat(_each("mean", offsets, columns), counts := np.diff(offsets), axis=0)
        _sums(offsets, np.square(columns - means), out)
        out = np.sqrt(out / (counts - 1)[:, None])
    elif operation == "product":
        _products(offsets, columns, out)
    elif operation in ("min", "max"):
        _greatest(offsets, columns, 1.0 if operation == "max" else -1.0, out)
    else:
        _sums(offsets, columns, out)
    if operation == "mean":
        out /= np.diff(offsets)[:, None]
    return out.reshape(len(out), *data.shape[1:])


def null_where(value: Value, missing: Bools) -> Value:
    """With the rows that are `missing` null as well."""
    if not missing.any():
        return value
    return value._replace(null=any_null(value.null, np.broadcast_to(missing, value.data.T.shape).T))


def summarise(operation: str, offsets: Ints, value: Value) -> Value:
    """The `sum`, `product`, `mean`, `sd`, `min` or `max`. Null if a point is, or if too few are."""
    null = None if value.null is None else _each("sum", offsets, value.null) > 0
    result = Value(_each(operation, offsets, value.data), null)
    return null_where(
        result, np.diff(offsets) < {"sum": 0, "product": 0, "sd": 2}.get(operation, 1)
    )


def of_components(operation: str, index: int, value: Value) -> Value:
    """A reduction across a vector, or its component at `index`."""
    if operation in ("index", "first", "last"):
        return value.mapped(lambda part: part[:, -1 if operation == "last" else index])
    rows, width = value.data.shape
    return summarise(operation, np.arange(rows + 1) * width, value.mapped(np.ravel))


def apply_step(step: Step, operands: list[Value]) -> Value:
    """Any step that has operands, and is no reduction over time."""
    checkpoint()
    if step.operation == "recode":
        return operands[0]._replace(data=recode(operands[0].data, np.array(step.value)))
    if reduces(step):
        return of_components(step.operation, int(step.value or 0), operands[0])
    return combine(step.operation, operands)
