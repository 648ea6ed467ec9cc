"""Reading a date or a moment in ISO 8601."""

import re
from datetime import UTC, date, datetime, timedelta, timezone
from typing import NamedTuple

from variates.core.domain import DAY, Spelling
from variates.core.errors import SpecError, quote

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
FIRST_DAY, LAST_DAY = ((each - _EPOCH.date()).days for each in (date.min, date.max))

_ISO = re.compile(
    r"""(\d{4})-(\d\d)-(\d\d)
    (?:[T\ ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?
       \ ?(?:Z|([-+])(\d\d)(?::?([0-5]\d))?)?
    )?""",
    re.VERBOSE | re.ASCII | re.IGNORECASE,
)
_LIKE_ONE = re.compile(
    r"\d{1,5}[-/.]\d{1,2}[-/.]\d{1,4}(?:$|[T\s])|\d{4}-\d\d$|\d+ [^\W\d]{3,} \d+$"
)
_EXAMPLES = "as in 2026-01-05 or 2026-01-05T09:00:00+01:00"


class WrittenMoment(NamedTuple):
    milliseconds: int
    """Since 1970."""
    spelling: Spelling


def looks_like_moment(text: str) -> bool:
    """Whether it can only have been meant as one, and not as arithmetic."""
    return _LIKE_ONE.match(text.strip()) is not None


def _why_not(text: str) -> str:
    if re.match(r"\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}\b", text):
        return f"is ambiguous; write the year, the month and then the day, {_EXAMPLES}"
    rest = text[found.end() :].strip() if (found := _ISO.match(text)) else ""
    if re.fullmatch(r"\[?[A-Za-z][\w/+-]+\]?", rest, re.ASCII) and not rest[1].isdigit():
        return "names a time zone, whose rules change; give its offset, such as Z or +01:00"
    if found and found[4] and re.fullmatch(r"\d\d:?\d\d", rest):
        return "has an offset with no sign; put + or - before it, and in a URL write + as %2B"
    if found and re.match(r"[-+] |[-+]\d{1,3}$", rest):
        return f"goes on after the moment; in a formula, write date('{found[0].strip()}') {rest}"
    return f"is not in ISO 8601, with a year from 1 to 9999; write it {_EXAMPLES}"


def read_moment(text: str) -> WrittenMoment:
    """With no offset, it is in UTC. A fraction is rounded to the millisecond."""
    if not (found := _ISO.fullmatch(text := text.strip())):
        raise SpecError(f"{quote(text)} {_why_not(text)}")
    year, month, day, hour, minute, second = (int(each or 0) for each in found.groups()[:6])
    fraction, sign, hours, minutes = found.groups()[6:]
    try:
        offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
        zone = timezone(-offset if sign == "-" else offset)
        moment = datetime(year, month, day, hour, minute, second, tzinfo=zone)
    except ValueError as error:
        reason = str(error).partition(" representing")[0]
        raise SpecError(f"{quote(text)} does not exist: {reason}; correct it") from None
    whole = (moment - _EPOCH) // timedelta(milliseconds=1)
    whole += (int((fraction or "").ljust(9, "0")) + 500_000) // 10**6
    if not FIRST_DAY * DAY <= whole < (LAST_DAY + 1) * DAY:
        raise SpecError(f"{quote(text)} is outside the years 1 to 9999 in UTC; correct it")
    return WrittenMoment(whole, "millisecond" if fraction else "second" if found[4] else "date")
