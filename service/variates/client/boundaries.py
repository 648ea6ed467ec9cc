"""Where each format's opening and items end, so that a download can be cut and carried on."""

import bisect
import io
import json
import math
import re
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from variates.client.batches import message_length, rows_in
from variates.client.failures import error_of
from variates.core.arrays import Ints

Cut = tuple[int, int]
"""A number of bytes, and how many items they complete."""

_NOWHERE = 0, 0
_QUOTE, _NEWLINE, _COMMA = b'"\n,'
_JSON_OPENING = re.compile(rb'\},"(values|paths)":\[')
_JSON_SIGNS = bytes(byte in b'",[]{}' for byte in range(256))
_DEPTH_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)


def _outside_quotes(signs: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return ~np.logical_xor.accumulate(signs == _QUOTE)


class Boundaries(ABC):
    """Of one response. The `data` of `cut` and `close` starts with an item."""

    def opening(self, data: bytes) -> int | None:
        """The length of what comes before the first item, or None if more is needed to tell."""
        return 0

    @abstractmethod
    def cut(self, data: bytes) -> Cut:
        """The longest start of `data` that the items of another response could follow."""

    @abstractmethod
    def close(self, data: bytes) -> int | None:
        """The items in what was left after the last cut, or None if a response cannot end so."""


class Json(Boundaries):
    def opening(self, data: bytes) -> int | None:
        found = _JSON_OPENING.search(data)  # within a string, its quotes would be escaped
        return found.end() if found else None

    def _scan(self, data: bytes) -> tuple[Ints, int]:
        """The places of the commas between items, and the depth of brackets at the end."""
        if b"\\" in data:
            data = data.replace(b"\\\\", b"__").replace(b'\\"', b"__")
        places = np.flatnonzero(np.frombuffer(data.translate(_JSON_SIGNS), np.bool_))
        signs = np.frombuffer(data, np.uint8)[places]
        outside = _outside_quotes(signs)
        depths = np.cumsum(_DEPTH_STEPS[signs] * outside, dtype=np.int8)
        return places[(signs == _COMMA) & outside & (depths == 0)], int(depths[-1:].sum())

    def cut(self, data: bytes) -> Cut:
        commas, _ = self._scan(data)
        return (int(commas[-1]) + 1, commas.size) if commas.size else _NOWHERE

    def close(self, data: bytes) -> int | None:
        return int(data != b"]}") if self._scan(data)[1] == -2 else None


class Ndjson(Boundaries):
    """The last line is held back: a server that fails ends it early, and then adds its error."""

    def cut(self, data: bytes) -> Cut:
        end = data.rfind(b"\n") + 1
        start = data.rfind(b"\n", 0, max(0, end - 1)) + 1
        if end and data.startswith(b'{"error":', start):
            raise error_of(json.loads(data[start:end])["error"])
        return start, data.count(b"\n", 0, start)

    def close(self, data: bytes) -> int | None:
        return data.count(b"\n") if not data or data.endswith(b"}\n") else None


class CsvRows(Boundaries):
    """With a row for each item. A label in quotes may hold a line break."""

    def opening(self, data: bytes) -> int | None:
        return data.find(b"\n") + 1 or None

    def row_ends(self, data: bytes) -> Ints:
        text = np.frombuffer(data, np.uint8)
        places = np.flatnonzero((text == _NEWLINE) | (text == _QUOTE))
        ends: Ints = places[(text[places] == _NEWLINE) & _outside_quotes(text[places])] + 1
        return ends

    def cut(self, data: bytes) -> Cut:
        ends = self.row_ends(data)
        return (int(ends[-1]), ends.size) if ends.size else _NOWHERE

    def close(self, data: bytes) -> int | None:
        return None if data else 0


class CsvPaths(CsvRows):
    """With any number of rows for each path, even none, so that paths are counted by `index`."""

    def __init__(self, first: int) -> None:
        self._next = first

    def cut(self, data: bytes) -> Cut:
        starts = np.append(0, self.row_ends(data))[:-1]
        if not starts.size:
            return _NOWHERE
        last = data[starts[-1] : data.find(b",", starts[-1]) + 1 or None].split(b"\n")[0]
        row = bisect.bisect_left(starts, True, key=lambda start: data.startswith(last, start))
        before, self._next = self._next, int(last.rstrip(b","))
        return int(starts[row]), self._next - before

    def close(self, data: bytes) -> int | None:
        return int(bool(data)) if self.row_ends(data)[-1:].sum() == len(data) else None


class Npy(Boundaries):
    def opening(self, data: bytes) -> int | None:
        short = data[6:7] == b"\x01"
        start = 10 if short else 12
        end = start + int.from_bytes(data[8:start], "little")
        if len(data) < end:
            return None
        read = np.lib.format.read_array_header_1_0 if short else np.lib.format.read_array_header_2_0
        shape, _, dtype = read(io.BytesIO(data[8:end]), max_header_size=end)
        self._item_size = dtype.itemsize * math.prod(shape[1:])
        return end

    def cut(self, data: bytes) -> Cut:
        items = len(data) // self._item_size
        return items * self._item_size, items

    def close(self, data: bytes) -> int | None:
        return None if data else 0


class Arrow(Boundaries):
    _END_OF_STREAM = b"\xff\xff\xff\xff\x00\x00\x00\x00"

    def opening(self, data: bytes) -> int | None:
        return message_length(data)

    def cut(self, data: bytes) -> Cut:
        view, end, items = memoryview(data), 0, 0
        while length := message_length(view[end:]):
            end, items = end + length, items + rows_in(view[end:])
        return end, items

    def close(self, data: bytes) -> int | None:
        return 0 if data == self._END_OF_STREAM else None


BY_FORMAT: dict[str, type[Boundaries]] = {
    "json": Json,
    "ndjson": Ndjson,
    "csv": CsvRows,
    "npy": Npy,
    "arrow": Arrow,
}
