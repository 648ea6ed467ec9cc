"""Assembling many short records from columns of text, with no Python call for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Buffer, Ints, Text
from variates.jit.compiler import kernel
from variates.jit.intrinsics import copy_items


class TextRuns(NamedTuple):
    """For each record, a stretch of one text."""

    text: Text
    starts: Ints
    stops: Ints


@kernel
def _append(text: Text, starts: Ints, stops: Ints, cursors: Ints, out: Buffer) -> None:
    for record in range(cursors.size):
        piece = min(record, starts.size - 1)  # a single piece serves every record
        length = stops[piece] - starts[piece]
        copy_items(out, cursors[record], text, starts[piece], length)
        cursors[record] += length


def as_text(data: bytes) -> Text:
    return np.frombuffer(data, np.uint8)


def pieces_of(texts: Sequence[bytes]) -> TextRuns:
    lengths = np.array([len(text) for text in texts], np.int64)
    ends = np.cumsum(lengths)
    return TextRuns(as_text(b"".join(texts)), ends - lengths, ends)


def _literal(data: bytes) -> TextRuns:
    return TextRuns(as_text(data), np.zeros(1, np.int64), np.array([len(data)]))


def splice(parts: Sequence[bytes | TextRuns], records: int) -> tuple[Buffer, Ints]:
    """Join the parts for each record in turn; return the text and where each record ends."""
    columns = [_literal(part) if isinstance(part, bytes) else part for part in parts]
    lengths = np.zeros(records, np.int64)
    for column in columns:
        lengths += column.stops - column.starts
    ends = np.cumsum(lengths)
    cursors = ends - lengths
    out = np.empty(ends[-1] if records else 0, np.uint8)
    for column in columns:
        _append(*column, cursors, out)
    return out, ends


def splice_into(parts: Sequence[bytes | TextRuns], rows: Buffer) -> None:
    """Join the parts for each record in its own row of bytes, which has room for them."""
    cursors = np.arange(len(rows)) * rows.shape[1]
    for part in parts:
        _append(*(_literal(part) if isinstance(part, bytes) else part), cursors, rows.reshape(-1))
