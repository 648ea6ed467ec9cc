"""CSV: a row for each item or, if there are series, for each of its points."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from variates.core.arrays import SMALL_BLOCK, Ints
from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, Domain, Label
from variates.core.errors import SpecError
from variates.drawing.jobs import Job
from variates.formats.base import Chunk, Format, mark_last, numbers_per_piece, rows_per_piece
from variates.formats.cells import column_of
from variates.formats.template import Column, Template
from variates.reading.values import looks_like_number
from variates.streams.source import owners_of

_FORMULA_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def _spell(label: Label) -> bytes:
    """Text is quoted, and gets an apostrophe if a spreadsheet would run it."""
    if not isinstance(label, str):
        return repr(label).encode()
    runs = label.lstrip().startswith(_FORMULA_SIGNS) or label.startswith(("\t", "\r", "\n"))
    guard = "'" if runs and not looks_like_number(label) else ""
    return ('"' + guard + label.replace('"', '""') + '"').encode()


def _header(domains: Mapping[str, Domain]) -> bytes:
    columns = [
        f"{name}_{i}" if domain.width else name
        for name, domain in domains.items()
        for i in range(domain.size)
    ]
    if len(set(columns)) < len(columns):
        twice = Counter(columns).most_common(1)[0][0]
        detail = f"in CSV, a variable and a vector's component would both be {twice}"
        raise SpecError(f"{detail}; rename one, or leave one out of the fields", "fields")
    return ",".join(columns).encode() + b"\n"


def _template(domains: Mapping[str, Domain]) -> Template:
    """A null is an empty cell, or one for each component."""
    parts: list[bytes | Column] = []
    for domain in domains.values():
        parts += [b",", column_of(domain, _spell)] * domain.size
    return Template([*parts[1:], b"\n"], null=b"")


def _lines(
    row: Template, layout: Layout, indices: Ints, block: Block, step: int
) -> Iterator[memoryview]:
    of_items = [indices.astype(np.float64), *(block.outcomes[name] for name in layout.outcomes)]
    if not layout.series:
        yield row.write(*of_items).data
        return
    total = int(block.offsets[-1])
    if not total:
        yield memoryview(b"")  # an empty piece still lets the caller pause
    for start in range(0, total, step):
        owners = owners_of(block.offsets, start, stop := min(start + step, total))
        index, *repeated = (column[owners] for column in of_items)
        own = (
            block.shared[name][np.arange(start, stop) - block.offsets[owners]]
            if name in block.shared
            else block.series[name][start:stop]
            for name in layout.series
        )
        yield row.write(index, *own, *repeated).data


def _write(job: Job) -> Iterator[Chunk]:
    domains = {"index": INTEGER, **job.layout.domains}
    row, step = _template(domains), rows_per_piece(job.layout)
    points = max(1, numbers_per_piece(job.layout) // int(job.layout.numbers(1) + 1))

    def pieces() -> Iterator[memoryview]:
        for first, block in job.blocks(SMALL_BLOCK):
            for start in range(0, len(block), step):
                part = block[start : start + step]
                indices = job.indices(first + start, len(part))
                yield from _lines(row, job.layout, indices, part, points)

    return mark_last(_header(domains), pieces())


CSV = Format("csv", "text/csv", _write)
