"""The Arrow IPC stream: a row for each item, and a record batch for each block.

A block whose labels would make a huge batch is sent as several.

The schema's metadata holds `meta` as JSON and, if every path has the same length, `points`. Labels
are text; where some are numbers, the field's metadata maps their texts to them, as `numbers`.
For rows and paths it also lists every label that the field can have, as `labels`.
A field that is nested, or holds texts or moments, has its whole `type` there instead.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import nanoarrow as na
import numpy as np
import orjson
from nanoarrow.c_array_stream import CArrayStream
from nanoarrow.ipc import StreamWriter

from variates.core import meter
from variates.core.arrays import Floats, Ints
from variates.core.block import Block, empty_column, numbers_before, pieces_within
from variates.core.domain import INTEGER, Domain, label_texts, recode
from variates.drawing.jobs import Job
from variates.formats.base import Chunk, Format, mark_last
from variates.formats.label_sizes import COST_OF_A_LABEL
from variates.results.arrow_nesting import as_json, moment_array, nested_array
from variates.spelling.splice import TextRuns, pieces_of, splice
from variates.spelling.texts import plain_runs

_END_OF_STREAM = b"\xff\xff\xff\xff\x00\x00\x00\x00"
_MOST_TEXT_IN_A_BLOCK = 2**25
_TEXT_IN_A_PART = 2**24
_COPIES_OF_TEXT = 4  # its array, the writer's two, and the batch that is being sent


class _Column:
    def __init__(self, domain: Domain, series: bool, job: Job) -> None:
        self._domain, self._series = domain, series
        if domain.labels:
            meter.charge(COST_OF_A_LABEL * len(domain.labels))
        spelt = dict(zip(spellings := label_texts(domain.labels), domain.labels, strict=True))
        numbers = {text: label for text, label in spelt.items() if not isinstance(label, str)}
        texts = [text.encode() for text in spellings]
        self._labels = pieces_of(texts)
        self.longest = max(map(len, texts), default=0)
        most = max(self.longest, 2 * bool(domain.words)) * 4 * (job.numbers_each + 2**16)
        self._long_text = most >= 2**31
        text = na.large_string() if self._long_text else na.string()
        self._scalar = {"real": na.float64(), "integer": na.int64(), "label": text}[domain.kind]
        if domain.spelling:
            self._scalar = text if domain.words else moment_array(domain, [], None).schema
        self._point = (
            na.fixed_size_list(self._scalar, domain.width) if domain.width else self._scalar
        )
        metadata = {"numbers": orjson.dumps(numbers)} if numbers else {}
        if domain.labels and not job.is_bare:
            metadata["labels"] = orjson.dumps(domain.labels)
        if domain.spelling or domain.holes:
            metadata["type"] = orjson.dumps(as_json(domain))
        whole = na.list_(self._point) if series else self._point
        self.schema = na.Schema(whole, nullable=domain.nullable, metadata=metadata or None)

    def text_before(self, values: Floats, offsets: Ints) -> Ints:
        """The bytes of labels before each item, and then in all."""
        lengths = recode(values, self._labels.stops - self._labels.starts, 0)
        totals = np.append(0, np.cumsum(lengths.sum(axis=1) if values.ndim > 1 else lengths))
        return totals[offsets] if self._series else totals

    def _validity(self, values: Floats) -> Any:
        if not self._domain.nullable:
            return None
        firsts = values.reshape(len(values), math.prod(values.shape[1:]))[:, 0]
        return np.packbits(~np.isnan(firsts), bitorder="little")

    def _texts(self, flat: Floats) -> TextRuns:
        if self._domain.words:
            return plain_runs(self._domain, flat)
        codes, (text, starts, stops) = np.nan_to_num(flat).astype(np.int64), self._labels
        return TextRuns(text, starts[codes], stops[codes])

    def _entries(self, flat: Floats) -> Any:
        domain, buffers = self._domain, [self._validity(flat)]
        if domain.is_moment:
            return moment_array(domain, np.nan_to_num(flat), np.isnan(flat))
        if domain.kind == "label" or domain.words:
            spelt, ends = splice([self._texts(flat)], len(flat))
            buffers += [np.append(0, ends).astype(np.int64 if self._long_text else np.int32), spelt]
        else:
            flat = np.nan_to_num(flat) if domain.nullable else np.ascontiguousarray(flat)
            buffers.append(flat if domain.kind == "real" else flat.astype(np.int64))
        return na.c_array_from_buffers(self._scalar, len(flat), buffers)

    def array(self, values: Floats, offsets: Ints | None = None) -> Any:
        domain = self._domain
        array = self._entries(values.reshape(-1, *domain.shape[bool(domain.width) :]))
        if domain.width:
            validity = None if domain.holes else self._validity(values)
            array = na.c_array_from_buffers(self._point, len(values), [validity], children=[array])
        if offsets is None or not self._series:
            return array
        buffers = [None, offsets.astype(np.int32)]
        return na.c_array_from_buffers(self.schema, offsets.size - 1, buffers, children=[array])


class _NestedColumn:
    def __init__(self, domain: Domain, job: Job) -> None:
        self._domain = domain
        self._leaves = {each: _Column(each, False, job) for each in domain.leaves()}
        self.longest = max(each.longest for each in self._leaves.values())
        metadata = {"type": orjson.dumps(as_json(domain))}
        kind = self.array(empty_column(domain)).schema
        self.schema = na.Schema(kind, nullable=domain.nullable, metadata=metadata)

    def text_before(self, block: Block, _offsets: Ints) -> Ints:
        return self.longest * numbers_before(self._domain, block)

    def array(self, block: Block, _offsets: Ints | None = None) -> Any:
        return nested_array(self._domain, block, lambda each, x: self._leaves[each].array(x))


class _Sink:
    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def write(self, data: Any) -> int:
        self._parts.append(bytes(data))
        return len(self._parts[-1])

    def take(self) -> bytes:
        parts, self._parts = self._parts, []
        return b"".join(parts)


def _batches(
    block: Block, columns: Mapping[str, _Column | _NestedColumn]
) -> Iterator[tuple[int, Block]]:
    """The block, whole or in parts, each after the place in it of its first item."""
    labelled = [(each, block.field(name)) for name, each in columns.items() if each.longest]
    if (
        sum(each.longest * getattr(x, "size", 2**31) for each, x in labelled)
        <= _MOST_TEXT_IN_A_BLOCK
    ):
        yield 0, block
        return
    before = np.zeros(len(block) + 1, np.int64)
    for column, values in labelled:
        meter.checkpoint()
        before += column.text_before(values, block.offsets)
    room = _TEXT_IN_A_PART if before[-1] > _MOST_TEXT_IN_A_BLOCK else before[-1]
    yield from ((piece.start, block[piece]) for piece in pieces_within(before, room))


def _write(job: Job) -> Iterator[Chunk]:
    domains = job.columns.domains if job.is_bare else {"index": INTEGER, **job.columns.domains}
    columns = {
        name: _NestedColumn(each, job)
        if each.nesting
        else _Column(each, name in job.columns.series, job)
        for name, each in domains.items()
    }
    if widest := sum(each.longest * domains[name].size for name, each in columns.items()):
        rows = min(job.count, job.block_size()) * max(1, job.sampler.expected_points)
        meter.reserve(_COPIES_OF_TEXT * min(widest * rows, _MOST_TEXT_IN_A_BLOCK))
    metadata = {"meta": orjson.dumps(job.meta)}
    if job.field == "process" and job.sampler.fixed_points is not None:
        metadata["points"] = b"%d" % job.sampler.fixed_points
    fields = {name: column.schema for name, column in columns.items()}
    schema = na.c_schema(na.Schema(na.struct(fields), nullable=False, metadata=metadata))
    writer = StreamWriter.from_writable(sink := _Sink())
    writer.write_stream(CArrayStream.from_c_arrays([], schema))

    def batch(indices: Ints, block: Block) -> bytes:
        arrays: Any = (1.0 * indices if n == "index" else block.field(n) for n in columns)
        children = [
            each.array(x, block.offsets) for each, x in zip(columns.values(), arrays, strict=True)
        ]
        writer.write_array(na.c_array_from_buffers(schema, len(block), [None], children=children))
        return sink.take()

    pieces = (
        batch(indices[start : start + len(part)], part)
        for indices, block in job.rows()
        for start, part in _batches(block, columns)
    )
    return mark_last(sink.take(), pieces, _END_OF_STREAM)


ARROW = Format("arrow", "application/vnd.apache.arrow.stream", _write)
