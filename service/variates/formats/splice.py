"""Assembling many short records from columns of text, with no Python call for each."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import extending, types
from numba.core import cgutils

from variates.core.arrays import Buffer, Ints, Text
from variates.core.compiler import kernel


class Pieces(NamedTuple):
    """For each record, a stretch of one text."""

    text: Text
    starts: Ints
    stops: Ints


def _define_copy(_context: Any, target: Any, at: Any, source: Any, start: Any, length: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointers = (
            builder.gep(
                context.make_array(signature.args[i])(context, builder, values[i]).data,
                [values[i + 1]],
            )
            for i in (0, 2)
        )
        cgutils.raw_memcpy(builder, *pointers, values[4], 1)

    return types.void(target, at, source, start, length), generate


# memcpy from one array and index to another: a slice assignment costs ten times as much.
_copy = extending.intrinsic(_define_copy)


@kernel
def _append(text: Text, starts: Ints, stops: Ints, cursors: Ints, out: Buffer) -> None:
    for record in range(cursors.size):
        piece = min(record, starts.size - 1)  # a single piece serves every record
        length = stops[piece] - starts[piece]
        _copy(out, cursors[record], text, starts[piece], length)
        cursors[record] += length


def as_text(data: bytes) -> Text:
    return np.frombuffer(data, np.uint8)


def pieces_of(texts: Sequence[bytes]) -> Pieces:
    lengths = np.array([len(text) for text in texts], np.int64)
    ends = np.cumsum(lengths)
    return Pieces(as_text(b"".join(texts)), ends - lengths, ends)


def _literal(data: bytes) -> Pieces:
    return Pieces(as_text(data), np.zeros(1, np.int64), np.array([len(data)]))


def splice(parts: Sequence[bytes | Pieces], records: int) -> tuple[Buffer, Ints]:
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
