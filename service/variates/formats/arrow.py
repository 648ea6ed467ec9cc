"""The Arrow IPC stream: a row for each item, and a record batch for each block.

A block whose labels would make a huge batch is sent as several.

The schema's metadata holds `meta` as JSON and, if every path has the same length, `points`. Labels
are text; where some are numbers, the field's metadata maps their texts to them, as `numbers`.
For rows and paths it also lists every label that the field can have, as `labels`.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import nanoarrow as na
import numpy as np
import orjson
from nanoarrow.c_array_stream import CArrayStream
from nanoarrow.ipc import StreamWriter

from variates.core import meter
from variates.core.arrays import Floats, Ints
from variates.core.block import Block
from variates.core.domain import INTEGER, Domain, label_texts, recode
from variates.drawing.jobs import Job
from variates.formats.base import Chunk, Format, mark_last
from variates.formats.label_sizes import COST_OF_A_LABEL
from variates.formats.splice import TextRuns, pieces_of, splice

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
        most = self.longest * 4 * (job.numbers_each + 2**16)
        self._long_text = most >= 2**31
        text = na.large_string() if self._long_text else na.string()
        self._scalar = {"real": na.float64(), "integer": na.int64(), "label": text}[domain.kind]
        self._point = (
            na.fixed_size_list(self._scalar, domain.width) if domain.width else self._scalar
        )
        metadata = {"numbers": orjson.dumps(numbers)} if numbers else {}
        if domain.labels and not job.plain:
            metadata["labels"] = orjson.dumps(domain.labels)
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
        return np.packbits(
            ~np.isnan(values[:, 0] if values.ndim > 1 else values), bitorder="little"
        )

    def _buffers(self, flat: Floats) -> list[Any]:
        validity = self._validity(flat)
        flat = np.nan_to_num(flat) if self._domain.nullable else flat
        if self._domain.kind != "label":
            return [validity, flat if self._domain.kind == "real" else flat.astype(np.int64)]
        codes, (text, starts, stops) = flat.astype(np.int64), self._labels
        spelt, ends = splice([TextRuns(text, starts[codes], stops[codes])], codes.size)
        return [
            validity,
            np.append(0, ends).astype(np.int64 if self._long_text else np.int32),
            spelt,
        ]

    def array(self, values: Floats, offsets: Ints) -> Any:
        array = na.c_array_from_buffers(self._scalar, values.size, self._buffers(values.ravel()))
        if self._domain.width:
            array = na.c_array_from_buffers(
                self._point, len(values), [self._validity(values)], children=[array]
            )
        if not self._series:
            return array
        buffers = [None, offsets.astype(np.int32)]
        return na.c_array_from_buffers(self.schema, offsets.size - 1, buffers, children=[array])


class _Sink:
    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def write(self, data: Any) -> int:
        self._parts.append(bytes(data))
        return len(self._parts[-1])

    def take(self) -> bytes:
        parts, self._parts = self._parts, []
        return b"".join(parts)


def _batches(block: Block, columns: Mapping[str, _Column]) -> Iterator[tuple[int, Block]]:
    """The block, whole or in parts, each after the place in it of its first item."""
    labelled = [(each, block.field(name)) for name, each in columns.items() if each.longest]
    if sum(each.longest * values.size for each, values in labelled) <= _MOST_TEXT_IN_A_BLOCK:
        yield 0, block
        return
    before = np.zeros(len(block) + 1, np.int64)
    for column, values in labelled:
        meter.checkpoint()
        before += column.text_before(values, block.offsets)
    room = _TEXT_IN_A_PART if before[-1] > _MOST_TEXT_IN_A_BLOCK else before[-1]
    start = 0
    while start < len(block):
        stop = max(start + 1, int(np.searchsorted(before, before[start] + room, "right")) - 1)
        yield start, block[start:stop]
        start = stop


def _write(job: Job) -> Iterator[Chunk]:
    domains = job.layout.domains if job.plain else {"index": INTEGER, **job.layout.domains}
    columns = {
        name: _Column(each, name in job.layout.series, job) for name, each in domains.items()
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

    def batch(first: int, block: Block) -> bytes:
        index = None if job.plain else job.indices(first, len(block)).astype(np.float64)
        children = [
            column.array(
                block.field(name) if index is None or name != "index" else index, block.offsets
            )
            for name, column in columns.items()
        ]
        writer.write_array(na.c_array_from_buffers(schema, len(block), [None], children=children))
        return sink.take()

    pieces = (
        batch(first + start, part)
        for first, block in job.blocks()
        for start, part in _batches(block, columns)
    )
    return mark_last(sink.take(), pieces, _END_OF_STREAM)


ARROW = Format("arrow", "application/vnd.apache.arrow.stream", _write)
