"""Nested columns in Arrow: a list, a list of structs or a struct, and the metadata of its type."""

from collections.abc import Callable, Mapping
from typing import Any

import nanoarrow as na
import numpy as np

from variates.core.arrays import Bools
from variates.core.block import Block
from variates.core.domain import Domain, Nesting

Leaf = Callable[[Domain, Any], Any]
"""Makes the array of a column that is not nested."""


def validity(null: Bools | None) -> Any:
    return None if null is None or not null.any() else np.packbits(~null, bitorder="little")


def moment_array(domain: Domain, numbers: Any, null: Bools | None) -> Any:
    """From days or milliseconds since 1970."""
    is_date = domain.spelling == "date"
    kind = na.date32() if is_date else na.timestamp("ms", "UTC")
    data = np.ascontiguousarray(numbers, np.int32 if is_date else np.int64)
    return na.c_array_from_buffers(kind, data.size, [validity(null), data])


def _struct(children: Mapping[str, Any], length: int, null: Bools | None) -> Any:
    kind = na.struct({name: each.schema for name, each in children.items()})
    return na.c_array_from_buffers(kind, length, [validity(null)], children=children.values())


def _list(entries: Any, block: Block, null: Bools | None) -> Any:
    buffers = [validity(null), block.offsets.astype(np.int32)]
    return na.c_array_from_buffers(
        na.list_(entries.schema), len(block), buffers, children=[entries]
    )


def nested_array(domain: Domain, column: Any, leaf: Leaf) -> Any:
    if not (nesting := domain.nesting):
        return leaf(domain, column)
    series, outcomes = (
        {name: nested_array(each, column.field(name), leaf) for name, each in part.items()}
        for part in (nesting.series, nesting.outcomes)
    )
    if nesting.form == "list":
        return _list(series["value"], column, column.null)
    if nesting.form == "rows":
        return _list(_struct(series, int(column.offsets[-1]), None), column, column.null)
    lists = {name: _list(each, column, None) for name, each in series.items()}
    return _struct(lists | outcomes, len(column), column.null)


def as_json(domain: Domain) -> dict[str, Any]:
    """All that a reader needs to rebuild the type. What has its default is left out."""
    fields = {name: value for name, value in domain._asdict().items() if value}
    if nesting := domain.nesting:
        series, outcomes = ({n: as_json(d) for n, d in part.items()} for part in nesting[1:3])
        fields["nesting"] = [nesting.form, series, outcomes, nesting.fixed_points]
    return fields


def from_json(fields: Mapping[str, Any]) -> Domain:
    known = {name: value for name, value in fields.items() if name in Domain._fields}
    if "nesting" in known:
        form, *parts, points = known["nesting"]
        series, outcomes = (
            {name: from_json(each) for name, each in part.items()} for part in parts
        )
        known["nesting"] = Nesting(form, series, outcomes, points)
    known["labels"] = tuple(known.get("labels", ()))
    return Domain(**known)
