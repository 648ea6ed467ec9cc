"""The Arrow IPC stream: a row for each item, and a record batch for each block.

The schema's metadata holds `meta` as JSON and, if every path has the same length, `points`. Labels
are text; where some are numbers, the field's metadata maps their texts to them, as `numbers`.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import nanoarrow as na
import numpy as np
import orjson
from nanoarrow.c_array_stream import CArrayStream
from nanoarrow.ipc import StreamWriter

from variates.core.arrays import Floats, Ints
from variates.core.domain import INTEGER, Domain, Label
from variates.drawing.jobs import Job, PathsJob, VariatesJob
from variates.formats.base import Chunk, Format, mark_last
from variates.formats.splice import Pieces, pieces_of, splice

_END_OF_STREAM = b"\xff\xff\xff\xff\x00\x00\x00\x00"


def _spellings_of_numbers(labels: tuple[Label, ...]) -> dict[str, Label]:
    """Each number among the labels, under a text that no label has."""
    taken = set(labels)
    numbers: dict[str, Label] = {}
    for number in (label for label in labels if not isinstance(label, str)):
        text = str(number)
        while text in taken:
            text += " "
        numbers[text] = number
    return numbers


class _Column:
    def __init__(self, domain: Domain, series: bool, job: Job[Any]) -> None:
        self._domain, self._series = domain, series
        numbers = _spellings_of_numbers(domain.labels)
        spelt = {number: text for text, number in numbers.items()}
        texts = [spelt.get(label, str(label)).encode() for label in domain.labels]
        self._labels = pieces_of(texts)
        most = max(map(len, texts), default=0) * 4 * (job.numbers_each + 2**16)
        self._long_text = most >= 2**31
        text = na.large_string() if self._long_text else na.string()
        self._scalar = {"real": na.float64(), "integer": na.int64(), "label": text}[domain.kind]
        self._point = (
            na.fixed_size_list(self._scalar, domain.width) if domain.width else self._scalar
        )
        metadata = {"numbers": orjson.dumps(numbers)} if numbers else None
        whole = na.list_(self._point) if series else self._point
        self.schema = na.Schema(whole, nullable=domain.nullable, metadata=metadata)

    def _buffers(self, flat: Floats) -> list[Any]:
        if self._domain.kind != "label":
            present = ~np.isnan(flat) if self._domain.nullable else None
            validity = None if present is None else np.packbits(present, bitorder="little")
            return [validity, self._domain.decode(flat if present is None else np.nan_to_num(flat))]
        codes, (text, starts, stops) = flat.astype(np.int64), self._labels
        spelt, ends = splice([Pieces(text, starts[codes], stops[codes])], codes.size)
        return [None, np.append(0, ends).astype(np.int64 if self._long_text else np.int32), spelt]

    def array(self, values: Floats, offsets: Ints | None) -> Any:
        array = na.c_array_from_buffers(self._scalar, values.size, self._buffers(values.ravel()))
        if self._domain.width:
            array = na.c_array_from_buffers(self._point, len(values), [None], children=[array])
        if offsets is None or not self._series:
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


Batch = tuple[int, Mapping[str, Floats], Ints | None]
"""The number of items, their fields and the offsets of their series."""


def _stream(
    job: Job[Any], columns: dict[str, _Column], batches: Iterable[Batch], points: int | None = None
) -> Iterator[Chunk]:
    sink = _Sink()
    fields = {name: column.schema for name, column in columns.items()}
    metadata = {
        "meta": orjson.dumps(job.meta),
        **({} if points is None else {"points": b"%d" % points}),
    }
    schema = na.c_schema(na.Schema(na.struct(fields), nullable=False, metadata=metadata))
    writer = StreamWriter.from_writable(sink)
    writer.write_stream(CArrayStream.from_c_arrays([], schema))

    def pieces() -> Iterator[bytes]:
        for count, values, offsets in batches:
            children = [column.array(values[name], offsets) for name, column in columns.items()]
            writer.write_array(na.c_array_from_buffers(schema, count, [None], children=children))
            yield sink.take()

    return mark_last(sink.take(), pieces(), _END_OF_STREAM)


def _variates(job: VariatesJob) -> Iterator[Chunk]:
    batches = ((len(values), {"value": values}, None) for _, values in job.blocks())
    return _stream(job, {"value": _Column(job.domain, False, job)}, batches)


def _paths(job: PathsJob) -> Iterator[Chunk]:
    series, outcomes = job.layout
    columns = {n: _Column(domain, n in series, job) for n, domain in {**series, **outcomes}.items()}

    def batches() -> Iterator[Batch]:
        for first, block in job.blocks():
            fields = {name: block.field(name) for name in columns}
            indices = np.arange(first, first + len(block), dtype=np.float64)
            yield len(block), {"index": indices, **fields}, block.offsets

    indexed = {"index": _Column(INTEGER, False, job), **columns}
    return _stream(job, indexed, batches(), job.spec.fixed_points)


ARROW = Format("arrow", "application/vnd.apache.arrow.stream", _variates, _paths)
