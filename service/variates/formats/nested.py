"""Lists, child rows, paths and objects as JSON: many at once, or a long one in pieces."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import orjson

from variates.core.arrays import Ints
from variates.core.block import Block, numbers_before, pieces_within
from variates.core.domain import Domain, Nesting
from variates.formats.cells import Cells, cells_of, in_groups
from variates.spelling.splice import TextRuns, splice
from variates.spelling.texts import or_else, runs_ending


class Field(NamedTuple):
    """A column of a block. A series is written with commas between its points."""

    name: str
    writer: "Cells | NestedCells"
    is_series: bool = False


Outline = list[bytes | Field]
"""The text of one item: what is the same for all, and the fields in between."""


def writer_of(domain: Domain) -> "Cells | NestedCells":
    return NestedCells(domain) if domain.nesting else cells_of(domain)


def _key(name: str) -> bytes:
    return b",%s:" % orjson.dumps(name)


def members(series: Mapping[str, Domain], outcomes: Mapping[str, Domain], groups: bool) -> Outline:
    """An object's, each after a comma. With `groups`, `a.x` and `a.y` go in an object under `a`."""
    outline: Outline = []
    for name, domain in series.items():
        outline += [_key(name) + b"[", Field(name, writer_of(domain), True), b"]"]
    grouped: dict[str, list[str]] = {}
    for name in outcomes:
        grouped.setdefault(name.partition(".")[0] if groups else name, []).append(name)
    for head, names in grouped.items():
        if names == [head]:
            outline += [_key(head), Field(head, writer_of(outcomes[head]))]
            continue
        for place, name in enumerate(names):
            key = _key(name.partition(".")[2])
            outline += [
                key if place else _key(head) + b"{" + key[1:],
                Field(name, writer_of(outcomes[name])),
            ]
        outline.append(b"}")
    return outline


def spliced(outline: Outline, block: Block) -> list[bytes | TextRuns]:
    """The parts that `splice` joins into the text of each item."""
    parts: list[bytes | TextRuns] = []
    for each in outline:
        if isinstance(each, bytes):
            parts.append(each)
        elif each.name in block.shared and isinstance(each.writer, Cells):
            parts.append(bytes(each.writer.joined(block.shared[each.name])))
        elif each.is_series:
            parts.append(each.writer.grouped(_column(block, each.name), block.offsets))
        else:
            parts.append(each.writer.each(block.field(each.name)))
    return parts


def _column(block: Block, series: str) -> Any:
    """With no name, the series all together, as a block of child rows."""
    return block.field(series) if series else Block.of_rows(int(block.offsets[-1]), block.series)


def _joined(runs: TextRuns) -> bytes:
    return splice([runs, b","], runs.starts.size)[0][:-1].tobytes()


def in_pieces(outline: Outline, item: Block, most: float) -> Iterator[bytes]:
    """The text of one item, in pieces of about `most` numbers."""
    for each in outline:
        if isinstance(each, bytes):
            yield each
            continue
        writer, column = each.writer, _column(item, each.name)
        for piece in pieces_within(numbers_before(writer.domain, column), most):
            yield b"," * bool(piece.start)
            if isinstance(writer, Cells):
                yield bytes(writer.joined(column[piece]))
            elif piece.stop - piece.start > 1:
                yield _joined(writer.each(column[piece]))
            elif (one := column[piece]).null is not None and one.null[0]:
                yield b"null"
            else:
                yield from in_pieces(writer.outline, one, most)


class NestedCells:
    """Writes the values of a nested domain, as `Cells` does those of any other."""

    parts = ()

    def __init__(self, domain: Domain) -> None:
        assert domain.nesting
        self.domain, (form, series, outcomes, *_) = domain, domain.nesting
        if form in ("list", "rows"):
            child = Domain("real", nesting=Nesting("object", {}, series))
            entries = ("value", series["value"]) if form == "list" else ("", child)
            self.outline: Outline = [b"[", Field(entries[0], writer_of(entries[1]), True), b"]"]
        else:
            first, *others = members(series, outcomes, form == "path") or [b","]
            assert isinstance(first, bytes)
            self.outline = [b"{" + first[1:], *others, b"}"]

    def each(self, block: Block) -> TextRuns:
        runs = runs_ending(*splice(spliced(self.outline, block), len(block)))
        return or_else(runs, block.null, b"null")

    def grouped(self, block: Block, offsets: Ints) -> TextRuns:
        text, ends = splice([self.each(block), b","], len(block))
        return in_groups(text, np.append(0, ends), offsets)
