"""Reducing each path's points to one value, always in order, so that the batch plays no part."""

import math

import numpy as np

from variates.core.arrays import Bools, Floats, Ints, Matrix
from variates.expressions.values import Value, any_null, as_columns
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
    if operation in ("min", "max"):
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
    """The `sum`, `mean`, `min` or `max`. Null if a point is or, except a sum, if there is none."""
    null = None if value.null is None else _each("sum", offsets, value.null) > 0
    result = Value(_each(operation, offsets, value.data), null)
    return result if operation == "sum" else null_where(result, offsets[1:] == offsets[:-1])


def of_components(operation: str, index: int, value: Value) -> Value:
    """A reduction across a vector, or its component at `index`."""
    if operation in ("index", "first", "last"):
        return value.mapped(lambda part: part[:, -1 if operation == "last" else index])
    rows, width = value.data.shape
    return summarise(operation, np.arange(rows + 1) * width, value.mapped(np.ravel))
