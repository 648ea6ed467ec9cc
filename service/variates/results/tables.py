"""Drawn rows and paths, as the library and the client return them."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, overload

import numpy as np
from numpy.typing import NDArray

from variates.core.arrays import Ints
from variates.core.block import Block, Layout, column_in, concatenate
from variates.core.domain import INTEGER, REAL, Domain, find_field
from variates.core.errors import warn_caller
from variates.core.unnesting import Unnesting, without_objects
from variates.results.display import GAP, Section, as_html, as_text, cell, ends
from variates.results.nested import Ragged, entry_of, is_missing, presented
from variates.results.replies import Meta

if TYPE_CHECKING:
    from variates.results.frames import Flat

_ITEMS_SHOWN = 8
_FIELDS_SHOWN = 12


def _domain_of(column: NDArray[Any] | Ragged) -> Domain:
    dtype = (column.values if isinstance(column, Ragged) else column).dtype
    return {"f": REAL, "i": INTEGER}.get(dtype.kind, Domain("label"))


class Columns:
    """Items held as one array for each field, and readable by name or by position."""

    _noun: ClassVar[str]
    _indices: Ints | None = None  # an old pickle has neither of these
    _layout: Layout | None = None

    def __init__(
        self,
        meta: Meta,
        columns: dict[str, Any],
        indices: Ints | None = None,
        layout: Layout | None = None,
    ) -> None:
        self.meta = meta
        self._columns, self._indices, self._layout = columns, indices, layout

    @property
    def layout(self) -> Layout:
        """Which fields are series, and the type of each. By default, as the arrays suggest."""
        if self._layout is not None:
            return self._layout
        series, outcomes = dict[str, Domain](), dict[str, Domain]()
        for name, column in self._columns.items():
            in_series = isinstance(column, Ragged) or (isinstance(self, Paths) and column.ndim > 1)
            (series if in_series else outcomes)[name] = _domain_of(column)
        return Layout(series, outcomes)

    @property
    def by_key(self) -> bool:
        """Whether the items were asked for by a list, and not as a range."""
        return self._indices is not None

    @property
    def fields(self) -> tuple[str, ...]:
        return ("index", *self._columns)

    def __len__(self) -> int:
        return self.meta["count"] if self._indices is None else len(self._indices)

    def stored(self) -> dict[str, Any]:
        """Its columns as they are held, in which a nested one is a `Block`."""
        return dict(self._columns)

    @overload
    def __getitem__(self, key: str) -> Any: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> list[dict[str, Any]]: ...
    def __getitem__(self, key: str | int | slice) -> Any:
        if isinstance(key, slice):
            return [self[item] for item in range(len(self))[key]]
        if not isinstance(key, str):
            return self._record(range(len(self))[key])
        if key == "index":
            listed = self._indices
            return self.meta["offset"] + np.arange(len(self)) if listed is None else listed
        if key in self._columns and not isinstance(self._columns[key], Block):
            return self._columns[key]
        if not (domain := find_field(self.layout.outcomes, key)):
            raise KeyError(f"no field {key!r}; these {self._noun} have {', '.join(self.fields)}")
        return presented(domain, column_in(self._columns, key))

    def _record(self, item: int) -> dict[str, Any]:
        index = self.meta["offset"] + item if self._indices is None else int(self._indices[item])
        record: dict[str, Any] = {"index": index}
        outcomes = self.layout.outcomes
        for name, column in self._columns.items():
            if isinstance(column, Block) or (isinstance(self, Table) and name in outcomes):
                record[name] = entry_of(outcomes[name], column, item)
            elif isinstance(value := column[item], np.generic):
                record[name] = None if is_missing(value) else value.item()
            else:
                record[name] = value
        return record

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(self._record, range(len(self)))

    def unnested(self, unnesting: Unnesting) -> "Table":
        block = Block.of_rows(len(self), self._columns)
        owners, rows = zip(*unnesting.rows(block, np.inf), strict=True)
        columns = {
            n: concatenate([each.field(n) for each in rows]) for n in unnesting.layout.outcomes
        }
        layout = Layout(
            {}, {name: each.for_results() for name, each in unnesting.layout.outcomes.items()}
        )
        return Table(self.meta, columns, self["index"][np.concatenate(owners)], layout)

    def _flat(self, with_objects: bool = True) -> "Flat":
        """A row for each item or, if there are series, for each point."""
        from variates.results.frames import with_codes

        layout, lengths = self.layout, None
        flat = {"index": (INTEGER, self["index"])}
        for name, domain in (
            layout.domains if with_objects else without_objects(layout.domains)
        ).items():
            values = column_in(self._columns, name)
            if isinstance(values, Ragged):
                lengths, values = np.diff(values.offsets), values.values
            elif name in layout.series:
                lengths = values.shape[1]
                values = values.reshape(len(self) * lengths, *values.shape[2:])
            flat[name] = with_codes(domain, values)
        if lengths is not None:
            for name in flat.keys() - layout.series.keys():
                flat[name] = flat[name][0], np.repeat(flat[name][1], lengths, axis=0)
        return flat

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """For pyarrow, Polars and DuckDB: the rows of `to_pandas`, with a vector as one column."""
        from variates.results.frames import arrow_stream

        return arrow_stream(self._flat(), {"meta": json.dumps(self.meta)})

    def to_pandas(self, *, labels_as_text: bool | None = None) -> Any:
        """A DataFrame, with a row for each item or, if there are series, for each point.

        Labels are categories, integers that can be null are `Int64`, and a vector `x` is the
        columns `x_0`, `x_1` and so on. A path with no points has no row. A cell holds a whole list,
        or a whole path of a record: to spread those out, draw with `unnest`.

        A number among labels stays a number, which Parquet cannot store beside text, so it draws a
        warning. `labels_as_text` spells it as the Arrow export does if true, and keeps it if false.
        """
        from variates.results.frames import data_frame, parquet_warnings

        flat = self._flat(with_objects=False)
        warn_caller(parquet_warnings(flat) if labels_as_text is None else ())
        return data_frame(flat, bool(labels_as_text))

    def _preview(self) -> list[Section]:
        """The first and last few items and fields."""
        fields, domains = self.fields, {"index": INTEGER, **self.layout.domains}
        names = [None if i is None else fields[i] for i in ends(len(fields), _FIELDS_SHOWN)]

        def text(record: dict[str, Any], name: str | None) -> str:
            if name is None or not record:
                return GAP
            whole = domains[name].kind == "integer" and isinstance(record[name], float)
            return cell(int(record[name]) if whole else record[name])

        records = ({} if i is None else self._record(i) for i in ends(len(self), _ITEMS_SHOWN))
        rows = [[text(record, name) for name in names] for record in records]
        noun = self._noun.removesuffix("s") if len(self) == 1 else self._noun
        width = f" of {len(fields):,} fields" if None in names else ""
        caption = f"{len(self):,} {noun}{width}; seed {self.meta['seed']!r}"
        return [Section(caption, [cell(name or GAP) for name in names], rows, names=0)]

    def __repr__(self) -> str:
        return as_text(self._preview())

    def _repr_html_(self) -> str:
        return as_html(self._preview())


class Paths(Columns):
    """Paths held as one array for each field.

    `paths["x"]` is a field of every path: an array with a row for each, or a `Ragged` where their
    lengths are random. `paths[i]` is one path, as a dict like the service's record. An undefined
    outcome is NaN in an array, and None in a dict.
    """

    _noun = "paths"


class Table(Columns):
    """A record's rows, held as one array for each variable.

    `table["spend"]` is an array with an entry for each row, and `table[i]` is one row as a dict. In
    an array a null is NaN, or None among labels, so integers that can be null are held as floats.
    """

    _noun = "rows"
