"""A request's data, with the fields that go with its rows."""

import math

import numpy as np

from variates.core import meter
from variates.core.arrays import Bools, Floats
from variates.core.errors import SpecError, errors_under, quote
from variates.core.limits import Limits
from variates.reading.columns import Conventions, DataColumn
from variates.reading.data_tables import DataTable, values_of
from variates.reading.spellings import numeral_in
from variates.studies.fitting.laws.evidence import some_of
from variates.studies.fitting.laws.observations import ObservedRows
from variates.studies.fitting.request import FitRequest
from variates.studies.fitting.scanner import scan

BY_ROWS = (
    "censored",
    "observed",
    "upper",
    "truncated_below",
    "truncated_above",
    "weights",
    "times",
)
YES, NO = ("1", "1.0", "1,0", "true", "yes", "y", "t"), ("0", "0.0", "0,0", "false", "no", "n", "f")
_SIDES = {**dict.fromkeys((*YES, "right"), 1.0), **dict.fromkeys(NO, 0.0), "left": -1.0}
_BYTES_PER_ROW, _BYTES_PER_CELL = 80, 60
_LARGEST, _MOST_WEIGHT = 1e300, 1e18


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'s' * (count != 1)}"


class DataRows:
    """The `table`, and the places of the `subjects` in it: the columns that are to be fitted."""

    def __init__(self, request: FitRequest, limits: Limits) -> None:
        self._request, self._limits = request, limits
        self._conventions = Conventions(request.decimal, request.day_first)
        self.table = table = DataTable(
            request.data.value, self._conventions, request.column_names, limits, scan=scan
        )
        self.warnings = list(table.warnings)
        self._places: dict[str, int] = {}
        for field in BY_ROWS:
            if (given := getattr(request, field)) and isinstance(name := given.value, str):
                with errors_under(field):
                    flag = field in ("censored", "observed") and name.strip().lower() in _SIDES
                    if table.place_of(name) is not None or not (flag or numeral_in(name)):
                        self._places[field] = table.find(name)
        with errors_under("column"):
            named = list(dict.fromkeys(map(table.find, request.column or ())))
        others = (i for i in range(len(table.names)) if i not in self._places.values())
        self.subjects = named or list(others)
        if not self.subjects:
            raise SpecError("has no column left to fit; name one with column", "data")
        meter.reserve(table.size * (_BYTES_PER_ROW + _BYTES_PER_CELL * len(self.subjects)))

    def _source(self, field: str) -> tuple[DataTable, int]:
        """The table that holds a field's values, and their place in it."""
        if field in self._places:
            return self.table, self._places[field]
        given = getattr(self._request, field).value
        if (values := values_of(given)) is not None and len(values) != self.table.size:
            detail = f"has {len(values):,} entries, but the data have {self.table.size:,}"
            raise SpecError(f"{detail}; give one for each", field)
        if isinstance(values, np.ndarray) and values.dtype.kind == "f":
            unbounded = -np.inf if field == "truncated_below" else np.inf
            values = np.where(values == unbounded, np.nan, values)
        try:
            table = DataTable(
                [given] if values is None else values, self._conventions, (), self._limits, field
            )
        except SpecError:
            table = None
        if not table or len(table.names) > 1 or table.is_named:
            raise SpecError("must be a flat list, a column's name or one value", field)
        return table, 0

    def _refuse_any(self, faulty: Bools, field: str, detail: str) -> None:
        if faulty.any():
            raise SpecError(f"{self.table.where(int(faulty.argmax()))}: {detail}", field)

    def numbers(self, field: str) -> Floats | None:
        """With NaN for a null. Dates count in days."""
        if not getattr(self._request, field):
            return None
        table, place = self._source(field)
        column = table.column(place)
        if column.kind == "label" or (column.kind != "number" and field != "times"):
            raise SpecError(f"must hold numbers, and not {column.kind}s", field)
        return np.broadcast_to(column.values, self.table.size)

    def _sides(self, present: Bools) -> Floats | None:
        """1 where the real value is above the datum, -1 where it is below, and 0 where exact."""
        if not (field := self._request.uses("censored", "observed")):
            return None
        table, place = self._source(field)
        column, allowed = table.words(place), "true or false, 1 or 0, yes or no"
        words = _SIDES if field == "censored" else {word: _SIDES[word] for word in (*YES, *NO)}
        sides = np.broadcast_to(column.values, self.table.size)
        if column.kind == "label":
            meanings = [*(words.get(label.lower(), 2.0) for label in column.labels), math.nan]
            sides = np.array(meanings)[np.nan_to_num(sides, nan=-1).astype(np.int64)]
            wrong = sides == 2
        else:
            wrong = (sides != 0) & (sides != 1) & (sides == sides)
        if (wrong := wrong & present).any():
            value = column.values[int(wrong.argmax()) % column.values.size]
            shown = quote(column.labels[int(value)]) if column.labels else f"{value:g}"
            allowed += ", or right or left" * (field == "censored")
            self._refuse_any(wrong, field, f"must be {allowed}, not {shown}")
        if (blank := np.isnan(sides) & present).any():
            # A column that only marks the censored rows leaves the others empty.
            marks_only = field == "censored" and not (sides == 0).any()
            self._refuse_any(blank & (not marks_only), field, f"is empty, but must be {allowed}")
            sides = np.nan_to_num(sides)
        return sides if field == "censored" else 1 - sides

    def weights(self, present: Bools) -> Floats | None:
        if (weights := self.numbers("weights")) is not None:
            self._refuse_any(~(weights >= 0) & present, "weights", "must be a number, 0 or more")
            if not 0 < (total := weights[present].sum()) <= _MOST_WEIGHT:
                raise SpecError("must have a sum that is above 0, and at most 1e18", "weights")
            if total < present.sum() / 2 and (weights[present] % 1).any():
                self.warnings.append(
                    f"the weights are counts, so n is {total:.6g}, and the errors and the ranking "
                    "are those of so few; if they are shares, multiply them by the sample's size"
                )
        return weights

    def present_in(self, column: DataColumn) -> Bools:
        """The rows that have a value, with a warning that counts the others."""
        present = ~np.isnan(column.values)
        if not present.any():
            raise SpecError("has no values, as all are null or empty", "data")
        if missing := present.size - int(np.count_nonzero(present)):
            self.warnings.append(f"left out {counted(missing, 'null or empty value')} of the data")
        return present

    def observations(self, column: DataColumn) -> ObservedRows:
        x, present = column.values, self.present_in(column)
        self._refuse_any(np.abs(x) > _LARGEST, "data", "is over 1e300 in size; use larger units")
        sides, upper, weights = self._sides(present), self.numbers("upper"), self.weights(present)
        low = high = None
        if upper is not None:
            self._refuse_any(upper < x, "upper", "is below the datum; it must be at least that")
            low, high = x, np.where(np.isnan(upper), np.inf, upper)
        if sides is not None:
            if high is not None:
                clash = (sides != 0) & (high < np.inf) & (high > x)
                self._refuse_any(clash, "upper", "is for a row that is censored too; use one field")
            low = np.where(sides < 0, -np.inf, x) if sides.min() < 0 else x
            exact = x if high is None else np.where((sides < 0) | (high == np.inf), x, high)
            high = np.where(sides > 0, np.inf, exact)
        floor, ceiling = self.numbers("truncated_below"), self.numbers("truncated_above")
        if floor is not None or ceiling is not None:
            floor, ceiling = (
                np.full(x.size, end) if bound is None else np.where(np.isnan(bound), end, bound)
                for bound, end in ((floor, -np.inf), (ceiling, np.inf))
            )
            least, most = (x, x) if low is None or high is None else (low, high)
            unseen = "so it could not have been recorded; correct it, or leave the row out"
            for field, side, beyond in (
                ("truncated_below", "below", (most < floor) | ((most == floor) & (least < most))),
                (
                    "truncated_above",
                    "above",
                    (least > ceiling) | ((least == ceiling) & (least < most)),
                ),
            ):
                self._refuse_any(beyond & present, field, f"the value is {side} this, {unseen}")
            self._refuse_any(floor >= ceiling, "truncated_above", "must be above truncated_below")
        kept = present if weights is None else present & (weights > 0)
        rows = slice(None) if kept.all() else np.flatnonzero(kept)
        low, high, floor, ceiling, weights = (
            some_of(each, rows) for each in (low, high, floor, ceiling, weights)
        )
        return ObservedRows(x[rows], low, high, floor, ceiling, weights, sides is not None)
