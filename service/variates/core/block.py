"""A batch of items as named columns: what every sampler gives, and every format takes.

A column is a series, with a run of points for each item, or an outcome, with one value for each.
A path may have both. A record's row has outcomes only, and a plain variate has one, `value`.
Columns nest as Arrow's do: a vector of varying length, child rows or a path is a block in a column.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Bools, Floats, Ints
from variates.core.domain import Domain, field_names, find_field, split_name
from variates.core.errors import LimitError

_MOST_COPIED = 2**27  # a gigabyte
_ZERO = bytes(8)  # every offset of a block of rows; `np.broadcast_to` is slower


class Layout(NamedTuple):
    """The columns of a block, in order, with the type of each."""

    series: Mapping[str, Domain]
    outcomes: Mapping[str, Domain] = {}

    @property
    def domains(self) -> dict[str, Domain]:
        return {**self.series, **self.outcomes}

    def only(self, names: Container[str]) -> "Layout":
        """Those of its columns, and of the fields within them, that are named. Each is a column."""
        outcomes = {
            name: find_field(self.outcomes, name)
            for name in field_names(self.outcomes)
            if name in names
        }
        series = {name: domain for name, domain in self.series.items() if name in names}
        return Layout(series, {name: domain for name, domain in outcomes.items() if domain})

    def numbers(self, points: float) -> float:
        """How many an item holds, if each series has this many points."""
        total = 0.0
        for domain in self.series.values():
            total += points * domain.size
        for domain in self.outcomes.values():
            total += domain.size
        return total

    def block(self, offsets: Ints, series: Iterable[Floats], outcomes: Iterable[Floats]) -> "Block":
        """From an array for each field, in order. A series may have room to spare at its end."""
        named = zip(self.series, (values[: offsets[-1]] for values in series), strict=True)
        return Block(offsets, dict(named), dict(zip(self.outcomes, outcomes, strict=True)))


def offsets_of(counts: Ints) -> Ints:
    """Where each of some runs starts, laid end to end, and then where the last one ends."""
    offsets = np.zeros(counts.size + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def check_copies(numbers: int) -> None:
    """For a row's vector or path, of which each of many draws would take a copy."""
    if numbers > _MOST_COPIED:
        raise LimitError(
            f"uses a vector or a path at each of many draws, which copies {numbers:,} numbers at "
            f"once, over the limit of {_MOST_COPIED:,}; reduce it in a variable, and use that"
        )


def places_of(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The offsets of some runs once they are laid end to end, and the places that they cover."""
    offsets = offsets_of(counts)
    return offsets, np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])


@dataclass(frozen=True, slots=True)
class Block:
    """Some items. Item i has the points `offsets[i]` to `offsets[i + 1]` of each series.

    A column is an array of floats or, if its `Domain` has a `nesting`, another block.
    """

    offsets: Ints
    series: Mapping[str, Any]
    """The points of all the items, end to end."""
    outcomes: Mapping[str, Any] = field(default_factory=dict)
    """One value for each item."""
    shared: Mapping[str, Floats] = field(default_factory=dict)
    """Series that are the same for every path, such as a grid of times, held once."""
    null: Bools | None = None
    """In a nested column, the items that are null. Their outcomes are too."""

    @classmethod
    def on_grid(cls, times: Floats, x: Floats, **more: Floats) -> "Block":
        """Paths with one `t`. A series has the shape (paths, points), and then any dimension."""
        offsets = np.arange(len(x) + 1) * times.size
        series = {
            name: each.reshape(-1, *each.shape[2:]) for name, each in {"x": x, **more}.items()
        }
        return cls(offsets, series, shared={"t": times})

    @classmethod
    def of_rows(cls, count: int, outcomes: Mapping[str, "Column"]) -> "Block":
        return cls(np.ndarray(count + 1, np.int64, _ZERO, strides=0), {}, outcomes)

    @classmethod
    def of_lists(cls, offsets: Ints, values: "Column", null: Bools | None = None) -> "Block":
        return cls(offsets, {"value": values}, null=null)

    def field(self, name: str) -> Any:
        """An outcome, or a series of all the paths end to end, or a field within either."""
        if name in self.shared:
            return np.tile(self.shared[name], len(self))
        within = self.series if split_name(name, self.series)[0] in self.series else self.outcomes
        return column_in(within, name)

    def column(self, name: str) -> Any:
        """A field with an entry for each item, so that a series is a column of lists."""
        if split_name(name, self.outcomes)[0] in self.outcomes:
            return column_in(self.outcomes, name)
        return Block.of_lists(self.offsets, self.field(name), self.null)

    def __len__(self) -> int:
        return self.offsets.size - 1

    def __getitem__(self, items: slice | Ints) -> "Block":
        """Some of the items, as an array's rows are chosen."""
        points: slice | Ints
        if isinstance(items, slice):
            first, last, _ = items.indices(len(self))
            points = slice(self.offsets[first], self.offsets[last])
            offsets = self.offsets[first : last + 1] - points.start
        else:
            starts = self.offsets[items]
            counts = self.offsets[items + 1] - starts
            if items.size > len(self):
                check_copies(int(counts.sum()))
            offsets, points = places_of(starts, counts)
        return Block(
            offsets,
            {name: values[points] for name, values in self.series.items()},
            {name: values[items] for name, values in self.outcomes.items()},
            self.shared,
            None if self.null is None else self.null[items],
        )


Column = Floats | Block


def column_in(columns: Mapping[str, Any], name: str) -> Any:
    """The column of a name that `find_field` knows."""
    if name in columns:
        return columns[name]
    head, rest = split_name(name, columns)
    return columns[head].column(rest)


def concatenate(parts: Sequence[Any]) -> Any:
    """Columns of one type, end to end."""
    if len(parts) == 1:
        return parts[0]
    if not isinstance(first := parts[0], Block):
        return np.concatenate(parts)
    nulls = [np.zeros(len(part), np.bool_) if part.null is None else part.null for part in parts]
    return Block(
        offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
        {name: concatenate([part.series[name] for part in parts]) for name in first.series},
        {name: concatenate([part.outcomes[name] for part in parts]) for name in first.outcomes},
        first.shared,
        None if all(part.null is None for part in parts) else np.concatenate(nulls),
    )


def among_nulls(column: Any, present: Bools) -> Any:
    """A column's entries at the places that are `present`, and nulls at the others.

    Paths that share their times keep their length, and are NaN throughout.
    """
    if not isinstance(column, Block):
        out = np.full((present.size, *column.shape[1:]), np.nan)
        out[present] = column
        return out
    counts, null, series = np.zeros(present.size, np.int64), ~present, column.series
    counts[present] = np.diff(column.offsets)
    if column.shared:
        counts[:] = column.shared["t"].size
        series = {name: among_nulls(x, present.repeat(counts)) for name, x in series.items()}
    if column.null is not None:
        null[present] = column.null
    outcomes = {name: among_nulls(values, present) for name, values in column.outcomes.items()}
    return Block(offsets_of(counts), series, outcomes, column.shared, null)


def empty_column(domain: Domain) -> Any:
    if not (nesting := domain.nesting):
        return np.empty((0, *domain.shape))
    parts = ({name: empty_column(each) for name, each in part.items()} for part in nesting[1:3])
    series, outcomes = parts
    return Block(np.zeros(1, np.int64), series, outcomes)


def as_measured(domain: Domain, column: Any) -> Domain:
    """With the mean lengths that a sample of a nested column shows."""
    if not (domain.nesting and len(column)):
        return domain
    series, outcomes = (
        {name: as_measured(each, column.field(name)) for name, each in part.items()}
        for part in domain.nesting[1:3]
    )
    points = float(column.offsets[-1] / len(column))
    changes: Any = {"series": series, "outcomes": outcomes, "expected_points": points}
    return domain._replace(nesting=domain.nesting._replace(**changes))


def numbers_before(domain: Domain, column: Any) -> Ints:
    """How many numbers a column holds before each of its items, and then in all."""
    before = np.arange(len(column) + 1)
    if not (nesting := domain.nesting):
        return before * domain.size
    for name, each in nesting.outcomes.items():
        before = before + numbers_before(each, column.outcomes[name])
    for name, each in nesting.series.items():
        inner = numbers_before(each, column.series[name]) if each.nesting else None
        before = before + (column.offsets * each.size if inner is None else inner[column.offsets])
    return before


def pieces_within(before: Ints, most: float) -> Iterator[slice]:
    """Runs of items that hold up to so many numbers, or else one item."""
    start = 0
    while start < before.size - 1:
        stop = max(start + 1, int(np.searchsorted(before, before[start] + most, "right")) - 1)
        yield slice(start, stop)
        start = stop
