"""One column of data, from cells of text or from values: numbers, labels or dates."""

import math
import numbers
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats, Ints
from variates.core.errors import SpecError, quote
from variates.core.memo import memoized
from variates.reading.spellings import (
    MISSING,
    Mark,
    Numeral,
    days_of,
    mark_shown_by,
    moment_in,
    numeral_in,
)

Parsed = TypeVar("Parsed")
Refuse = Callable[[int, str], SpecError]
"""Makes the error for a row, from what is wrong with its cell."""

_AT_ONCE, _COST_OF_A_CELL = 4096, 2000.0
_PROBED = 300
_PLAIN_CELLS = re.compile(r"[0-9eE+\-.\n]*")
_CODE = re.compile(r"0[0-9]+")


class DataColumn(NamedTuple):
    kind: Literal["number", "label", "date", "datetime"]
    values: Floats
    """NaN where missing. A label is its place in `labels`, and a date is the days since 1970."""
    labels: tuple[str, ...] = ()
    """In sorted order."""


class Conventions(NamedTuple):
    """What settles a cell that could be read in two ways."""

    decimal: Mark | None = None
    """As the user gave it."""
    day_first: bool | None = None
    shown: Mark | None = None
    """The decimal mark that the file's other numbers show."""
    delimiter: str = ""

    @property
    def has_plain_points(self) -> bool:
        """Whether 1.200 is 1.2."""
        return (self.decimal or self.shown or ("," if self.delimiter == ";" else ".")) == "."


def _each(
    parse: Callable[[str], Parsed], cells: Sequence[str], effort: float = 1.0
) -> Iterator[Parsed]:
    for start in range(0, len(cells), _AT_ONCE):
        meter.charge(min(_AT_ONCE, len(cells)) * _COST_OF_A_CELL * effort)
        yield from map(parse, cells[start : start + _AT_ONCE])


class TextCells:
    """A column of text, which is not looked at until it is wanted."""

    def __init__(self, size: int, read: Callable[[], tuple[Sequence[str], Ints]]) -> None:
        """`read` gives some cells in the order of their first rows, and which each row has."""
        self._size, self._read = size, read

    @classmethod
    def of(cls, cells: Sequence[str]) -> "TextCells":
        return cls(len(cells), lambda: (cells, np.arange(len(cells))))

    def __len__(self) -> int:
        return self._size

    @memoized
    def distinct(self) -> tuple[list[str], Ints]:
        """The same, with the cells stripped, and each given once."""
        (cells, rows), places = self._read(), dict[str, int]()
        codes = _each(lambda cell: places.setdefault(cell.strip(), len(places)), cells, 0.1)
        rows = np.fromiter(codes, np.int64, len(cells))[rows]
        return list(places), rows

    def as_labels(self) -> DataColumn:
        return _labelled(*self.distinct)


def _labelled(words: list[str], rows: Ints) -> DataColumn:
    labels = tuple(sorted(filter(None, words)))
    codes = {label: float(code) for code, label in enumerate(labels)}
    return DataColumn("label", np.array([codes.get(w, math.nan) for w in words])[rows], labels)


def _plain_numbers(cells: Sequence[str]) -> Floats | None:
    """The quick way, for cells that hold nothing but a program's numbers, or nothing."""
    if not _PLAIN_CELLS.fullmatch("\n".join(cells)):
        return None
    try:
        values = np.fromiter((float(cell or "nan") for cell in cells), np.float64, len(cells))
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def are_codes(cells: Sequence[str]) -> bool:
    """Such as postcodes, whose leading zeros a number would lose."""
    present = [cell.strip() for cell in cells[:_PROBED] if cell.strip()]
    alike = len(set(map(len, present))) == 1 and all(map(str.isdecimal, present))
    return alike and len(present[0]) > 3 and any(map(_CODE.fullmatch, present))


def _mark_of(numerals: list[Numeral | None], conventions: Conventions) -> Mark | None:
    """None if the column could be read in two ways."""
    present = [each for each in numerals if each]
    doubtful = [each.digits for each in present if each.is_ambiguous]
    if (known := conventions.decimal or mark_shown_by(present)) or not doubtful:
        return known or "."
    commas = {"," in digits for digits in doubtful}
    if commas == {False} and conventions.has_plain_points:
        return "."
    if len(commas) == 2 or conventions.shown:
        return conventions.shown
    # Decimals of a fixed length would be on every number, and others would not all be 3 long.
    bare = [each.digits for each in present if each.digits.isdecimal()]
    telling = (
        len(doubtful) > 2 or conventions.delimiter == "," or any(d[-1] == "0" for d in doubtful)
    )
    if bare and telling and max(map(len, bare)) <= 3:
        return "." if commas == {True} else ","
    return None


def _numbers(words: list[str], conventions: Conventions, refuse: Refuse) -> list[float]:
    numerals, values = list(_each(numeral_in, words)), []
    if not (mark := _mark_of(numerals, conventions)):
        place, first = next((i, n) for i, n in enumerate(numerals) if n and n.is_ambiguous)
        options = (f'"decimal": "{each}" if it is {first.value(each):g}' for each in first.marks)
        raise refuse(place, f"{quote(words[place])} is ambiguous; give {', or '.join(options)}")
    for place, (word, numeral) in enumerate(zip(words, numerals, strict=True)):
        if not place % _AT_ONCE:
            meter.checkpoint()
        if not numeral and word.lower() not in MISSING:
            detail = "is not a number, in a column of numbers; correct it, or empty the cell"
            raise refuse(place, f"{quote(word)} {detail}")
        if numeral and mark not in numeral.marks:
            whose = 'that "decimal" gives' if conventions.decimal else "of the other numbers"
            raise refuse(place, f"{quote(word)} does not suit the decimal mark {whose}, '{mark}'")
        values.append(numeral.value(mark) if numeral else math.nan)
        if math.isinf(values[-1]):
            raise refuse(place, f"{quote(word)} is beyond the largest float, 1.8e308")
    return values


def _dates(words: list[str], day_first: bool | None, refuse: Refuse) -> tuple[list[float], bool]:
    moments = list(_each(moment_in, words))
    found = [moment for moment in moments if moment]
    if day_first is None:
        fitting = [sum(moment[order] is not None for moment in found) for order in (0, 1)]
        doubtful = [i for i, each in enumerate(moments) if each and each[0] != each[1]]
        if fitting[0] == fitting[1] == len(found) and doubtful:
            detail = 'is ambiguous; give "day_first": true or false, or write dates as 2025-03-04'
            raise refuse(doubtful[0], f"{quote(words[doubtful[0]])} {detail}")
        day_first = fitting[0] >= fitting[1]
    days = [each and (each.day_first if day_first else each.month_first) for each in moments]
    for place, (word, day) in enumerate(zip(words, days, strict=True)):
        if day is None and word.lower() not in MISSING:
            detail = "is not a date like the others in its column; correct it, or empty the cell"
            raise refuse(place, f"{quote(word)} {detail}")
    values = [math.nan if day is None else day for day in days]
    return values, any(moment.has_time for moment in found)


def column_of_text(cells: TextCells, conventions: Conventions, refuse: Refuse) -> DataColumn:
    """Of numbers or of dates, if most of its cells are, and then all must be. Or else of labels."""
    words, rows = cells.distinct
    meter.charge(300.0 * len(words) + 10.0 * len(cells))
    if are_codes(words):
        return cells.as_labels()
    if conventions.has_plain_points and (plain := _plain_numbers(words)) is not None:
        return DataColumn("number", plain[rows])
    present = np.flatnonzero(np.array([word.lower() not in MISSING for word in words])[rows])
    probes = [words[i] for i in rows[present[:: 1 + present.size // _PROBED]]]

    def at_first_row(place: int, detail: str) -> SpecError:
        return refuse(int(np.argmax(rows == place)), detail)

    if 2 * sum(numeral_in(word) is not None for word in probes) > len(probes) or not probes:
        return DataColumn("number", np.array(_numbers(words, conventions, at_first_row))[rows])
    if 2 * sum(moment_in(word) is not None for word in probes) > len(probes):
        days, has_time = _dates(words, conventions.day_first, at_first_row)
        return DataColumn("datetime" if has_time else "date", np.array(days)[rows])
    return _labelled(words, rows)


def _is_null(value: object) -> bool:
    absent = value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")
    return absent or (isinstance(value, float | np.floating) and value != value)


def as_text(values: Sequence[Any], refuse: Refuse) -> list[str]:
    """Cells that spell the values."""
    cells = []
    for row, value in enumerate(values):
        if not row % _AT_ONCE:
            meter.charge(min(_AT_ONCE, len(values)) * 300.0)
        if isinstance(value, str) or _is_null(value):
            cells.append(value if isinstance(value, str) else "")
        elif isinstance(value, bool | np.bool_):
            cells.append(str(int(value)))
        elif isinstance(value, int) and value.bit_length() > 1100:
            raise refuse(row, "is beyond the largest float, 1.8e308")
        elif isinstance(value, numbers.Real | Decimal | date):
            cells.append(value.isoformat() if isinstance(value, date) else str(value))
        else:
            raise refuse(row, f"must be a number, a label or null, not {quote(value)}")
    return cells


def column_of_values(values: Any, conventions: Conventions, refuse: Refuse) -> DataColumn:
    """From a list or a one-dimensional array. Text is read as a file's cells are."""
    meter.charge((2.0 if isinstance(values, np.ndarray) else 50.0) * len(values))
    if isinstance(values, np.ndarray) and values.dtype.kind == "M":
        days = (values.astype("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "D")
        return DataColumn("datetime" if (days % 1 > 0).any() else "date", days)
    if isinstance(values, np.ndarray) and values.dtype.kind == "m":
        raise SpecError("holds durations, which have no unit as numbers; divide them by one")
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "biuf"):
        values = values.tolist() if isinstance(values, np.ndarray) else values
        kinds = set(map(type, values)) - {type(None)}
        if kinds == {datetime} and None not in values:
            return DataColumn("datetime", np.array(list(map(days_of, values))))
        huge = int in kinds and any(type(x) is int and x.bit_length() > 1023 for x in values)
        if huge or not kinds <= {float, int, bool, np.float64}:
            return column_of_text(TextCells.of(as_text(values, refuse)), conventions, refuse)
    numbers = np.asarray(values, np.float64)
    if np.isinf(numbers).any():
        raise refuse(int(np.argmax(np.isinf(numbers))), "must be finite; use null for no value")
    return DataColumn("number", numbers)
