"""The uniforms of AES from the CPU's own instructions. What is left of a batch goes by a spare."""

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix, Words
from variates.jit.aes_instructions import BLOCKS, along_two_rows, at_listed, down_a_column
from variates.jit.compiler import kernel
from variates.jit.dispatch import floats_at

_SPARE = 32 * BLOCKS  # the items of a narrow grid that are drawn at once


@kernel
def fill_listed(keys: Words, items: Ints, places: Ints, shift: int, out: Floats) -> None:
    spare, whole = np.empty(3 * BLOCKS, np.int64), out.size - out.size % BLOCKS
    for i in range(out.size - whole):
        spare[i], spare[BLOCKS + i] = items[whole + i], places[whole + i]
    room = np.int64(spare.ctypes.data)
    for i in range(0, out.size, BLOCKS):
        these, at, into = room, room + 8 * BLOCKS, room + 16 * BLOCKS
        if i < whole:
            these, at = np.int64(items.ctypes.data) + 8 * i, np.int64(places.ctypes.data) + 8 * i
            into = np.int64(out.ctypes.data) + 8 * i
        at_listed((np.int64(keys.ctypes.data), these, at, shift, into))
    rest = floats_at(room + 16 * BLOCKS, BLOCKS)
    for i in range(out.size - whole):
        out[whole + i] = rest[i]


@kernel
def fill_grid(keys: Words, first_item: int, first_place: int, stride: int, out: Matrix) -> None:
    (rows, width), spare = out.shape, np.empty(_SPARE)
    key, start = np.int64(keys.ctypes.data), np.int64(out.ctypes.data)
    room = np.int64(spare.ctypes.data)
    if width >= BLOCKS:
        for row in range(-(first_item & 1), rows, 2):
            for column in range(0, width, BLOCKS):
                j = min(column, width - BLOCKS)  # the last piece overlaps the one before
                even = start + 8 * (row * width + j)
                odd = even + 8 * width if row + 1 < rows else room
                pair, place = (first_item + row) >> 1, first_place + j * stride
                along_two_rows((key, pair, place, stride, even if row >= 0 else room, odd))
        return
    for top in range(-(first_item & 1), rows, _SPARE):
        stop = min(top + _SPARE, rows)
        is_straight = width == 1 and top >= 0 and top + _SPARE <= rows
        into = start + 8 * top if is_straight else room
        for j in range(width):
            for i in range(0, stop - top, 2 * BLOCKS):
                pair = (first_item + top + i) >> 1
                down_a_column((key, pair, first_place + j * stride, into + 8 * i))
            for row in range(stop if is_straight else max(top, 0), stop):
                out[np.uint64(row), j] = spare[np.uint64(row - top)]
