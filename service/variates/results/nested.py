"""Vectors of varying length, child rows, paths and objects, as the library and client give them."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from variates.core.arrays import Bools, Ints
from variates.core.block import Block
from variates.core.domain import Domain, field_names, find_field


@dataclass(frozen=True, eq=False)
class Ragged:
    """Vectors or series that differ in length. Item i is `values[offsets[i] : offsets[i + 1]]`."""

    offsets: Ints
    values: NDArray[Any]
    null: Bools | None = None
    """The items that are null, if any can be. Each of them reads as None."""

    def __len__(self) -> int:
        return self.offsets.size - 1

    def __getitem__(self, item: int) -> Any:
        item = range(len(self))[operator.index(item)]
        is_null = self.null is not None and self.null[item]
        return None if is_null else self.values[self.offsets[item] : self.offsets[item + 1]]

    def __iter__(self) -> Iterator[Any]:
        return (self[item] for item in range(len(self)))


class Nested:
    """Child rows, a path or an object for each item.

    `lines["price"]` is one field of all the items, and `lines[i]` is one item: a list of dicts for
    child rows, and otherwise a dict.
    """

    def __init__(self, domain: Domain, block: Block) -> None:
        self._domain, self._block = domain, block

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(name[1:] for name in field_names({"": self._domain}) if name)

    def __len__(self) -> int:
        return len(self._block)

    def __getitem__(self, key: str | int) -> Any:
        if not isinstance(key, str):
            return entry_of(self._domain, self._block, range(len(self))[key])
        if not (domain := find_field({"": self._domain}, f".{key}")) or not key:
            raise KeyError(f"no field {key!r}; there are {', '.join(self.fields)}")
        return presented(domain, self._block.column(key))

    def __iter__(self) -> Iterator[Any]:
        return (self[item] for item in range(len(self)))

    def __repr__(self) -> str:
        return f"Nested({len(self):,} items of {', '.join(self.fields)})"


def decoded(domain: Domain, column: Any) -> Any:
    """`Domain.decode`, at any depth. A block then holds its own copy of any shared times."""
    if not (nesting := domain.nesting):
        with np.errstate(invalid="ignore"):  # the series of a null path are never read
            return domain.decode(column)
    series, outcomes = (
        {name: decoded(each, column.field(name)) for name, each in part.items()}
        for part in (nesting.series, nesting.outcomes)
    )
    return Block(np.array(column.offsets), series, outcomes, null=column.null)


def presented(domain: Domain, column: Any) -> Any:
    """A decoded column as users get it. Lists that are all of one length make an array."""
    if not (nesting := domain.nesting):
        return column
    if nesting.form != "list" or nesting.series["value"].nesting:
        return Nested(domain, column)
    values = column.series["value"]
    if nesting.fixed_points is None or domain.nullable:
        return Ragged(column.offsets, values, column.null)
    return values.reshape(len(column), nesting.fixed_points, *values.shape[1:])


def is_missing(value: Any) -> bool:
    return value is None or bool(value != value)


def entry_of(domain: Domain, column: Any, item: int) -> Any:
    """One item of a decoded column, in Python's own types, and with None for a null."""
    if not (nesting := domain.nesting):
        value = column[item]
        if isinstance(value, np.ndarray):
            return None if not domain.holes and is_missing(value[0]) else value
        return (
            None if is_missing(value) else value.item() if isinstance(value, np.generic) else value
        )
    if column.null is not None and column.null[item]:
        return None
    points = range(*column.offsets[item : item + 2])

    def run(name: str) -> Any:
        each, values = nesting.series[name], column.series[name]
        if each.nesting:
            return [entry_of(each, values, point) for point in points]
        return values[points.start : points.stop]

    if nesting.form == "list":
        return run("value")
    if nesting.form == "rows":
        fields = nesting.series.items()
        return [
            {n: entry_of(each, column.series[n], point) for n, each in fields} for point in points
        ]
    outcomes = {n: entry_of(each, column.outcomes[n], item) for n, each in nesting.outcomes.items()}
    return {name: run(name) for name in nesting.series} | outcomes
