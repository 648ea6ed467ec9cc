"""Data in any of its forms as one table: a list, columns, rows, a data frame or a CSV file."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError, errors_under, quote
from variates.core.limits import Limits
from variates.reading.columns import (
    Conventions,
    DataColumn,
    TextCells,
    as_text,
    column_of_text,
    column_of_values,
)
from variates.reading.csv_files import CsvFile, Scanner, decode, folded
from variates.reading.hints import unknown_name
from variates.reading.spellings import moment_in

Values = Sequence[Any] | np.ndarray[Any, Any]
_FORMS = "a list, an object of columns, or the text of a CSV file"


def values_of(column: Any) -> Values | None:
    """A list or an array, from either of those or from a column of pandas, Polars or Arrow."""
    if isinstance(column, list | tuple | range):
        return column
    if isinstance(column, np.ma.MaskedArray):
        return column.tolist()  # type: ignore[no-any-return]
    if isinstance(column, str | bytes | Mapping | np.generic) or not hasattr(column, "__array__"):
        return None
    array = np.asarray(column)
    if array.dtype.kind in "OUS" and hasattr(column, "to_pylist"):
        return column.to_pylist()  # type: ignore[no-any-return]
    return array if array.ndim else None


def _columns_of(data: Any) -> list[tuple[str, Any]]:
    """Each column's name and values. A plain list is one column with no name."""
    if isinstance(data, Mapping):
        return [(str(name), column) for name, column in data.items()]
    if hasattr(data, "column_names"):
        return list(zip(data.column_names, data.columns, strict=True))
    if hasattr(data, "columns"):
        columns = data.items() if hasattr(data, "items") else ((n, data[n]) for n in data.columns)
        return [(str(name), column) for name, column in columns]
    if (values := values_of(data)) is None:
        raise SpecError(f"must be {_FORMS}, not {quote(data)}")
    if isinstance(values, np.ndarray) and values.dtype.names:
        return [(name, values[name]) for name in values.dtype.names]
    if isinstance(values, np.ndarray) and values.ndim > 1:
        return [("", column) for column in values.T]
    if (
        len(values)
        and isinstance(values[0], Mapping)
        and all(isinstance(r, Mapping) for r in values)
    ):
        names = dict.fromkeys(name for row in values for name in row)
        if len(names) * len(values) <= 10 * sum(map(len, values)):
            return [(str(name), [row.get(name) for row in values]) for name in names]
    if len(values) and isinstance(values[0], list | tuple) and values[0]:  # noqa: SIM102
        if all(isinstance(row, list | tuple) and len(row) == len(values[0]) for row in values):
            return [("", column) for column in zip(*values, strict=True)]
    return [("", values)]


def as_json(data: Any, is_table: bool = False) -> Any:
    """Data, or one of its columns, as a request's body can carry it."""
    if is_table and isinstance(data, PathLike | bytes):
        return decode(data if isinstance(data, bytes) else Path(data).read_bytes())
    if is_table and not isinstance(data, str | list | tuple):
        columns = _columns_of(data)
        named = {name or f"column_{i}": as_json(each) for i, (name, each) in enumerate(columns, 1)}
        return named if len(columns) != 1 or columns[0][0] else named["column_1"]
    if (values := values_of(data)) is None:
        return data.item() if isinstance(data, np.generic) else data
    if isinstance(values, np.ndarray) and values.dtype.kind == "M":
        return [None if x == "NaT" else x for x in np.datetime_as_string(values, "auto").tolist()]
    listed = values.tolist() if isinstance(values, np.ndarray) else values
    absent = ("NAType", "NaTType")
    plain = (None if type(x).__name__ in absent or x != x else x for x in listed)
    return [x.isoformat() if isinstance(x, date) else x for x in plain]


def _is_empty(cells: Floats | TextCells) -> bool:
    if isinstance(cells, TextCells):
        return not any(cells.distinct[0])
    return bool(np.isnan(cells).all())


class DataTable:
    """Named columns of one length. Each is read only when it is asked for.

    A refusal points at `field`, and says in which line or entry the fault lies.
    """

    def __init__(
        self,
        data: object,
        conventions: Conventions,
        wanted: Collection[str],
        limits: Limits,
        field: str = "data",
        scan: Scanner | None = None,
    ) -> None:
        self._field, self._file, self._conventions = field, None, conventions
        found: list[tuple[str, Values | TextCells]]
        with errors_under(field):
            if isinstance(data, str | bytes | PathLike):
                content = data if isinstance(data, str | bytes) else Path(data).read_bytes()
                self._file = file = CsvFile(content, conventions, wanted, limits, scan)
                self._conventions, pairs = (
                    file.conventions,
                    zip(file.names, file.columns, strict=True),
                )
                found = [(n, c) for n, c in pairs if n or not _is_empty(c)]
            else:
                found = [(name, self._checked(name, each)) for name, each in _columns_of(data)]
            self._values = [values for _, values in found]
            self.size = len(self._values[0]) if found else 0
            limits.enforce("max_cells", sum(map(len, self._values)), "send fewer rows or columns")
            for name, values in found:
                if len(values) != self.size:
                    detail = (
                        f"has {len(values):,} entries, but {quote(found[0][0])} has {self.size:,}"
                    )
                    raise SpecError(f"{detail}; fill it out with nulls", name)
            if not self.size:
                hint = "; give a file's contents, and not its name" * (self._file is not None)
                raise SpecError(f"has no rows: it must be {_FORMS}{hint}")
        self.is_named = any(name for name, _ in found)
        self.names = [name or f"column_{place}" for place, (name, _) in enumerate(found, 1)]
        self.warnings: list[str] = []
        if self._file and self._file.titles and len(found) == 1 and not wanted:
            self.warnings.append(
                f"{quote(self._file.titles[-1])} was taken for a title, and {quote(self.names[0])} "
                "for the column's name; if that is wrong, give column"
            )

    @staticmethod
    def _checked(name: str, column: object) -> Values:
        values = values_of(column)
        if values is None or (isinstance(values, np.ndarray) and values.ndim != 1):
            raise SpecError(f"must be a list, not {quote(column)}", *filter(None, [name]))
        return values

    def place_of(self, name: str) -> int | None:
        """Of the column so called, in whatever case."""
        for same in (str, folded):
            places = [place for place, each in enumerate(self.names) if same(each) == same(name)]
            if len(places) > 1:
                raise SpecError(f"{len(places)} columns are called {quote(name)}; rename one")
            if places:
                return places[0]
        return None

    def find(self, name: str) -> int:
        if (place := self.place_of(name)) is None:
            raise SpecError(unknown_name("column", name, self.names))
        return place

    def where(self, row: int) -> str:
        return f"line {self._file.line_of(row)}" if self._file else f"entry {row}"

    def refusal(self, place: int, row: int, detail: str) -> SpecError:
        name = self.names[place]
        if self._file:
            column = f", column {quote(name)}" * (len(self.names) > 1)
            return SpecError(f"{self.where(row)}{column}: {detail}", self._field)
        return SpecError(detail, self._field, *[name] * self.is_named, row)

    def column(self, place: int) -> DataColumn:
        values, refuse = self._values[place], partial(self.refusal, place)
        if isinstance(values, TextCells):
            return column_of_text(values, self._conventions, refuse)
        return column_of_values(values, self._conventions, refuse)

    def dates_in(self, place: int) -> Floats | None:
        """A column's days, if it plainly holds dates. It may be one that nobody asked for."""
        values = self._values[place]
        first = values.distinct[0][0] if isinstance(values, TextCells) else values[0]
        if isinstance(first, date | np.datetime64) or (isinstance(first, str) and moment_in(first)):
            with suppress(SpecError):
                return column.values if (column := self.column(place)).kind != "label" else None
        return None

    def words(self, place: int) -> DataColumn:
        """A column in which words may stand beside numbers: as labels, unless it has none."""
        values = self._values[place]
        if isinstance(values, TextCells):
            return values.as_labels()
        numeric = isinstance(values, np.ndarray) and values.dtype.kind in "biuf"
        if numeric or set(map(type, values)) <= {bool, int, float, type(None)}:
            return self.column(place)
        return TextCells.of(as_text(list(values), partial(self.refusal, place))).as_labels()
