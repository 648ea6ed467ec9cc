"""Numbers and dates as people and spreadsheets write them in a cell."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Literal, NamedTuple

Mark = Literal[".", ","]

MISSING = frozenset(
    ("", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", r"\n", "-", "\u2013", "—", "?", ".")
)
"""What stands for no value in a column of numbers or dates, in lower case."""

_SIGN = "[-+\u2212\u2013]"
_MONEY = (
    r"(?:(?:US|[ACRS]|AU|CA|NZ|HK)?[$€£¥₹₩₽₺₪]|USD|EUR|GBP|JPY|CHF|CAD|AUD|INR|CNY|"
    r"[SND][EOK]K|PLN|kr\.?|zł|Kč)"
)
_DRESSED = re.compile(
    rf"(?P<before>{_SIGN})?\s*{_MONEY}?\s*(?P<open>\()?\s*(?P<sign>{_SIGN})?\s*{_MONEY}?\s*"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'\u2019\s]{0,400}?[0-9.,])??)(?P<exponent>[eE][-+]?[0-9]{1,4})?"
    rf"\s*(?P<percent>%)?\s*{_MONEY}?(?P<after>-)?\s*(?P<close>\))?\s*{_MONEY}?"
)
_GROUPED_BY: dict[Mark, str] = {".": ",", ",": r"\."}
_UNDER = {
    mark: re.compile(
        rf"(?:[1-9]\d{{0,2}}(?:[{other}'\u2019\s]\d{{3}})+|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}}|\d*)"
        rf"(?:[{mark}]\d*)?"
    )
    for mark, other in _GROUPED_BY.items()
}
_NOT_DIGITS = {mark: re.compile(rf"[^\d{mark}]") for mark in _UNDER}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_LONGEST = 400


class Numeral(NamedTuple):
    """A number whose decimal mark may not be known yet."""

    digits: str
    negative: bool
    exponent: int
    marks: tuple[Mark, ...]
    """Those under which it can be read."""

    @property
    def is_ambiguous(self) -> bool:
        """As 1,200 is."""
        return len(self.marks) == 2 and ("," in self.digits or "." in self.digits)

    def value(self, mark: Mark) -> float:
        plain = _NOT_DIGITS[mark].sub("", self.digits).replace(",", ".")
        return float(f"{'-' * self.negative}{plain}e{self.exponent}")


def numeral_in(cell: str) -> Numeral | None:
    """It may have a currency, groups of digits, brackets for a minus, or a percent sign."""
    found = len(cell) <= _LONGEST and _DRESSED.fullmatch(
        " ".join(cell.translate(_FULL_WIDTH).split()).removeprefix("'")
    )
    if not found or bool(found["open"]) != bool(found["close"]):
        return None
    signs = [sign for sign in found.group("before", "sign", "after", "open") if sign]
    digits, exponent = found["digits"], int((found["exponent"] or "e0")[1:])
    marks = tuple(mark for mark, pattern in _UNDER.items() if pattern.fullmatch(digits))
    if not marks or len(signs) > 1:
        return None
    if len(marks) == 2 and found["exponent"] and not digits.isdecimal():
        marks = ("," if "," in digits else ".",)
    elif len(marks) == 2 and "," in digits and re.search(r"(?<!R)[$£¥₹]", cell):
        marks = (".",)
    return Numeral(digits, signs not in ([], ["+"]), exponent - 2 * bool(found["percent"]), marks)


def mark_shown_by(numerals: Iterable[Numeral | None]) -> Mark | None:
    """The decimal mark of most of those that can be read in only one way."""
    shown = [each.marks[0] for each in numerals if each and len(each.marks) == 1]
    if not shown:
        return None
    return "," if 2 * shown.count(",") > len(shown) else "."


_EPOCH, _DAY = datetime(1970, 1, 1, tzinfo=UTC), timedelta(days=1)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?", re.ASCII)
_WRITTEN_DATE = re.compile(
    r"(?:[a-z]{3,9}, )?(\d{1,4}|[a-z]{3,9})([-/. ]+)(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"[-/., ]+(\d{1,4})"
    r"(?:,?[t ](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?(?: ?(?:z|utc))?)?",
    re.ASCII,
)


class WrittenDate(NamedTuple):
    """In days since 1970 began, in UTC, as read with the day first and with the month first."""

    day_first: float | None
    month_first: float | None
    has_time: bool


def days_of(moment: datetime) -> float:
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - _EPOCH) / _DAY


def _days(year: str, month: str, day: str, seconds: float) -> float | None:
    try:
        number = int(month) if month.isdecimal() else _MONTHS.index(month[:3]) + 1
        full = int(year) + (len(year) == 2) * (2000 if int(year) < 69 else 1900)
        valid = len(year) in (2, 4) and seconds < 86400
        return days_of(datetime(full, number, int(day))) + seconds / 86400 if valid else None
    except ValueError:
        return None


def moment_in(cell: str) -> WrittenDate | None:
    if iso := _ISO.fullmatch(cell):
        try:
            days = days_of(datetime.fromisoformat(cell.removesuffix(" UTC")))
            return WrittenDate(days, days, bool(iso[1]))
        except (ValueError, OverflowError):
            pass
    if not (found := len(cell) < 60 and _WRITTEN_DATE.fullmatch(" ".join(cell.lower().split()))):
        return None
    first, between, second, third, hour, minute, seconds, half = found.groups()
    hours = int(hour or 0) % 12 + 12 * (half == "pm") if half else int(hour or 0)
    time = 3600 * hours + 60 * int(minute or 0) + float(seconds or 0)
    day_first, month_first = _days(third, second, first, time), _days(third, first, second, time)
    if len(first) == 4 and first.isdecimal():
        day_first = month_first = _days(first, second, third, time)
    elif not (first + second).isdecimal():
        day_first = month_first = month_first if day_first is None else day_first
    elif between == ".":  # nobody puts the month first with dots
        month_first = day_first
    if day_first is None and month_first is None:
        return None
    return WrittenDate(day_first, month_first, hour is not None)
