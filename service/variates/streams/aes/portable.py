"""The uniforms of AES from a table, for a CPU without its instructions."""

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix, Words
from variates.jit.compiler import inline, kernel
from variates.streams.aes.keys import S_BOX, doubled
from variates.streams.philox import to_uniform

_WORD = 0xFFFFFFFF


def _round_table() -> Ints:
    """What a byte in each row adds to its column: in a middle round, and then in the last."""
    mixed = np.array([[doubled(s), s, s, doubled(s) ^ s] for s in S_BOX], np.uint8)
    plain = np.array([[s, 0, 0, 0] for s in S_BOX], np.uint8)
    rows = [np.roll(each, row, axis=1).view("<u4") for each in (mixed, plain) for row in range(4)]
    return np.array(rows, np.int64).ravel()


_TABLE = _round_table()


@inline
def _column(start: int, a: int, b: int, c: int, d: int) -> int:
    word: int = (
        _TABLE[np.uint64(start + (a & 255))]
        ^ _TABLE[np.uint64(start + 256 + (b >> 8 & 255))]
        ^ _TABLE[np.uint64(start + 512 + (c >> 16 & 255))]
        ^ _TABLE[np.uint64(start + 768 + (d >> 24 & 255))]
    )
    return word


@inline
def _uniforms(keys: Words, pair: int, place: int) -> tuple[float, float]:
    a, b, c, d = pair & _WORD, pair >> 32, place & _WORD, place >> 32
    for at in range(0, 40, 4):
        a, b, c, d = a ^ keys[at], b ^ keys[at + 1], c ^ keys[at + 2], d ^ keys[at + 3]
        start = 1024 if at == 36 else 0
        a, b, c, d = (
            _column(start, a, b, c, d),
            _column(start, b, c, d, a),
            _column(start, c, d, a, b),
            _column(start, d, a, b, c),
        )
    even, odd = (a ^ keys[40]) | (b ^ keys[41]) << 32, (c ^ keys[42]) | (d ^ keys[43]) << 32
    return to_uniform(np.uint64(even)), to_uniform(np.uint64(odd))


@kernel
def fill_listed(keys: Words, items: Ints, places: Ints, shift: int, out: Floats) -> None:
    for i in range(out.size):
        even, odd = _uniforms(keys, items[i] >> 1, places[i] + shift)
        out[i] = odd if items[i] & 1 else even


@kernel
def fill_grid(keys: Words, first_item: int, first_place: int, stride: int, out: Matrix) -> None:
    for row in range(-(first_item & 1), len(out), 2):
        for j in range(out.shape[1]):
            even, odd = _uniforms(keys, (first_item + row) >> 1, first_place + j * stride)
            if row >= 0:
                out[row, j] = even
            if row + 1 < len(out):
                out[row + 1, j] = odd
