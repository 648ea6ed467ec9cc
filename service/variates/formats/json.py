"""JSON, as one document, and NDJSON, as a line for each item."""

from collections.abc import Iterator, Mapping
from itertools import starmap
from typing import Any

import numpy as np
import orjson

from variates.drawing.jobs import Job
from variates.formats.base import Chunk, Format, numbers_per_block, numbers_per_piece
from variates.formats.cells import cells_of
from variates.formats.objects import Objects, outline_of_items, outline_of_values


def _objects(job: Job, lines: bool) -> Iterator[tuple[bytes | memoryview, int]]:
    terminator, layout = b"\n" if lines else b",", job.columns
    if job.is_bare:
        outline = outline_of_values(layout, *((b'{"value":', b"}\n") if lines else (b"", b",")))
    else:
        outline = outline_of_items(layout, job.field == "process", terminator)
    objects = Objects(outline, layout, job.sampler.fixed_points)
    for indices, block in job.rows(numbers_per_block(job.columns)):
        yield from objects.write(indices, block) if len(block) else [(b"", 0)]


def _of_unknown_count(job: Job, lines: bool) -> Iterator[tuple[bytes | memoryview, bool]]:
    """The last comma is held back, until it is known that another row follows."""
    comma = b""
    for piece, completed in _objects(job, lines):
        if lines or not piece:
            yield piece, False
        else:
            yield comma + (piece[:-1] if completed else piece), False
            comma = b"," * bool(completed)
    yield b"", True


def _items(job: Job, lines: bool) -> Iterator[tuple[bytes | memoryview, bool]]:
    """Pieces of the items' text, as lines or with commas between, and whether each is the last."""
    left = job.count
    if not left:
        yield b"", True
    elif job.unnesting:
        yield from _of_unknown_count(job, lines)
    elif job.plain:
        cells = cells_of(job.plain.domain)
        for first, count in job.spans(numbers_per_piece(job.layout)):
            job.fill(first, values := np.empty((count, *job.plain.domain.shape)))
            left -= count
            write = cells.lines if lines else cells.continued if left else cells.joined
            yield write(values), not left
    else:
        for piece, completed in _objects(job, lines):
            left -= completed
            yield piece if left or lines else piece[:-1], not left


def _json(job: Job) -> Iterator[Chunk]:
    name = b"paths" if job.field == "process" else b"values"
    lead = b'{"meta":%s,"%s":[' % (orjson.dumps(job.meta), name)
    for text, last in _items(job, lines=False):
        yield Chunk(b"".join([lead, text, b"]}" * last]) if lead or last else text, last)
        lead = b""


def _ndjson(job: Job) -> Iterator[Chunk]:
    return starmap(Chunk, _items(job, lines=True))


def _ndjson_failure(problem: Mapping[str, Any], before: bytes) -> bytes:
    fresh_line = b"" if before.endswith(b"\n") else b"\n"
    return fresh_line + orjson.dumps({"error": problem}) + b"\n"


JSON = Format("json", "application/json", _json)
NDJSON = Format("ndjson", "application/x-ndjson", _ndjson, _ndjson_failure)
