"""Paths and rows as JSON objects, in pieces of bounded size."""

from collections.abc import Iterator

import numpy as np

from variates.core.arrays import Ints
from variates.core.block import Block, Layout, numbers_before, pieces_within
from variates.core.domain import INTEGER
from variates.formats.base import numbers_per_piece, rows_per_piece
from variates.formats.cells import MOST_SLOTS, Cells, cells_of, listed, parts_of
from variates.formats.nested import Field, Outline, in_pieces, members, spliced, writer_of
from variates.spelling.splice import splice
from variates.spelling.template import Column, Template


def outline_of_items(layout: Layout, are_paths: bool, terminator: bytes) -> Outline:
    index = Field("index", cells_of(INTEGER))
    return [b'{"index":', index, *members(*layout, are_paths), b"}" + terminator]


def outline_of_values(layout: Layout, opening: bytes, closing: bytes) -> Outline:
    return [opening, Field("value", writer_of(layout.outcomes["value"])), closing]


class Objects:
    """Writes the `outline` of each item, whose series have so many `points`, if that is fixed."""

    def __init__(self, outline: Outline, layout: Layout, points: int | None) -> None:
        self._outline, self._points, self._layout = outline, points or 0, layout
        self._fields = [each for each in outline if isinstance(each, Field)]
        self._widest = max((domain.size for domain in layout.series.values()), default=0)
        self._numbers_per_piece, self._items_per_piece = (
            numbers_per_piece(layout),
            rows_per_piece(layout),
        )
        self._template: Template | None = None
        short = not self._widest or 0 < self._points * self._widest <= MOST_SLOTS
        self._suits_a_template = short and all(each.writer.parts for each in self._fields)

    def write(self, indices: Ints, block: Block) -> Iterator[tuple[bytes | memoryview, int]]:
        """Each piece of a block's text, with the number of items that it completes."""
        outcomes = {name: block.field(name) for name in self._layout.outcomes}
        before = block.offsets * self._widest
        for name, domain in self._layout.outcomes.items():
            before = before + numbers_before(domain, outcomes[name]) if domain.nesting else before
        outcomes["index"] = indices.astype(np.float64)
        block = Block(block.offsets, block.series, outcomes, block.shared)
        for piece in pieces_within(before, self._numbers_per_piece):
            if before[piece.stop] - before[piece.start] > self._numbers_per_piece:
                yield from self._long_item(block[piece])
                continue
            for start in range(piece.start, piece.stop, self._items_per_piece):
                items = block[start : min(start + self._items_per_piece, piece.stop)]
                yield self._short_items(items), len(items)

    def _short_items(self, block: Block) -> memoryview:
        """Items that all have the same few values are written in one pass."""
        if not self._suits_a_template:
            return splice(spliced(self._outline, block), len(block))[0].data
        self._template = self._template or Template(list(self._parts(block)))
        own = (each.name for each in self._fields if each.name not in block.shared)
        return self._template.write(*map(block.field, own)).data

    def _parts(self, block: Block) -> Iterator[bytes | Column]:
        for each in self._outline:
            if isinstance(each, bytes):
                yield each
            elif each.name in block.shared and isinstance(each.writer, Cells):
                yield bytes(each.writer.joined(block.shared[each.name]))
            else:
                yield from listed(
                    parts_of(each.writer.domain), self._points if each.is_series else 1
                )

    def _long_item(self, item: Block) -> Iterator[tuple[bytes, int]]:
        held = b""
        for piece in in_pieces(self._outline[:-1], item, self._numbers_per_piece):
            if len(held := held + piece) > self._numbers_per_piece:
                yield held, 0
                held = b""
        closing = self._outline[-1]
        assert isinstance(closing, bytes)
        yield held + closing, 1
