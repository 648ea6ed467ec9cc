"""Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), and the loops that turn it into uniforms.

One block of output serves a pair of items, 64 bits each:

    counter = (pair's low word, pair's high word, position, draw)        pair = item // 2

A *place* packs the last two words into one integer: position + 2^32 × draw.
Words are held in 64-bit lanes, so that LLVM can use its widening vector multiply.
"""

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix, Words
from variates.jit.compiler import inline, interleaved, kernel
from variates.numerics.maths.bits import from_bits

Key = tuple[int, int]
Block = tuple[np.uint64, np.uint64, np.uint64, np.uint64]

SMALLEST_UNIFORM = 2.0**-53
LARGEST_UNIFORM = 1.0 - SMALLEST_UNIFORM
DRAW_STRIDE = 2**32
CHILD_MARK = 1 << 62  # no item's index reaches this bit

_WORD = np.uint64(0xFFFFFFFF)
_WORD_BITS = np.uint64(32)
_MULTIPLIERS = np.uint64(0xD2511F53), np.uint64(0xCD9E8D57)
_KEY_STEPS = np.uint64(0x9E3779B9), np.uint64(0xBB67AE85)
_ONE_BITS = np.uint64(0x3FF0000000000000)
_SHORTEST_VECTOR_ROW = 64


@inline
def _products(block: Block) -> tuple[np.uint64, np.uint64]:
    # Only the low half of a lane counts, so the high half is cleared just before it is multiplied.
    return (block[0] & _WORD) * _MULTIPLIERS[0], (block[2] & _WORD) * _MULTIPLIERS[1]


@inline
def _round_keys(key: Key, number: int) -> tuple[np.uint64, np.uint64]:
    steps = np.uint64(number)
    return np.uint64(key[0]) + steps * _KEY_STEPS[0], np.uint64(key[1]) + steps * _KEY_STEPS[1]


@inline
def _round(block: Block, key: Key, number: int) -> Block:
    (first, second), keys = _products(block), _round_keys(key, number)
    return (
        (second >> _WORD_BITS) ^ block[1] ^ keys[0],
        second,
        (first >> _WORD_BITS) ^ block[3] ^ keys[1],
        first,
    )


@inline
def philox(key: Key, low: int, high: int) -> tuple[np.uint64, np.uint64]:
    """Encrypt the counter whose words 0 and 1 are `low`, and 2 and 3 `high`, low word first.

    The output is words 0 and 1, then 2 and 3, each pair high word first: packed that way, the last
    round's products are already in place.
    """
    left, right = np.uint64(low), np.uint64(high)
    block = (left, left >> _WORD_BITS, right, right >> _WORD_BITS)
    for number in range(9):
        block = _round(block, key, number)
    (first, second), keys = _products(block), _round_keys(key, 9)
    return (
        second ^ (block[1] << _WORD_BITS) ^ (keys[0] << _WORD_BITS),
        first ^ (block[3] << _WORD_BITS) ^ (keys[1] << _WORD_BITS),
    )


@inline
def to_uniform(bits: np.uint64) -> float:
    """(k + ½) / 2^52 for the top 52 bits k: strictly inside (0, 1), with 1 - u exact."""
    one_to_two: float = from_bits(np.int64((bits >> np.uint64(12)) | _ONE_BITS))
    return one_to_two - LARGEST_UNIFORM


@inline
def _uniform_at(key: Key, item: int, place: int) -> float:
    even, odd = philox(key, item >> 1, place)
    return to_uniform(odd if item & 1 else even)


@interleaved
@kernel
def fill_listed(words: Words, items: Ints, places: Ints, shift: int, out: Floats) -> None:
    """One uniform for each item, at its place plus `shift`. The key is as every generator's is."""
    key: Key = np.int64(words[0]), np.int64(words[1])  # type: ignore[assignment]
    for i in range(out.size):
        out[i] = _uniform_at(key, items[i], places[i] + shift)


@inline
def _fill_column(key: Key, first_item: int, place: int, out: Floats) -> None:
    """The uniforms of consecutive items at one place."""
    out[0] = _uniform_at(key, first_item, place)
    out[-1] = _uniform_at(key, first_item + out.size - 1, place)
    paired = out[first_item & 1 :]
    first_pair = (first_item + 1) >> 1
    for i in range(paired.size // 2):
        even, odd = philox(key, first_pair + i, place)
        paired[2 * i] = to_uniform(even)
        paired[2 * i + 1] = to_uniform(odd)


@inline
def _fill_rows(key: Key, first_item: int, first_place: int, stride: int, out: Matrix) -> None:
    rows, width = out.shape
    row = 0
    while row < rows:
        item, upper = first_item + row, out[row]
        if item & 1 or row + 1 == rows:
            for j in range(width):
                upper[j] = _uniform_at(key, item, first_place + j * stride)
            row += 1
        else:
            lower = out[row + 1]
            for j in range(width):
                even, odd = philox(key, item >> 1, first_place + j * stride)
                upper[j] = to_uniform(even)
                lower[j] = to_uniform(odd)
            row += 2


@interleaved
@kernel
def fill_grid(key: Key, first_item: int, first_place: int, stride: int, out: Matrix) -> None:
    """The uniforms of consecutive items (rows) at evenly spaced places (columns).

    It gives what `fill_listed` does at twice the speed, by using both halves of each block.
    """
    rows, width = out.shape
    if width >= min(rows, _SHORTEST_VECTOR_ROW):
        _fill_rows(key, first_item, first_place, stride, out)
        return
    column = out.reshape(rows) if width == 1 else np.empty(rows)
    for j in range(width):
        _fill_column(key, first_item, first_place + j * stride, column)
        if width > 1:
            for row in range(rows):
                out[row, j] = column[row]


@kernel
def derive_children(depth: int, items: Ints, places: Ints) -> None:
    """Replace each address by its child, whose number stands in the place's high word.

    Child 0 keeps the address. Any other gets 93 bits of Philox output, keyed on the depth of
    nesting. The item's lowest bit is kept, so the children of a pair of items are a pair too.
    """
    for i in range(items.size):
        item, place = items[i], places[i]
        low, high = philox((depth, 0), item >> 1, place)
        child = CHILD_MARK | (np.int64(low >> np.uint64(3)) << 1) | (item & 1)
        items[i] = child if place >> 32 else item
        places[i] = np.int64(high & _WORD) if place >> 32 else place
