"""What a step gives on a block: numbers, vectors or runs of any length, which may hold nulls.

A null is an outcome that does not exist, and is marked apart. NaN is a mistake, such as log(-1).
"""

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Bools, Floats, Ints
from variates.core.block import offsets_of, places_of


class Value(NamedTuple):
    """A scalar for all rows, or an entry for each. A vector has its components last.

    With `offsets` it is a run of entries for each row, laid end to end.
    """

    data: Floats
    null: Any = None
    """True where an entry is null: an array like `data`, one flag for all, or None."""
    error: Any = None
    """A bound on the rounding error, where `rounding` keeps track of it."""
    offsets: Any = None
    absent: Any = None
    """The rows whose whole run is null."""

    def mapped(self, change: Callable[[Any], Any]) -> "Value":
        """With the same change made to the data, the nulls and the errors, and with no runs."""
        return Value(*(part if np.ndim(part) == 0 else change(part) for part in self[:3]))

    def filled(self, rows: int) -> "Value":
        parts = (np.full(rows, p) if p is not None and not np.ndim(p) else p for p in self[:3])
        return Value(*parts)

    @property
    def lengths(self) -> Ints:
        lengths: Ints = self.offsets[1:] - self.offsets[:-1]
        return lengths

    @property
    def is_shared(self) -> bool:
        """Whether it is one vector for all rows, held once."""
        return np.ndim(self.data) == 2 and not self.data.strides[0] and self.null is None

    def in_runs(self, offsets: Ints, absent: Bools | None = None) -> "Value":
        return self.filled(offsets[-1])._replace(offsets=offsets, absent=absent)

    def stretches(self, starts: Ints, counts: Ints, absent: Bools | None) -> "Value":
        """Of runs, new ones that take so many entries from each start."""
        offsets, places = places_of(starts, counts)
        return self.mapped(lambda part: part[places]).in_runs(offsets, absent)

    def taken(self, rows: Ints) -> "Value":
        """Some of its rows, in any order and any number of times."""
        if self.offsets is not None:
            absent = None if self.absent is None else self.absent[rows]
            return self.stretches(self.offsets[rows], self.lengths[rows], absent)
        if self.is_shared and not np.ndim(self.error) and len(self.data):
            return self._replace(data=shared(self.data[0], rows.size))
        return self.mapped(lambda part: part[rows])


def scalar(number: float) -> Any:
    return np.float64(number)


def shared(vector: Any, rows: int) -> Floats:
    return np.broadcast_to(vector, (rows, len(vector)))


NULL = Value(scalar(0.0), np.True_)


def as_columns(array: Any) -> Any:
    """With a column for each component, and one for a scalar."""
    return array[:, None] if array.ndim == 1 else array


def as_runs(vectors: Value, holes: bool = True) -> Value:
    """Vectors of any kind as runs. Without `holes`, one with null components is null itself."""
    if vectors.offsets is not None:
        return vectors
    rows, width = vectors.data.shape

    def flat(part: Any) -> Any:  # a broadcast view is read-only, so a kernel would need a copy
        is_whole = np.shape(part) == (rows, width)
        return (part if is_whole else np.broadcast_to(part, (rows, width))).ravel()

    whole = vectors.mapped(flat)
    runs = whole.in_runs(np.arange(rows + 1) * width)
    if holes or runs.null is None:
        return runs
    return runs._replace(absent=runs.null.reshape(rows, width).all(axis=1))


def as_vectors(runs: Value, width: int) -> Value:
    """Runs that all have this length, unless they are absent."""
    if runs.absent is None or not runs.absent.any():
        return runs.mapped(lambda part: part.reshape(-1, width))
    whole = np.full(runs.absent.size, width)
    places = places_of(runs.offsets[:-1], whole)[1].reshape(-1, width)
    padded = runs.mapped(lambda part: np.append(part, part.dtype.type(0)).take(places, mode="clip"))
    return null_where(padded, runs.absent)


def without_absent(runs: Value, absent: Bools | None) -> Value:
    """With these rows absent, and empty."""
    if absent is None or not runs.lengths[absent].any():
        return runs._replace(absent=absent)
    return runs.stretches(runs.offsets[:-1], np.where(absent, 0, runs.lengths), absent)


def counted(flags: Bools, offsets: Ints) -> Ints:
    """How many are set in each run."""
    return np.diff(offsets_of(flags.astype(np.int64))[offsets])


def any_null(*masks: Any) -> Any:
    present = [mask for mask in masks if mask is not None]
    return reduce(np.logical_or, present) if present else None


def or_false(value: Value) -> Any:
    return value.data if value.null is None else np.where(value.null, 0.0, value.data)


def null_where(value: Value, missing: Any) -> Value:
    """With the rows that are `missing` null as well."""
    if missing is None or not missing.any():
        return value
    return value._replace(null=any_null(value.null, np.broadcast_to(missing, value.data.T.shape).T))


class RowError(Exception):
    """Operands that do not fit together in one row. Whoever knows the rows turns it into words."""

    def __init__(self, row: int, detail: str) -> None:
        super().__init__(detail)
        self.row, self.detail = row, detail


def paired(vectors: list[Value]) -> list[Value]:
    """Runs with the same offsets. A row that is absent in one is absent in all."""
    absent = any_null(*(each.absent for each in vectors))
    first, *others = vectors = [without_absent(each, absent) for each in vectors]
    for other in others:
        if other.offsets is not first.offsets and (differ := first.lengths != other.lengths).any():
            row = int(differ.argmax())
            lengths = f"{first.lengths[row]:,} and {other.lengths[row]:,}"
            raise RowError(row, f"these vectors differ in length, at {lengths}; slice the longer")
    return vectors
