"""Machine operations that kernels need and Python cannot spell. None checks any bounds."""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils


def _define_copy(_context: Any, target: Any, at: Any, source: Any, start: Any, length: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointers = (
            builder.gep(
                context.make_array(signature.args[i])(context, builder, values[i]).data,
                [values[i + 1]],
            )
            for i in (0, 2)
        )
        cgutils.raw_memcpy(builder, *pointers, values[4], signature.args[0].dtype.bitwidth // 8)

    return types.void(target, at, source, start, length), generate


copy_items = extending.intrinsic(_define_copy)
"""memcpy of (target, at, source, start, length). A slice assignment costs ten times as much."""


def _bit_cast(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return extending.intrinsic(lambda _context, _value: (target(source), generate))


to_bits = _bit_cast(types.float64, types.int64)
from_bits = _bit_cast(types.int64, types.float64)


def _define_matches(_context: Any, text: Any, _at: Any, _byte: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        lanes = ir.VectorType(ir.IntType(8), 64)
        start = builder.gep(context.make_array(text)(context, builder, values[0]).data, [values[1]])
        loaded = builder.load(builder.bitcast(start, lanes.as_pointer()), align=1)
        one = builder.insert_element(lanes(None), values[2], ir.IntType(32)(0))
        wanted = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), 64)([0] * 64))
        return builder.bitcast(builder.icmp_unsigned("==", loaded, wanted), ir.IntType(64))

    return types.uint64(text, types.int64, types.uint8), generate


matching_bytes = extending.intrinsic(_define_matches)
"""Of (text, at, byte): bit i says whether `text[at + i]` is that byte, for 64 bytes."""


def _define_ones(_context: Any, _bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return types.int64(types.uint64), generate


def _define_zeros(_context: Any, _bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.false_bit)

    return types.int64(types.uint64), generate


count_ones = extending.intrinsic(_define_ones)
trailing_zeros = extending.intrinsic(_define_zeros)
"""The zeros below the lowest one of a 64-bit word, or 64 if it has none."""


def _define_reversal(_context: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.bitreverse(values[0])

    return types.uint32(types.uint32), generate


reverse_bits = extending.intrinsic(_define_reversal)
"""A 32-bit word with its bits in the opposite order."""
