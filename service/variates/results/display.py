"""Small tables, as text for a prompt or a terminal and as HTML for a notebook."""

import html
import math
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

GAP = "..."
"""Stands for what is left out."""

_LONGEST_LINE = 100
_LONGEST_CELL = 40
_ENTRIES_OF_A_LIST = 4
_SOME_POINTS = 6


class Section(NamedTuple):
    """A caption, and any table under it. The first `names` columns are aligned to the left."""

    caption: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    names: int = 1


def shortened(text: str, longest: int = _LONGEST_CELL) -> str:
    return text if len(text) <= longest else text[: longest - len(GAP)] + GAP


def cell(value: Any, digits: int = 6, entries: int = _ENTRIES_OF_A_LIST) -> str:
    """A number, a label or a null, or the ends of a list of them."""
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        shown = (
            GAP if i is None else cell(value[i], min(digits, 4)) for i in ends(len(value), entries)
        )
        return f"[{', '.join(shown)}]"
    if value is None or value != value:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return shortened(str(value))
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"


def to_its_error(value: float | None, error: float | None) -> str:
    """With its digits down to the second of the error, since the rest are noise."""
    if value is None or not error or error < 1e-15 * abs(value):
        return cell(value, 10 if value and abs(value) > 1 else 6)
    place = math.floor(math.log10(error)) - 1
    digits = math.floor(math.log10(max(abs(value), error))) - place + 1
    if place >= -8 and abs(value) < 1e12 and digits <= 15:
        return f"{value:z.{max(0, -place)}f}"
    return f"{value:.{min(digits, 17) - 1}e}"


def ends(count: int, most: int) -> list[int | None]:
    """The places to show: all, or the first few and the last few with None between."""
    if count <= most:
        return list(range(count))
    return [*range(most // 2), None, *range(count - (most - 1) // 2, count)]


def some_points(count: int) -> tuple[list[int], str]:
    """Evenly spaced places in a series, with both its ends, and words that say so."""
    if count <= 2 * _SOME_POINTS:
        return list(range(count)), ""
    places = [round(k * (count - 1) / (_SOME_POINTS - 1)) for k in range(_SOME_POINTS)]
    return places, f", at {_SOME_POINTS} of {count:,} points"


def _printable(text: str) -> str:
    """A label's line breaks and escape codes are shown, and not obeyed."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _width(text: str) -> int:
    spacing = (letter for letter in text if not unicodedata.combining(letter))
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in spacing)


def _parts(widths: Sequence[int], repeated: int) -> Iterable[list[int]]:
    """The columns in groups that fit a line. Each starts with those that say what a row is."""
    part = list(range(min(repeated + 1, len(widths))))
    for column in range(len(part), len(widths)):
        if sum(widths[each] + 2 for each in part) + widths[column] > _LONGEST_LINE:
            yield part
            part = list(range(repeated))
        part.append(column)
    yield part


def _lines(section: Section) -> Iterable[str]:
    if section.caption:
        yield _printable(section.caption)
    table = [[_printable(text) for text in row] for row in (section.header, *section.rows) if row]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]

    def padded(text: str, column: int) -> str:
        room = " " * (widths[column] - _width(text))
        return text + room if column < section.names else room + text

    for number, part in enumerate(_parts(widths, max(1, section.names))):
        if number:
            yield ""
        for row in table:
            yield "  ".join(padded(row[column], column) for column in part).rstrip()


def as_text(sections: Iterable[Section]) -> str:
    return "\n\n".join("\n".join(_lines(section)) for section in sections)


def _markup(section: Section) -> str:
    def escaped(text: str) -> str:
        """A notebook reads text between dollars as mathematics, unless they are in two elements."""
        return html.escape(_printable(text)).replace("$", "<span>$</span>")

    def row(texts: Sequence[str], tag: str) -> str:
        sides = ["left"] * section.names + ["right"] * len(texts)
        cells = (
            f'<{tag} style="text-align: {side}">{escaped(text)}</{tag}>'
            for text, side in zip(texts, sides, strict=False)
        )
        return f"<tr>{''.join(cells)}</tr>"

    caption = f"<p>{escaped(section.caption)}</p>" if section.caption else ""
    head = f"<thead>{row(section.header, 'th')}</thead>" if section.header else ""
    body = "".join(row(texts, "td") for texts in section.rows)
    return caption + (f"<table>{head}<tbody>{body}</tbody></table>" if head or body else "")


def as_html(sections: Iterable[Section]) -> str:
    return f"<div>{''.join(map(_markup, sections))}</div>"
