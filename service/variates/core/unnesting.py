"""Nested columns as flat ones: a row for each component, child or point, as SQL's UNNEST gives."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from variates.core.arrays import Ints
from variates.core.block import Block, Layout
from variates.core.domain import Domain
from variates.core.errors import SpecError, quote


def _fields_of(name: str, domain: Domain) -> Iterator[tuple[str, Domain]]:
    assert domain.nesting
    for field, each in domain.nesting.outcomes.items():
        yield f"{name}.{field}", each._replace(nullable=each.nullable or domain.nullable)


def without_objects(domains: Mapping[str, Domain]) -> dict[str, Domain]:
    """With a column for each field of an object, which `Block.field` can read."""
    flat: dict[str, Domain] = {}
    for name, domain in domains.items():
        is_object = domain.nesting and domain.nesting.form == "object"
        flat |= without_objects(dict(_fields_of(name, domain))) if is_object else {name: domain}
    return flat


def has_runs(domain: Domain) -> bool:
    return bool(domain.nesting.series if domain.nesting else domain.width)


class Unnesting:
    """Of the column `name` of some rows, or of those of its fields that they hold."""

    def __init__(self, layout: Layout, name: str) -> None:
        self._series: dict[str, tuple[str, str | None]] = {}
        """For each new column, the old one and its series, or None if that is a vector."""
        self.points = 0.0
        """The mean number of flat rows for an item."""
        self._can_be_null = False
        given, domains = layout.outcomes, dict[str, Domain]()
        if name not in given and "." in name and any(name.startswith(f"{each}.") for each in given):
            given = without_objects(given)
        for column, domain in given.items():
            is_within = column.startswith(f"{name}.") and name not in given and domain.nesting
            if (column == name or is_within) and has_runs(domain):
                domains |= self._spread(column, domain)
            else:
                domains[column] = domain
        if not self._series:
            choices = ", ".join(n for n, domain in given.items() if has_runs(domain))
            remedy = f"choose among {choices}" if choices else "there is none, so leave it out"
            detail = f"{quote(name)} is no vector, child rows or path among the fields"
            raise SpecError(f"{detail}; {remedy}", "unnest")
        self.layout = Layout({}, domains)

    def _spread(self, column: str, domain: Domain) -> dict[str, Domain]:
        if not (nesting := domain.nesting):
            self._series[column], self.points = (column, None), domain.width or 0
            self._can_be_null = domain.nullable and not domain.holes
            return {column: domain._replace(width=None, holes=False)}
        self.points = nesting.expected_points
        names = {
            each: column if nesting.form == "list" else f"{column}.{each}"
            for each in nesting.series
        }
        self._series |= {new: (column, each) for each, new in names.items()}
        return {names[n]: each for n, each in nesting.series.items()} | dict(
            _fields_of(column, domain)
        )

    def _runs(self, block: Block, new: str) -> Block:
        column, series = self._series[new]
        values = block.field(column)
        if series is not None:
            return Block.of_lists(values.offsets, values.field(series), values.null)
        rows, width = values.shape[:2]
        first = values[(slice(None), *[0] * (values.ndim - 1))]
        is_null = (first != first) | (first == None) if self._can_be_null else None  # noqa: E711
        flat = values.reshape(rows * width, *values.shape[2:])
        return Block.of_lists(np.arange(rows + 1) * width, flat, is_null)

    def rows(self, block: Block, numbers: float) -> Iterator[tuple[Ints, Block]]:
        """Pieces of about so many numbers, each after the item that every row of it comes from."""
        runs = {new: self._runs(block, new) for new in self._series}
        offsets = (first := next(iter(runs.values()))).offsets
        parents = {name: block.field(name) for name in self.layout.outcomes.keys() - runs.keys()}
        for each in runs.values():
            if not np.array_equal(each.offsets, offsets):
                raise SpecError("names fields whose lengths differ; name one of them", "unnest")
        step = int(min(max(1, numbers / self.layout.numbers(0)), max(1, offsets[-1])))
        for start in range(0, max(1, offsets[-1]), step):
            places = np.arange(start, min(start + step, offsets[-1]))
            owners = np.searchsorted(offsets, places, "right") - 1
            if first.null is not None:
                places, owners = (each[~first.null[owners]] for each in (places, owners))
            columns: dict[str, Any] = {name: values[owners] for name, values in parents.items()}
            columns |= {name: each.series["value"][places] for name, each in runs.items()}
            yield owners, Block.of_rows(owners.size, columns)
