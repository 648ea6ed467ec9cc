"""CSV: a row for each item or, if there are series, for each of its points."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from variates.core.arrays import SMALL_BLOCK, Floats, Ints
from variates.core.block import Block
from variates.core.domain import INTEGER, Domain, Label
from variates.core.errors import SpecError
from variates.core.reading import looks_like_number
from variates.drawing.jobs import Job
from variates.formats.base import Chunk, Format, mark_last, rows_per_piece
from variates.formats.cells import Cells
from variates.formats.splice import Pieces, splice

_FORMULA_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def _spell(label: Label) -> bytes:
    """Text is quoted, and gets an apostrophe if a spreadsheet would run it."""
    if not isinstance(label, str):
        return repr(label).encode()
    runs = label.lstrip().startswith(_FORMULA_SIGNS) or label.startswith(("\t", "\r", "\n"))
    guard = "'" if runs and not looks_like_number(label) else ""
    return ('"' + guard + label.replace('"', '""') + '"').encode()


def _empty(domain: Domain) -> bytes:
    """A null is an empty cell, or one for each component, in the brackets that a vector has."""
    return b"[%s]" % (b"," * (domain.width - 1)) if domain.width else b""


class _Table:
    def __init__(self, domains: Mapping[str, Domain]) -> None:
        self._domains = {"index": INTEGER, **domains}
        self._cells = {name: Cells(d, _spell, _empty(d)) for name, d in self._domains.items()}
        self.width = sum(domain.size for domain in self._domains.values())

    def header(self) -> bytes:
        columns = [
            f"{name}_{i}" if domain.width else name
            for name, domain in self._domains.items()
            for i in range(domain.size)
        ]
        if len(set(columns)) < len(columns):
            twice = Counter(columns).most_common(1)[0][0]
            detail = f"in CSV, a variable and a vector's component would both be {twice}"
            raise SpecError(f"{detail}; rename one, or leave one out of the fields", "fields")
        return ",".join(columns).encode() + b"\n"

    def column(self, name: str, values: Floats) -> Pieces:
        text, starts, stops = self._cells[name].each(values)
        if self._domains[name].width:  # without the brackets
            return Pieces(text, starts + 1, stops - 1)
        return Pieces(text, starts, stops)


def _rows(columns: list[Pieces]) -> bytes:
    parts: list[bytes | Pieces] = [part for column in columns for part in (b",", column)]
    return splice([*parts[1:], b"\n"], columns[0].starts.size)[0].tobytes()


def _lines(table: _Table, job: Job, indices: Ints, block: Block) -> Iterator[bytes]:
    series, outcomes = job.layout
    of_items = [table.column("index", indices.astype(np.float64))]
    of_items += [table.column(name, block.outcomes[name]) for name in outcomes]
    if not series:
        yield _rows(of_items)
        return
    step, total = max(1, 2 * SMALL_BLOCK // table.width), int(block.offsets[-1])
    for start in range(0, total or 1, step):  # an empty piece still lets the caller pause
        points = np.arange(start, min(start + step, total))
        owners = np.searchsorted(block.offsets, points, side="right") - 1
        index, *repeated = (Pieces(text, a[owners], b[owners]) for text, a, b in of_items)
        own = (
            block.shared[name][points - block.offsets[owners]]
            if name in block.shared
            else block.series[name][start : start + step]
            for name in series
        )
        yield _rows([index, *map(table.column, series, own), *repeated])


def _write(job: Job) -> Iterator[Chunk]:
    table, step = _Table(job.layout.domains), rows_per_piece(job.layout)

    def pieces() -> Iterator[bytes]:
        for first, block in job.blocks(SMALL_BLOCK):
            for start in range(0, len(block), step):
                part = block[start : start + step]
                yield from _lines(table, job, job.indices(first + start, len(part)), part)

    return mark_last(table.header(), pieces())


CSV = Format("csv", "text/csv", _write)
