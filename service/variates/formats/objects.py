"""Paths and rows as JSON objects, in pieces of bounded size."""

from collections.abc import Iterator

import numpy as np
import orjson

from variates.core.arrays import Floats, Ints
from variates.core.block import Block, Layout
from variates.core.domain import INTEGER
from variates.formats.base import numbers_per_piece, rows_per_piece
from variates.formats.cells import MOST_SLOTS, cells_of, listed, parts_of
from variates.formats.splice import TextRuns, splice
from variates.formats.template import Column, Template


class Objects:
    """Writes `{"index": ..., <series>, <outcomes>}` and then a terminator, for each item."""

    def __init__(self, layout: Layout, points: int | None, terminator: bytes) -> None:
        self._index = cells_of(INTEGER)
        self._series = {name: cells_of(domain) for name, domain in layout.series.items()}
        self._outcomes = {name: cells_of(domain) for name, domain in layout.outcomes.items()}
        self._end = b"}" + terminator
        widest = max((domain.size for domain in layout.series.values()), default=0)
        self._points_per_piece = max(1, numbers_per_piece(layout) // widest) if widest else np.inf
        self._items_per_piece = rows_per_piece(layout)
        self._shared: dict[str, bytes] = {}
        self._points, self._layout = points or 0, layout
        self._template: Template | None = None
        short = not widest or 0 < self._points * widest <= MOST_SLOTS
        columns = (*self._series.values(), *self._outcomes.values())
        self._suits_a_template = short and all(cells.parts for cells in columns)

    def write(self, indices: Ints, block: Block) -> Iterator[tuple[bytes | memoryview, int]]:
        """Each piece of a block's text, with the number of items that it completes."""
        start = 0
        while start < len(block):
            reach = block.offsets[start] + self._points_per_piece
            stop = int(np.searchsorted(block.offsets, reach, side="right")) - 1
            stop = min(stop, start + self._items_per_piece)
            if stop > start:
                yield self._short_items(indices[start:stop], block[start:stop]), stop - start
            else:
                stop = start + 1
                yield from self._long_path(int(indices[start]), block[start:stop])
            start = stop

    def _short_items(self, indices: Ints, block: Block) -> bytes | memoryview:
        if self._suits_a_template:
            return self._alike_items(indices, block)
        parts: list[bytes | TextRuns] = [b'{"index":', self._index.each(indices.astype(np.float64))]
        for name, cells in self._series.items():
            if name in block.shared:
                if name not in self._shared:
                    self._shared[name] = bytes(cells.joined(block.shared[name]))
                parts.append(b"%s[%s]" % (_key(name), self._shared[name]))
            else:
                parts += [_key(name) + b"[", cells.grouped(block.series[name], block.offsets), b"]"]
        return splice([*parts, *self._closing(block)], len(block))[0].data

    def _parts(self, block: Block) -> Iterator[bytes | Column]:
        yield from (b'{"index":', Column(whole=True))
        for name, domain in self._layout.series.items():
            if name in block.shared:
                yield b"%s[%s]" % (_key(name), self._series[name].joined(block.shared[name]))
            else:
                yield from (_key(name), b"[", *listed(parts_of(domain), self._points), b"]")
        for name, domain in self._layout.outcomes.items():
            yield from (_key(name), *parts_of(domain))
        yield self._end

    def _alike_items(self, indices: Ints, block: Block) -> memoryview:
        """Items that all have the same few values are written in one pass."""
        self._template = self._template or Template(list(self._parts(block)))
        own = (name for name in self._series if name not in block.shared)
        series = (block.series[name] for name in own)
        outcomes = (block.outcomes[name] for name in self._outcomes)
        return self._template.write(indices.astype(np.float64), *series, *outcomes).data

    def _closing(self, block: Block) -> Iterator[bytes | TextRuns]:
        for name, cells in self._outcomes.items():
            yield _key(name)
            yield cells.each(block.outcomes[name])
        yield self._end

    def _long_path(self, index: int, path: Block) -> Iterator[tuple[bytes, int]]:
        step = int(self._points_per_piece)
        lead = b'{"index":%d' % index
        for name, cells in self._series.items():
            values: Floats = path.shared[name] if name in path.shared else path.series[name]
            lead += _key(name) + b"["
            for start in range(0, len(values), step):
                yield lead + cells.joined(values[start : start + step]), 0
                lead = b","
            lead = b"]"
        yield splice([lead, *self._closing(path)], 1)[0].tobytes(), 1


def _key(name: str) -> bytes:
    return b",%s:" % orjson.dumps(name)
