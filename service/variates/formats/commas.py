"""Cutting a JSON array of numbers at its commas, 64 bytes at a time."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.cpython.unsafe.numbers import trailing_zeros

from variates.core.arrays import Buffer, Ints, Text
from variates.formats.splice import as_text
from variates.jit.compiler import kernel
from variates.jit.intrinsics import copy_items

_COMMA = ord(",")
_STRIDE = 64
_LONGEST_NUMBER = 32  # at least; a copy of a fixed length needs no branch
_LONGEST_JOINT = 16


def _define_mask(_context: Any, text: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        lanes = ir.VectorType(ir.IntType(8), _STRIDE)
        start = builder.gep(context.make_array(text)(context, builder, values[0]).data, [values[1]])
        loaded = builder.load(builder.bitcast(start, lanes.as_pointer()), align=1)
        matches = builder.icmp_unsigned("==", loaded, ir.Constant(lanes, [_COMMA] * _STRIDE))
        return builder.bitcast(matches, ir.IntType(_STRIDE))

    return types.uint64(text, at), generate


def _define_count(_context: Any, bits: Any) -> Any:
    return types.int64(bits), lambda _context, builder, _signature, values: builder.ctpop(values[0])


_commas_as_bits = extending.intrinsic(_define_mask)
_count_ones = extending.intrinsic(_define_count)


@kernel
def _find(text: Text, places: Ints) -> None:
    found, whole = 1, text.size - text.size % _STRIDE
    for at in range(0, whole, _STRIDE):
        bits = _commas_as_bits(text, at)
        count, slot = _count_ones(bits), found
        while slot < found + count:
            for _ in range(4):  # the usual most, written whether or not they are there
                places[np.uint64(slot)] = at + np.int64(trailing_zeros(bits))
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
