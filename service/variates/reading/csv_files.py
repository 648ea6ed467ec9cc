"""Finding the table in a CSV file, as people save one: its encoding, delimiter, header and rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import islice, zip_longest

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.core.errors import SpecError, quote
from variates.core.limits import Limits
from variates.reading.columns import Conventions, TextCells, are_codes
from variates.reading.spellings import MISSING, mark_shown_by, moment_in, numeral_in
from variates.reading.values import looks_like_number

Row = list[str]
Columns = list[Floats | TextCells]
Scanner = Callable[[memoryview, int, str, list[bool]], Columns | None]
"""A quicker reader for clean rows, which gives None if they are not. It is compiled, and so lives
in a higher layer. It takes them, their count, the delimiter, and which columns are numbers."""

_HEAD_ROWS, _HEAD_SIZE, _MOST_TITLES = 120, 2**18, 30
_TAIL_SIZE, _ROWS_AT_ONCE, _LONG_FILE = 2**16, 4096, 2**12
_BYTES_PER_CELL = 70.0
_NO_DELIMITER, _END = "\x1f", "\x00end"
_STATED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_TOTAL = re.compile(
    r"(grand |sub-? ?|overall )?(totals?|totaal|totale|totalt|sum|summe|summa|gesamt(summe)?|"
    r"insgesamt|suma|somme|razem|итого|合计|合計)( [^\W\d]+| \(.*\))?\s*:?|(average|mean)\s*:?",
    re.IGNORECASE,
)
_OTHER_FORMATS = {b"PK\x03\x04": "a workbook or a zip file", b"\xd0\xcf\x11\xe0": "a workbook"}
_OTHER_FORMATS |= {b"\x1f\x8b": "compressed", b"PAR1": "a Parquet file", b"%PDF": "a PDF file"}


def folded(name: str) -> str:
    """A column's name, whatever its case, spaces and separators."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


def decode(content: bytes) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark, or else Windows-1252."""
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise SpecError(f"is {what}, and not a CSV file; save it as CSV")
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif (head := content[:200]).count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise SpecError(f"is not valid {encoding.upper()} text; save it as UTF-8") from None
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


def _is_value(cell: str) -> bool:
    return bool(numeral_in(cell) or moment_in(cell.strip()))


def _delimiter_of(head: str, conventions: Conventions) -> str:
    lines = [line for line in _QUOTED.sub('"', head).split("\n")[:_HEAD_ROWS] if line.strip()]
    counts = {mark: sum(mark in line.strip(" ") for line in lines) for mark in "\t;|,"}
    later = "\n".join(lines[len(lines) // 2 :])
    only_in_numbers = not re.search(r"(?<!\d),|,(?!\d)", later)
    for mark in "\t;|":
        if mark in later and (only_in_numbers or counts[mark] >= counts[","]):
            return mark
    words = [
        i for i, line in enumerate(lines) if not numeral_in(line) and line.lower() not in MISSING
    ]
    numbers = lines[words[-1] + 1 :] if words else lines
    if not any("," in line for line in numbers):
        header_only = words and words[-1] == len(lines) - 1 and "," in lines[-1]
        return "," if header_only or (counts[","] > len(lines) / 2) else _NO_DELIMITER
    # Such lines as 1,5 hold one number or two.
    headed = bool(words) and len(words) <= len(numbers) + 1
    if words and not headed:
        return ","
    if conventions.decimal == "," or not all("," in line for line in numbers):
        return _NO_DELIMITER
    if headed or conventions.decimal:
        return "," if not headed or "," in lines[words[-1]] else _NO_DELIMITER
    raise SpecError(
        f'a line such as {quote(numbers[0])} is ambiguous; give "decimal": "," if it is one '
        'number, or "decimal": "." if it is two, or else add a header'
    )


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _header_of(head: list[Row], wanted: Collection[str]) -> tuple[int, bool]:
    """The place of the table's first row, and whether that row is a header."""
    places = [place for place, row in enumerate(head) if _filled(row)]
    later = [head[place] for place in places[len(places) // 2 :]]
    usual = Counter(map(_filled, later)).most_common(1)[0][0]
    # A frame's index is saved under no name.
    sizes = {p: _filled(head[p]) + (len(head[p]) == 2 and not head[p][0]) for p in places}
    wide = [place for place in places[:_MOST_TITLES] if sizes[place] >= min(2, usual)]
    if not wide:
        return places[0], True
    named = [p for p in wide if any(folded(cell) in wanted for cell in head[p])]
    numeric = [
        index
        for index, cells in enumerate(zip_longest(*later, fillvalue=""))
        if 2 * sum(map(_is_value, cells)) > sum(c.strip().lower() not in MISSING for c in cells)
    ]

    def is_data(place: int) -> bool:
        cells = [cell for index, cell in enumerate(head[place]) if index in numeric]
        valued = len(cells) == len(numeric) and 2 * _filled(head[place]) > usual
        return valued and 2 * sum(map(_is_value, cells)) > len(cells)

    # What comes before a blank row is a title, unless the table's own header is among it.
    first = next((place for place in wide if is_data(place)), None)
    if first is not None and first == wide[0] and len(wide) > 1 and not is_data(wide[1]):
        first = next((place for place in wide[1:] if is_data(place)), first)
    above = [place for place in wide if first is None or place < first]
    if named := [p for p in named if p in above] or [p for p in named if p == wide[0]]:
        return max(named, key=lambda place: _filled(head[place])), True
    if first is None:  # all are labels, and a name does not recur in its own column
        fullest = max(_filled(head[place]) for place in above)
        above = [place for place in above if _filled(head[place]) >= fullest - (fullest > 2)]
        start = above[1] if usual == 1 and len(above) > 1 and above[1] > above[0] + 1 else above[0]
        recurs = any(
            a == b != ""
            for row in head[start + 1 :]
            for a, b in zip(head[start], row, strict=False)
        )
        return start, not recurs
    above = [p for p in above if any(cell.strip().lower() not in MISSING for cell in head[p])]
    if not above:
        return wide[0], False
    fullest = max(_filled(head[place]) for place in above)
    above = [place for place in above if _filled(head[place]) == fullest]
    above = [place for place in above if not any(map(_is_value, head[place]))] or above
    if usual == 1:
        return above[-1], True
    return max(p for p in above if p == above[0] or p - 1 not in above), True


class CsvFile:
    """Its `columns` hold cells of text, or numbers where nothing in them needed a second look."""

    def __init__(
        self,
        content: bytes | str,
        conventions: Conventions,
        wanted: Collection[str],
        limits: Limits,
        scan: Scanner | None,
    ) -> None:
        """`wanted` are names that the header is expected to hold."""
        meter.charge(2.0 * len(content))
        text = (content if isinstance(content, str) else decode(content)).lstrip("\ufeff")
        text = re.sub(r"\r+\n?", "\n", text.replace("\r\n", "\n")) if "\r" in text else text
        text = text.rstrip().removesuffix("```") if text.startswith("```") else text
        self._text, self._limits = text.rstrip("\x1a\x00"), limits
        self._start, self._first_line = 0, 1
        if "\x00" in self._text:
            raise SpecError("is not text; save it as a CSV file")
        if stated := _STATED_DELIMITER.match(self._text):
            self._start, self._first_line = stated.end(), 2
        beginning = self._text[self._start : self._start + _HEAD_SIZE]
        self._delimiter = stated[1] if stated else _delimiter_of(beginning, conventions)
        if self._delimiter in '" ':
            raise SpecError("its sep= line must give a comma, a semicolon or a tab")
        numbered = list(islice(self._numbered_rows(_HEAD_SIZE), _HEAD_ROWS))
        if not any(_filled(row) for _, row in numbered):
            raise SpecError("has no rows; give a list of numbers, or the text of a CSV file")
        head = [row for _, row in numbered]
        first, headed = _header_of(head, set(map(folded, wanted)))
        self.titles = [row[0].strip() for row in head[:first] if _filled(row)]
        """What stood above the table."""
        body = [row for row in head[first + headed :] if _filled(row)]
        self._width = len(head[first]) if headed else max(map(len, body))
        self.names = [cell.strip() for cell in head[first]] if headed else [""] * self._width
        line = numbered[first + headed][0] if first + headed < len(head) else None
        for _ in range(line - self._first_line if line else 0):
            self._start = self._text.index("\n", self._start) + 1
        self._start, self._first_line = (self._start, line) if line else (len(self._text), 0)
        shown = mark_shown_by(numeral_in(cell) for row in body for cell in row)
        self.conventions = conventions._replace(shown=shown, delimiter=self._delimiter)
        quickly = (
            self._read_plainly(content, body, scan) if scan and len(text) > _LONG_FILE else None
        )
        self.columns = quickly or self._read_as_text()
        self._refuse_a_total()

    def _numbered_rows(self, size: int | None = None) -> Iterator[tuple[int, Row]]:
        """Each row of the body, or of about so many characters of it, after its line's number."""
        stop = self._text.find("\n", self._start + size) if size else -1
        text = (
            self._text[self._start : stop] if stop > 0 else self._text[self._start :] + f"\n{_END}"
        )
        spaced = self._delimiter != _NO_DELIMITER
        reader = csv.reader(io.StringIO(text), delimiter=self._delimiter, skipinitialspace=spaced)
        line, unclosed = (
            self._first_line,
            "has a quote that is never closed; remove it, or close it",
        )
        try:
            for row in reader:
                if row and row[-1].endswith(_END):
                    if row != [_END]:
                        raise SpecError(f"line {line} {unclosed}")
                    return
                yield line, row
                line = self._first_line + reader.line_num
        except csv.Error:
            raise SpecError(f"line {line} {unclosed}, or else a huge cell") from None

    def _body(self) -> Iterator[tuple[int, Row]]:
        return (pair for pair in self._numbered_rows() if "".join(pair[1]).strip())

    def line_of(self, row: int) -> int:
        return next(islice(self._body(), row, None))[0]

    def _read_plainly(self, given: bytes | str, sample: list[Row], scan: Scanner) -> Columns | None:
        """If the first rows are whole, and their numbers are written as a program writes them."""
        if not (self.conventions.has_plain_points and self._delimiter.isascii()):
            return None
        if {*map(len, sample)} != {self._width}:
            return None
        plain = [
            all(looks_like_number(cell) or cell in ("", "NA") for cell in cells)
            and not are_codes(cells)
            for cells in zip(*sample, strict=True)
        ]
        same = isinstance(given, bytes) and len(given) == len(self._text) and self._text.isascii()
        if isinstance(given, bytes) and same and given.endswith(b"\n") and b"\r" not in given:
            content = memoryview(given)[self._start :]  # which saves copying it twice
        else:
            content = memoryview(f"{self._text[self._start :]}\n".encode(errors="replace"))
        parts = np.array_split(np.frombuffer(content, np.uint8), 1 + len(content) // 2**18)
        rows = sum(int(np.count_nonzero(part == ord("\n"))) for part in parts)
        if (rows - 1) * self._width > self._limits.max_cells:
            return None  # many may be blank
        meter.reserve(8.0 * rows * self._width)
        return scan(content, rows, self._delimiter, plain)

    def _read_as_text(self) -> Columns:
        columns: list[list[str]] = [[] for _ in range(self._width)]
        body = self._body()
        while batch := list(islice(body, 1 + _ROWS_AT_ONCE // (1 + self._width // 8))):
            meter.charge(len(batch) * (500.0 + 100 * self._width))
            cells_so_far = (len(columns[0]) + len(batch)) * self._width
            self._limits.enforce("max_cells", cells_so_far, "send fewer rows or columns")
            meter.reserve(_BYTES_PER_CELL * len(batch) * self._width)
            for line, row in batch:
                if len(row) > self._width and _filled(row[self._width :]):
                    raise SpecError(
                        f"line {line} has {len(row)} cells, but the table has {self._width} "
                        f"columns; put quotes around a value that holds {quote(self._delimiter)}"
                    )
                row += [""] * (self._width - len(row))
            for column, cells in zip(
                columns, zip(*(row for _, row in batch), strict=False), strict=False
            ):
                column += cells
        return [TextCells.of(cells) for cells in columns]

    def _refuse_a_total(self) -> None:
        """In the last row, or above a note or two. A label that other rows have is no total."""
        tail = self._text[max(self._start, len(self._text) - _TAIL_SIZE) :]
        rows = csv.reader(tail.split("\n")[1:], delimiter=self._delimiter, skipinitialspace=True)
        for back, row in enumerate([row for row in rows if _filled(row)][:-4:-1], 1):
            for place, word in enumerate(map(str.strip, row[: self._width])):
                if _TOTAL.fullmatch(word) and isinstance(cells := self.columns[place], TextCells):
                    words, codes = cells.distinct
                    if word in words and np.count_nonzero(codes == words.index(word)) == 1:
                        raise SpecError(
                            f"line {self.line_of(len(cells) - back)} is labelled {quote(word)}, so "
                            "it seems to be a total and not an observation; delete that row"
                        )
            if _filled(row) > 1:
                return
