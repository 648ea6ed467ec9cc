"""CSV: a row for each variate, for each point of a path, or for each path with outcomes only."""

from collections.abc import Iterator, Mapping

import numpy as np

from variates.core.arrays import SMALL_BLOCK, Floats
from variates.core.domain import INTEGER, Domain, Label
from variates.core.reading import looks_like_number
from variates.drawing.jobs import PathsJob, VariatesJob
from variates.formats.base import Chunk, Format, mark_last
from variates.formats.cells import Cells
from variates.formats.splice import Pieces, splice
from variates.processes.block import PathBlock

_FORMULA_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def _spell(label: Label) -> bytes:
    """Text is quoted, and gets an apostrophe if a spreadsheet would run it."""
    if not isinstance(label, str):
        return repr(label).encode()
    runs = label.lstrip().startswith(_FORMULA_SIGNS) or label.startswith(("\t", "\r", "\n"))
    guard = "'" if runs and not looks_like_number(label) else ""
    return ('"' + guard + label.replace('"', '""') + '"').encode()


class _Table:
    def __init__(self, domains: Mapping[str, Domain]) -> None:
        self._domains = {"index": INTEGER, **domains}
        self._cells = {name: Cells(domain, _spell) for name, domain in self._domains.items()}
        self.width = sum(domain.size for domain in self._domains.values())

    def header(self) -> bytes:
        columns = (
            ",".join(f"{name}_{i}" for i in range(domain.width)) if domain.width else name
            for name, domain in self._domains.items()
        )
        return ",".join(columns).encode() + b"\n"

    def column(self, name: str, values: Floats) -> Pieces:
        text, starts, stops = self._cells[name].each(values)
        if self._domains[name].width:  # without the brackets
            return Pieces(text, starts + 1, stops - 1)
        return Pieces(text, starts, np.where(np.isnan(values), starts, stops))

    def indices(self, first: int, count: int) -> Pieces:
        return self.column("index", first + np.arange(count, dtype=np.float64))


def _rows(columns: list[Pieces]) -> bytes:
    parts: list[bytes | Pieces] = [part for column in columns for part in (b",", column)]
    return splice([*parts[1:], b"\n"], columns[0].starts.size)[0].tobytes()


def _variates(job: VariatesJob) -> Iterator[Chunk]:
    table = _Table({"value": job.domain})
    pieces = (
        _rows([table.indices(first, len(values)), table.column("value", values)])
        for first, values in job.blocks(SMALL_BLOCK)
    )
    return mark_last(table.header(), pieces)


def _path_rows(table: _Table, job: PathsJob, first: int, block: PathBlock) -> Iterator[bytes]:
    series, outcomes = job.layout
    of_paths = [table.indices(first, len(block))]
    of_paths += [table.column(name, block.outcomes[name]) for name in outcomes]
    if not series:
        yield _rows(of_paths)
        return
    step, total = max(1, 2 * SMALL_BLOCK // table.width), int(block.offsets[-1])
    for start in range(0, total or 1, step):  # an empty piece still lets the caller pause
        points = np.arange(start, min(start + step, total))
        owners = np.searchsorted(block.offsets, points, side="right") - 1
        index, *repeated = (Pieces(text, a[owners], b[owners]) for text, a, b in of_paths)
        own = (
            block.shared[name][points - block.offsets[owners]]
            if name in block.shared
            else block.series[name][start : start + step]
            for name in series
        )
        yield _rows([index, *map(table.column, series, own), *repeated])


def _paths(job: PathsJob) -> Iterator[Chunk]:
    table = _Table({**job.layout.series, **job.layout.outcomes})
    pieces = (piece for each in job.blocks(SMALL_BLOCK) for piece in _path_rows(table, job, *each))
    return mark_last(table.header(), pieces)


CSV = Format("csv", "text/csv", _variates, _paths)
