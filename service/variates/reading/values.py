"""Reading numbers, labels and names as people send them."""

import math
import numbers
import re
from decimal import Decimal
from typing import Any

from variates.core.arrays import MAX_INTEGER
from variates.core.errors import SpecError, quote

MAX_LABEL_LENGTH = 256
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
_NUMBER_WITH_COMMA = re.compile(r"[+-]?\d[\d.]*,[\d,.]+", re.ASCII)
_LONGEST_NUMBER = 400


def looks_like_number(text: str) -> bool:
    return len(text) <= _LONGEST_NUMBER and _NUMBER.fullmatch(text.strip()) is not None


def has_decimal_comma(text: str) -> bool:
    return _NUMBER_WITH_COMMA.fullmatch(text[:_LONGEST_NUMBER].strip()) is not None


def to_real(value: Any) -> float:
    """A finite float, from a number or from text that spells one."""
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, str):
        if has_decimal_comma(value):
            raise SpecError(f"write {quote(value)} with a decimal point and no comma")
        readable = looks_like_number(value)
    else:
        readable = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    if not readable:
        raise SpecError(f"must be a number, not {quote(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise SpecError(f"must be a finite number below 1.8e308 in size, not {quote(value)}")
    return number


def to_whole(value: Any) -> int:
    """An integer, which may be spelt `1e6`, `3.0` or as text."""
    if type(value) is int:
        return value
    number = to_real(value)
    exact = Decimal(value.strip()) if isinstance(value, str) else value
    if exact != int(exact):
        raise SpecError(f"must be a whole number, not {number!r}")
    return int(exact)


def to_text(value: str, longest: int) -> str:
    """Text that every format can carry."""
    if len(value) > longest:
        raise SpecError(f"has {len(value):,} characters; shorten it to {longest:,} or fewer")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise SpecError("holds half of a surrogate pair; send valid Unicode text") from None
    return str(value)


def to_value(value: Any) -> int | float | str:
    """A number or a label. Text stays text, and a whole number becomes an integer."""
    if isinstance(value, str):
        return to_text(value, MAX_LABEL_LENGTH)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise SpecError(f"must be a number or a text label, not {quote(value)}")
    number = to_real(value)
    if isinstance(value, numbers.Integral) and int(value) != int(number):
        raise SpecError("an integer above 2^53 would lose digits; send it as text")
    return int(number) if number.is_integer() and abs(number) <= MAX_INTEGER else number


def to_name(value: Any) -> Any:
    """A type's or method's name, whatever its case, surrounding spaces and separators."""
    return re.sub(r"[\s-]+", "_", value.strip().lower()) if isinstance(value, str) else value
