"""Dates and moments as ISO 8601, in the Gregorian calendar from year 1 to 9999."""

import numpy as np

from variates.core.arrays import Buffer, Floats
from variates.core.domain import DAY, Spelling
from variates.jit.compiler import inline, kernel

_FORMS = {
    "date": b"0000-00-00",
    "second": b"0000-00-00T00:00:00Z",
    "millisecond": b"0000-00-00T00:00:00.000Z",
}
_DAYS_BEFORE_1970 = 719_468  # from 1 March of year 0, so that a leap day ends its year


@inline
def _two_digits(number: int, out: Buffer, at: int) -> None:
    tens = number * 103 >> 10
    out[np.uint64(at)], out[np.uint64(at + 1)] = 48 + tens, 48 + number - 10 * tens


@inline
def _over(number: int, divisor: int) -> int:
    return int(np.int64(np.uint64(number) // np.uint64(divisor)))


@kernel
def _write(values: Floats, unit: int, size: int, out: Buffer) -> None:
    """By Neri and Schneider's Euclidean forms. Each row of `out` already has its signs."""
    for i in range(values.size):
        whole = int(values[i]) * unit if values[i] == values[i] else 0
        days = _over(whole + _DAYS_BEFORE_1970 * DAY, DAY)
        clock, at = whole - (days - _DAYS_BEFORE_1970) * DAY, i * size
        century = _over(4 * days + 3, 146_097)
        of_century = (4 * days + 3 - 146_097 * century) | 3
        year = _over(of_century, 1461)
        of_year = (of_century - 1461 * year) >> 2
        month = _over(5 * of_year + 2, 153)
        year += 100 * century + (month > 9)
        _two_digits(_over(year, 100), out, at)
        _two_digits(year - 100 * _over(year, 100), out, at + 2)
        _two_digits(month - 9 if month > 9 else month + 3, out, at + 5)
        _two_digits(of_year - _over(153 * month + 2, 5) + 1, out, at + 8)
        if size > 10:
            hours, minutes, seconds = (
                _over(clock, 3_600_000),
                _over(clock, 60_000),
                _over(clock, 1000),
            )
            _two_digits(hours, out, at + 11)
            _two_digits(minutes - 60 * hours, out, at + 14)
            _two_digits(seconds - 60 * minutes, out, at + 17)
            if size > 20:
                hundredths = _over(clock - 1000 * seconds, 10)
                _two_digits(hundredths, out, at + 20)
                out[np.uint64(at + 22)] = 48 + clock - 1000 * seconds - 10 * hundredths


def iso_bytes(values: Floats, spelling: Spelling, form: Spelling = "") -> Buffer:
    """A row for each value, in the `form` of its own spelling or of another. A null gives any."""
    blank = np.frombuffer(_FORMS[form or spelling], np.uint8)
    out = np.tile(blank, values.size)
    flat = np.require(values, np.float64, ["C", "W"]).reshape(-1)
    _write(flat, DAY if spelling == "date" else 1, blank.size, out)
    return out.reshape(values.size, blank.size)
