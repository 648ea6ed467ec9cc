"""JSON, as one document, and NDJSON, as a line for each item."""

from collections.abc import Iterator, Mapping
from typing import Any

import orjson

from variates.core.results import Meta
from variates.drawing.jobs import PathsJob, VariatesJob
from variates.formats.base import Chunk, Format
from variates.formats.cells import Cells
from variates.formats.path_records import PathRecords
from variates.formats.splice import splice


def _opening(meta: Meta, name: bytes) -> bytes:
    return b'{"meta":%s,"%s":[' % (orjson.dumps(meta), name)


def _json_variates(job: VariatesJob) -> Iterator[Chunk]:
    cells, lead = Cells(job.domain), _opening(job.meta, b"values")
    if not job.count:
        yield Chunk(lead + b"]}", last=True)
    for first, values in job.blocks():
        last = first + len(values) == job.first + job.count
        yield Chunk(b"".join([lead, cells.joined(values), b"]}" if last else b""]), last)
        lead = b","


def _ndjson_variates(job: VariatesJob) -> Iterator[Chunk]:
    cells = Cells(job.domain)
    if not job.count:
        yield Chunk(b"", last=True)
    for first, values in job.blocks():
        if job.domain.kind != "label" and job.domain.width is None:  # every comma ends an item
            inner = bytes(cells.joined(values)).replace(b",", b'}\n{"value":')
            lines = b"".join([b'{"value":', inner, b"}\n"])
        else:
            lines = splice([b'{"value":', cells.each(values), b"}\n"], len(values))[0].tobytes()
        yield Chunk(lines, first + len(values) == job.first + job.count)


def _records(job: PathsJob, terminator: bytes) -> Iterator[Chunk]:
    records, left = PathRecords(job.layout, terminator), job.count
    if not left:
        yield Chunk(b"", last=True)
    for first, block in job.blocks():
        for text, completed in records.write(first, block):
            left -= completed
            yield Chunk(text, last=not left)


def _json_paths(job: PathsJob) -> Iterator[Chunk]:
    lead = _opening(job.meta, b"paths")
    for text, last in _records(job, b","):
        yield Chunk(lead + text[:-1] + b"]}" if last else lead + text, last)
        lead = b""


def _ndjson_paths(job: PathsJob) -> Iterator[Chunk]:
    return _records(job, b"\n")


def _ndjson_failure(problem: Mapping[str, Any], before: bytes) -> bytes:
    fresh_line = b"" if before.endswith(b"\n") else b"\n"
    return fresh_line + orjson.dumps({"error": problem}) + b"\n"


JSON = Format("json", "application/json", _json_variates, _json_paths)
NDJSON = Format("ndjson", "application/x-ndjson", _ndjson_variates, _ndjson_paths, _ndjson_failure)
