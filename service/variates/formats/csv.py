"""CSV: a row for each item or, if there are series, for each of its points."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from variates.core.arrays import Ints
from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, Domain
from variates.core.errors import SpecError
from variates.core.unnesting import without_objects
from variates.drawing.jobs import Job
from variates.formats.base import (
    Chunk,
    Format,
    mark_last,
    numbers_per_block,
    numbers_per_piece,
    refuse_nested,
    rows_per_piece,
)
from variates.formats.csv_cells import csv_column
from variates.spelling.template import Column, Template
from variates.streams.source import owners_of


def _header(domains: Mapping[str, Domain]) -> bytes:
    columns = [
        f"{name}_{i}" if domain.width else name
        for name, domain in domains.items()
        for i in range(domain.width or 1)
    ]
    if len(set(columns)) < len(columns):
        twice = Counter(columns).most_common(1)[0][0]
        detail = f"in CSV, a variable and a vector's component would both be {twice}"
        raise SpecError(f"{detail}; rename one, or leave one out of the fields", "fields")
    return ",".join(columns).encode() + b"\n"


def _row(domains: Mapping[str, Domain]) -> Template:
    """A null is an empty cell, or one for each component."""
    parts: list[bytes | Column] = []
    for domain in domains.values():
        parts += [b",", csv_column(domain)] * (domain.width or 1)
    return Template([*parts[1:], b"\n"], null=b"")


def _lines(
    row: Template, layout: Layout, indices: Ints, block: Block, step: int
) -> Iterator[memoryview]:
    of_items = [indices.astype(np.float64), *map(block.field, layout.outcomes)]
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
    layout = Layout(job.columns.series, without_objects(job.columns.outcomes))
    refuse_nested(layout.outcomes, "CSV", can_unnest=not job.unnesting)
    domains = {"index": INTEGER, **layout.domains}
    row, step = _row(domains), rows_per_piece(layout)
    points = max(1, numbers_per_piece(layout) // int(layout.numbers(1) + 1))

    def pieces() -> Iterator[memoryview]:
        for indices, block in job.rows(numbers_per_block(layout)):
            if not len(block):
                yield memoryview(b"")
            for start in range(0, len(block), step):
                some = slice(start, start + step)
                yield from _lines(row, layout, indices[some], block[some], points)

    return mark_last(_header(domains), pieces())


CSV = Format("csv", "text/csv", _write)
