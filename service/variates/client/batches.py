"""Reading an Arrow stream as it arrives, into the arrays that the library would give."""

import json
import struct
from collections.abc import Iterator, Sequence
from typing import Any

import nanoarrow as na
import numpy as np
from nanoarrow.ipc import InputStream
from numpy.typing import NDArray

from variates.core.arrays import Ints, keep_freed_memory
from variates.core.block import Block, Layout
from variates.core.block import concatenate as concatenate_columns
from variates.core.domain import Domain, label_texts
from variates.results.arrow_nesting import from_json
from variates.results.nested import Ragged
from variates.results.replies import Meta

Column = NDArray[Any] | Ragged | Block

_PREFIX = 8  # a marker, and the length of the message's header
# A header is a flatbuffer. These are places in the vtables of a message and of a record batch.
_BATCH_SLOT, _BODY_LENGTH_SLOT, _ROWS_SLOT = 8, 10, 4

Bytes = bytes | bytearray | memoryview


def _follow(data: Bytes, place: int) -> int:
    return int(place + struct.unpack_from("<I", data, place)[0])


def _field(data: Bytes, table: int, slot: int) -> int:
    """Its place, or 0 if it is left at its default."""
    vtable = table - struct.unpack_from("<i", data, table)[0]
    if struct.unpack_from("<H", data, vtable)[0] <= slot:
        return 0
    (field,) = struct.unpack_from("<H", data, vtable + slot)
    return int(field and table + field)


def _length(data: Bytes, table: int, slot: int) -> int:
    place = _field(data, table, slot)
    return int(place and struct.unpack_from("<q", data, place)[0])


def message_length(data: Bytes) -> int | None:
    """Of the first message, or None if it is not all here. The stream's end has the length 0."""
    if len(data) < _PREFIX:
        return None
    if not (header := int(struct.unpack_from("<i", data, 4)[0])):
        return 0
    if len(data) < _PREFIX + header:
        return None
    if header < 0 or (body := _length(data, _follow(data, _PREFIX), _BODY_LENGTH_SLOT)) < 0:
        raise ValueError("a message has a negative length")
    return end if (end := _PREFIX + header + body) <= len(data) else None


def rows_in(batch: Bytes) -> int:
    table = _follow(batch, _field(batch, _follow(batch, _PREFIX), _BATCH_SLOT))
    return _length(batch, table, _ROWS_SLOT)


def _nulls(array: Any) -> NDArray[np.bool_]:
    if not len(array) or not len(array.buffer(0)):
        return np.zeros(len(array), np.bool_)
    bits = np.frombuffer(bytes(array.buffer(0)), np.uint8)
    return np.asarray(np.unpackbits(bits, count=len(array), bitorder="little") == 0)


def _values(array: Any, numbers: dict[str, Any], nullable: bool) -> NDArray[Any]:
    kind, length = array.schema.type, len(array)
    if kind == na.Type.FIXED_SIZE_LIST:
        return _values(array.child(0), numbers, nullable).reshape(length, array.schema.list_size)
    if kind in (na.Type.STRING, na.Type.LARGE_STRING):
        return np.array([numbers.get(text, text) for text in array.iter_py()], object)
    if kind in (na.Type.DATE32, na.Type.TIMESTAMP):
        is_date = kind == na.Type.DATE32
        whole = np.frombuffer(bytes(array.buffer(1)), np.int32 if is_date else np.int64, length)
        moments = whole.astype(np.int64).view("<M8[D]" if is_date else "<M8[ms]")
        return np.where(_nulls(array), np.datetime64("NaT"), moments)
    dtype = np.float64 if kind == na.Type.DOUBLE else np.int64
    stored = np.frombuffer(array.buffer(1), dtype, length) if length else np.empty(0, dtype)
    return np.where(_nulls(array), np.nan, stored) if nullable else stored.copy()


def _offsets(lists: Any) -> Ints:
    stored = np.frombuffer(lists.buffer(1), np.int32) if len(lists) else np.zeros(1)
    return stored.astype(np.int64)


def _nested(array: Any, domain: Domain) -> Any:
    if not (nesting := domain.nesting):
        numbers = dict(zip(label_texts(domain.labels), domain.labels, strict=True))
        return _values(array, numbers, domain.nullable)
    null = _nulls(array) if domain.nullable else None
    if nesting.form == "list":
        return Block.of_lists(
            _offsets(array), _nested(array.child(0), nesting.series["value"]), null
        )
    holder = array.child(0) if nesting.form == "rows" else array
    fields = {child.schema.name: child for child in holder.iter_children()}
    lists = [array] if nesting.form == "rows" else [fields[name] for name in nesting.series]
    series = {
        name: _nested(fields[name].child(0) if holder is array else fields[name], each)
        for name, each in nesting.series.items()
    }
    outcomes = {name: _nested(fields[name], each) for name, each in nesting.outcomes.items()}
    offsets = _offsets(lists[0]) if lists else np.zeros(len(array) + 1, np.int64)
    return Block(offsets, series, outcomes, null=null)


def _stated_type(field: Any) -> Domain | None:
    stated = dict(field.metadata).get(b"type")
    return from_json(json.loads(stated)) if stated else None


def _column(array: Any, points: int | None) -> Column:
    if (domain := _stated_type(array.schema)) and domain.nesting:
        return _nested(array, domain)  # type: ignore[no-any-return]
    numbers = json.loads(dict(array.schema.metadata).get(b"numbers", "{}"))
    if array.schema.type != na.Type.LIST:
        return _values(array, numbers, array.schema.nullable)
    values = _values(array.child(0), numbers, array.schema.nullable)
    if points is not None:
        return values.reshape(len(array), points, *values.shape[1:])
    return Ragged(_offsets(array), values)


def _domain(field: Any, point: Any) -> Domain:
    """`point` is the field's own type, or for a series that of its entries."""
    if stated := _stated_type(field):
        return stated
    width = point.list_size if point.type == na.Type.FIXED_SIZE_LIST else None
    kind = (point if width is None else point.value_type).type
    if kind in (na.Type.DOUBLE, na.Type.INT64):
        return Domain("real" if kind == na.Type.DOUBLE else "integer", width, (), field.nullable)
    labels = json.loads(dict(field.metadata).get(b"labels", "[]"))
    return Domain("label", width, tuple(labels), field.nullable)


def _layout(schema: Any) -> Layout:
    fields = [field for field in schema.fields if field.name != "index"]
    lists = (field for field in fields if field.type == na.Type.LIST)
    series = {f.name: d for f in lists if not (d := _domain(f, f.value_type)).nesting}
    return Layout(series, {f.name: _domain(f, f) for f in fields if f.name not in series})


class BatchReader:
    """Takes the bytes of one response, and gives the columns of each whole batch."""

    meta: Meta
    layout: Layout | None = None

    def __init__(self) -> None:
        keep_freed_memory()
        self._pending, self._opening = bytearray(), b""
        self.ended = False

    def _messages(self) -> Iterator[bytes]:
        while end := message_length(self._pending):
            message = bytes(self._pending[:end])
            del self._pending[:end]
            yield message
        self.ended = end == 0

    def columns(self, message: bytes = b"") -> dict[str, Column]:
        """Those of a batch, or empty ones of the right types."""
        with InputStream.from_readable(self._opening + message) as stream:
            table = na.ArrayStream(stream).read_all()
        if not message:
            table = na.Array(na.c_array([], table.schema))
        metadata = dict(table.schema.metadata)
        self.meta = json.loads(metadata[b"meta"])
        self.layout = self.layout or _layout(table.schema)
        points = int(metadata[b"points"]) if b"points" in metadata else None
        return {child.schema.name: _column(child, points) for child in table.iter_children()}

    def feed(self, data: bytes) -> Iterator[dict[str, Column]]:
        self._pending += data
        for message in self._messages():
            if self._opening:
                yield self.columns(message)
            else:
                self._opening = message


def concatenate(parts: Sequence[Any]) -> Column:
    if not isinstance(parts[0], Ragged):
        return concatenate_columns(parts)  # type: ignore[no-any-return]
    lengths = np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])
    return Ragged(np.cumsum(lengths), np.concatenate([part.values for part in parts]))
