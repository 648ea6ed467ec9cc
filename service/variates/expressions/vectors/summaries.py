"""Reducing each run to one value, always in order, so that the batch plays no part."""

import math

import numpy as np

from variates.core.arrays import Bools, Floats, Ints, Matrix
from variates.expressions.values import Value, as_columns, counted, null_where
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


def _columns(runs: Value) -> tuple[Matrix, Matrix]:
    """The entries, with a column for each component of a series of vectors, and the result."""
    columns = as_columns(np.require(runs.data, np.float64, ["C", "W"]))
    return columns, np.empty((runs.offsets.size - 1, columns.shape[1]))


def _like(runs: Value, out: Matrix) -> Floats:
    return out.reshape(len(out), *runs.data.shape[1:])


def total(runs: Value) -> Floats:
    _sums(runs.offsets, *(arrays := _columns(runs)))
    return _like(runs, arrays[1])


def product(runs: Value) -> Floats:
    _products(runs.offsets, *(arrays := _columns(runs)))
    return _like(runs, arrays[1])


def mean(runs: Value) -> Floats:
    return np.asarray((total(runs).T / runs.lengths).T)


def sd(runs: Value) -> Floats:
    squares = np.square(runs.data - np.repeat(mean(runs), runs.lengths, axis=0))
    return np.asarray(np.sqrt(total(runs._replace(data=squares)).T / (runs.lengths - 1)).T)


def greatest(runs: Value, sign: float = 1.0) -> Floats:
    columns, out = _columns(runs)
    _greatest(runs.offsets, columns, sign, out)
    return _like(runs, out)


def least(runs: Value) -> Floats:
    return greatest(runs, -1.0)


def length(runs: Value) -> Floats:
    return runs.lengths.astype(np.float64)


def any_of(runs: Value) -> Floats:
    return np.minimum(total(runs._replace(data=np.abs(np.sign(runs.data)))), 1.0)


def all_of(runs: Value) -> Floats:
    return np.asarray(1.0 - any_of(runs._replace(data=1.0 - np.abs(np.sign(runs.data)))))


def place_of_greatest(runs: Value, sign: float = 1.0) -> Floats:
    best, points = greatest(runs, sign), np.empty(runs.offsets.size - 1, np.int64)
    first_true(runs.offsets, (runs.data == best.repeat(runs.lengths)).astype(np.float64), points)
    return np.where(np.isnan(best), np.nan, points - runs.offsets[:-1])


def place_of_least(runs: Value) -> Floats:
    return place_of_greatest(runs, -1.0)


def in_order(runs: Value) -> Floats:
    """Each run's entries, ascending. One that holds an undefined entry is undefined throughout."""
    out, lengths = runs.data + 0.0, runs.lengths  # the sum turns -0 into 0, which would tie with it
    if lengths.size and lengths.min() == lengths.max():
        out.reshape(lengths.size, -1).sort(axis=1)
    else:  # runs of one length are sorted together
        by_length = np.argsort(lengths)
        for rows in np.split(by_length, np.flatnonzero(np.diff(lengths[by_length])) + 1):
            if rows.size and lengths[rows[0]] > 1:
                places = runs.offsets[rows, None] + np.arange(lengths[rows[0]])
                out[places] = np.sort(out[places], axis=1)
    if (undefined := np.isnan(out)).any():
        out[(counted(undefined, runs.offsets) > 0).repeat(lengths)] = np.nan
    return out


def quantile(runs: Value, p: Floats | float = 0.5) -> Floats:
    """On the straight line between the two sorted entries around place p (n - 1)."""
    ordered, place = np.append(in_order(runs), 0.0), np.clip(p, 0, 1) * (runs.lengths - 1)
    below = np.floor(np.nan_to_num(place))
    low, high = (
        ordered.take(runs.offsets[:-1] + each.astype(np.int64), mode="clip")
        for each in (below, below + (place > below))
    )
    between = np.where(high == low, low, low + (high - low) * (place - below))
    return np.where((p >= 0) & (p <= 1), between, np.nan)


def has_null(runs: Value) -> Bools | None:
    """For each run, whether it holds a null."""
    return None if runs.null is None else total(runs._replace(data=runs.null)) > 0


def entry_at(runs: Value, places: Ints, missing: Bools) -> Value:
    """The entries at these places among all, and null where they are `missing`."""
    if not runs.data.size:
        return Value(np.zeros(places.size), np.ones(places.size, np.bool_), runs.error)
    return null_where(runs.mapped(lambda part: part.take(places, mode="clip")), missing)
