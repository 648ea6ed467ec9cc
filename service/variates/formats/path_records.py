"""Paths as JSON objects, in pieces of bounded size."""

from collections.abc import Iterator

import numpy as np

from variates.core.arrays import SMALL_BLOCK, Floats
from variates.core.domain import INTEGER
from variates.formats.cells import Cells
from variates.formats.splice import Pieces, splice
from variates.processes.block import PathBlock, PathLayout

_NUMBERS_PER_PIECE = 2 * SMALL_BLOCK


class PathRecords:
    """Writes `{"index": ..., <series>, <outcomes>}` and then a terminator, for each path."""

    def __init__(self, layout: PathLayout, terminator: bytes) -> None:
        self._index = Cells(INTEGER)
        self._series = {name: Cells(domain) for name, domain in layout.series.items()}
        self._outcomes = {name: Cells(domain) for name, domain in layout.outcomes.items()}
        self._end = b"}" + terminator
        widest = max((domain.size for domain in layout.series.values()), default=0)
        self._points_per_piece = max(1, _NUMBERS_PER_PIECE // widest) if widest else np.inf
        self._shared: dict[str, bytes] = {}

    def write(self, first: int, block: PathBlock) -> Iterator[tuple[bytes, int]]:
        """Each piece of a block's text, with the number of paths that it completes."""
        start = 0
        while start < len(block):
            reach = block.offsets[start] + self._points_per_piece
            stop = int(np.searchsorted(block.offsets, reach, side="right")) - 1
            if stop > start:
                yield self._short_paths(first + start, block[start:stop]), stop - start
            else:
                stop = start + 1
                yield from self._long_path(first + start, block[start:stop])
            start = stop

    def _short_paths(self, first: int, block: PathBlock) -> bytes:
        indices = first + np.arange(len(block), dtype=np.float64)
        parts: list[bytes | Pieces] = [b'{"index":', self._index.each(indices)]
        for name, cells in self._series.items():
            if name in block.shared:
                if name not in self._shared:
                    self._shared[name] = bytes(cells.joined(block.shared[name]))
                parts.append(b"%s[%s]" % (_key(name), self._shared[name]))
            else:
                parts += [_key(name) + b"[", cells.grouped(block.series[name], block.offsets), b"]"]
        return splice([*parts, *self._closing(block)], len(block))[0].tobytes()

    def _closing(self, block: PathBlock) -> Iterator[bytes | Pieces]:
        for name, cells in self._outcomes.items():
            yield _key(name)
            yield cells.each(block.outcomes[name])
        yield self._end

    def _long_path(self, index: int, path: PathBlock) -> Iterator[tuple[bytes, int]]:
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
    return b',"%s":' % name.encode()
