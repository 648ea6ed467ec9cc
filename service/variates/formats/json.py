"""JSON, as one document, and NDJSON, as a line for each item."""

from collections.abc import Iterator, Mapping
from itertools import starmap
from typing import Any

import orjson

from variates.core.arrays import SMALL_BLOCK
from variates.core.results import Meta
from variates.drawing.jobs import PathsJob, VariatesJob
from variates.formats.base import Chunk, Format
from variates.formats.cells import Cells
from variates.formats.path_records import PathRecords


def _opening(meta: Meta, name: bytes) -> bytes:
    return b'{"meta":%s,"%s":[' % (orjson.dumps(meta), name)


def _json_variates(job: VariatesJob) -> Iterator[Chunk]:
    cells, lead = Cells(job.domain), _opening(job.meta, b"values")
    if not job.count:
        yield Chunk(lead + b"]}", last=True)
    for first, values in job.blocks(2 * SMALL_BLOCK):
        last = first + len(values) == job.first + job.count
        yield Chunk(b"".join([lead, cells.joined(values), b"]}" if last else b""]), last)
        lead = b","


def _ndjson_variates(job: VariatesJob) -> Iterator[Chunk]:
    cells = Cells(job.domain)
    if not job.count:
        yield Chunk(b"", last=True)
    for first, values in job.blocks(2 * SMALL_BLOCK):
        lines = cells.wrapped(values, b'{"value":', b"}\n")
        yield Chunk(lines, first + len(values) == job.first + job.count)


def _records(job: PathsJob, terminator: bytes) -> Iterator[tuple[bytes, bool]]:
    records, left = PathRecords(job.layout, terminator), job.count
    if not left:
        yield b"", True
    for first, block in job.blocks(SMALL_BLOCK):
        for text, completed in records.write(first, block):
            left -= completed
            yield text, not left


def _json_paths(job: PathsJob) -> Iterator[Chunk]:
    lead = _opening(job.meta, b"paths")
    for text, last in _records(job, b","):
        yield Chunk(lead + text[:-1] + b"]}" if last else lead + text, last)
        lead = b""


def _ndjson_paths(job: PathsJob) -> Iterator[Chunk]:
    return starmap(Chunk, _records(job, b"\n"))


def _ndjson_failure(problem: Mapping[str, Any], before: bytes) -> bytes:
    fresh_line = b"" if before.endswith(b"\n") else b"\n"
    return fresh_line + orjson.dumps({"error": problem}) + b"\n"


JSON = Format("json", "application/json", _json_variates, _json_paths)
NDJSON = Format("ndjson", "application/x-ndjson", _ndjson_variates, _ndjson_paths, _ndjson_failure)
