"""Cutting a JSON array of numbers at its commas, 64 bytes at a time."""

import numpy as np

from variates.core.arrays import Buffer, Ints, Text
from variates.formats.splice import as_text
from variates.jit.compiler import kernel
from variates.jit.intrinsics import copy_items, count_ones, matching_bytes, trailing_zeros

_COMMA = ord(",")
_STRIDE = 64  # what `matching_bytes` reads
_LONGEST_NUMBER = 32  # at least; a copy of a fixed length needs no branch
_LONGEST_JOINT = 16


@kernel
def _find(text: Text, places: Ints) -> None:
    found, whole = 1, text.size - text.size % _STRIDE
    for at in range(0, whole, _STRIDE):
        bits = matching_bytes(text, at, _COMMA)
        count, slot = count_ones(bits), found
        while slot < found + count:
            for _ in range(4):  # the usual most, written whether or not they are there
                places[np.uint64(slot)] = at + trailing_zeros(bits)
                bits, slot = bits & (bits - np.uint64(1)), slot + 1
        found += count
    for at in range(whole, text.size):
        places[found] = at
        found += text[at] == _COMMA
    places[0], places[found] = 0, text.size - 1


def comma_places(text: Text, numbers: int) -> Ints:
    """Where each comma stands. The outer brackets count as the first and the last."""
    places = np.empty(numbers + 8, np.int64)
    _find(text, places)
    return places[: numbers + 1]


@kernel
def _wrap(text: Text, places: Ints, joint: Text, joint_length: int, at: int, out: Buffer) -> None:
    for i in range(places.size - 1):
        start, length = places[i] + 1, places[i + 1] - places[i] - 1
        if start + _LONGEST_NUMBER <= text.size:
            copy_items(out, at, text, start, _LONGEST_NUMBER)
        else:
            copy_items(out, at, text, start, length)
        copy_items(out, at + length, joint, 0, _LONGEST_JOINT)
        at += length + joint_length


def wrap_numbers(text: Text, numbers: int, before: bytes, after: bytes) -> Buffer:
    """Each number of a flat array between two texts, of 16 bytes at most together."""
    joint = after + before
    size = text.size - numbers - 1 + numbers * len(joint)
    out = np.empty(size + _LONGEST_NUMBER + 2 * _LONGEST_JOINT, np.uint8)
    out[: len(before)] = as_text(before)
    padded = as_text(joint.ljust(_LONGEST_JOINT))
    _wrap(text, comma_places(text, numbers), padded, len(joint), len(before), out)
    return out[:size]
