"""Text that parses as one thing, and that a person very likely wrote for another.

Percentages, dates, ranges and grouped digits are all valid arithmetic. What nobody can have meant
is refused, and the rest keeps its value and gets a warning.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from variates.core.errors import quote
from variates.expressions.tokens import Token, fault_at

PERCENT = "% gives a remainder; write a percentage as a decimal, as in 0.2 for 20%"
NO_COMMAS = "write a number with a decimal point and no comma"

_YEAR, _PART, _START, _END = r"(?:19|20|21)\d\d", r"(?:[0-2]?\d|3[01])", r"(?<![\w.])", r"(?![\w.])"
_DATE = re.compile(
    rf"""{_START}(?:
        {_YEAR}([-/]){_PART}\1{_PART}
      | {_PART}([-/]){_PART}\2{_YEAR}
      | (?!1/(?:12|24)/){_PART}/{_PART}/\d\d  # 1/24/60 is a minute, in days
      | {_YEAR}[-/]0\d | 0\d[-/]{_YEAR}
    ){_END}""",
    re.VERBOSE | re.ASCII,
)
_PADDED = re.compile(r"(?<!\d)0\d")
_RANGE = re.compile(r"\s*(\d+(?:\.\d+)?)-(\d+(?:\.\d+)?)\s*", re.ASCII)
_GROUP = re.compile(r"\d{3}(\.\d*)?", re.ASCII)


class Misreading(NamedTuple):
    position: int
    detail: str
    certain: bool = False
    """Whether nobody can have meant what the text says."""


def _touch(left: Token, right: Token) -> bool:
    return left.position + len(left.text) == right.position


def _percentages(tokens: Sequence[Token]) -> Iterator[Misreading]:
    """`x%2` and `7 % -3` are remainders. `20% - 50` is not."""
    for before, sign, after, following in zip(*(tokens[i:] for i in range(4)), strict=False):
        if sign.text != "%":
            continue
        is_written = before.kind == "number"
        if after.text in ("+", "-"):
            stands_apart = not _touch(after, following)
            if stands_apart or after.text == "+" or (is_written and _touch(before, sign)):
                yield Misreading(sign.position, PERCENT, stands_apart and _touch(before, sign))
        elif is_written and _touch(before, sign) and not _touch(sign, after):
            yield Misreading(sign.position, PERCENT)


def _dates_and_ranges(text: str, tokens: Sequence[Token]) -> Iterator[Misreading]:
    numbers = {token.position for token in tokens if token.kind == "number"}
    for date in _DATE.finditer(text):
        if date.start() + 1 in numbers:
            detail = (
                f"{quote(date[0])} looks like a date, but is arithmetic; write date('2026-01-05'), "
                "or put spaces around the signs if it is arithmetic"
            )
            yield Misreading(date.start() + 1, detail, bool(_PADDED.search(date[0])))
    if (ends := _RANGE.fullmatch(text)) and float(ends[1]) < float(ends[2]):
        detail = (
            f"{quote(text)} looks like a range, but is a subtraction; for a range, use a law "
            "such as uniform with low and high, or put spaces around the minus if it is one"
        )
        yield Misreading(ends.start(1) + 1, detail)


def _calls(tokens: Sequence[Token]) -> Iterator[tuple[str, list[int]]]:
    """Each call or list: the token before it, and the places of its brackets and its own commas."""
    opened: list[list[int]] = []
    for place, token in enumerate(tokens):
        if token.text in ("(", "["):
            opened.append([place])
        elif token.text in (",", ")", "]") and opened:
            opened[-1].append(place)
            if token.text != ",":
                marks = opened.pop()
                yield tokens[marks[0] - 1].text, marks


def joins_digits(before: Token, comma: Token, after: Token) -> bool:
    return (
        comma.text == ","
        and before.text.isdigit()
        and after.kind == "number"
        and _touch(before, comma)
        and _touch(comma, after)
    )


def _commas_in_numbers(tokens: Sequence[Token]) -> Iterator[Misreading]:
    """Only `min` and `max` take any number of arguments, so elsewhere the count gives it away."""
    for name, marks in _calls(tokens):
        commas = marks[1:-1]
        spaced = any(not _touch(*tokens[place : place + 2]) for place in commas)
        lone_numbers = sum(
            end == start + 2 and tokens[start + 1].kind == "number"
            for start, end in pairwise(marks)
        )
        for place in commas:
            before, comma, after = tokens[place - 1 : place + 2]
            if not joins_digits(before, comma, after):
                continue
            grouped = len(before.text) <= 3 and _GROUP.fullmatch(after.text)
            odd = spaced or (lone_numbers > 1 and (grouped or before.text == "0"))
            certain = bool(grouped and after.text.startswith("0"))
            if certain or (name in ("min", "max") and len(commas) > 1 and odd):
                shown = quote(f"{before.text},{after.text}")
                detail = f"the comma in {shown} separates two arguments; {NO_COMMAS}"
                yield Misreading(comma.position, f"{detail}, or put a space after it", certain)


def misreadings(text: str, tokens: Sequence[Token]) -> list[Misreading]:
    found = [*_dates_and_ranges(text, tokens)]
    found += _percentages(tokens) if "%" in text else ()
    found += _commas_in_numbers(tokens) if "," in text else ()
    return found


def refuse_misreadings(text: str, tokens: Sequence[Token]) -> None:
    for position, detail, certain in misreadings(text, tokens):
        if certain:
            raise fault_at(position, detail)
