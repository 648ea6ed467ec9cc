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
"""memcpy of (target, at, source, start, length), with the length in the target's items.

A slice assignment costs ten times as much."""


def _bit_cast(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return extending.intrinsic(lambda _context, _value: (target(source), generate))


to_bits = _bit_cast(types.float64, types.int64)
from_bits = _bit_cast(types.int64, types.float64)


def _define_fused(_context: Any, _a: Any, _b: Any, _c: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.fma(*values)

    return types.float64(types.float64, types.float64, types.float64), generate


multiply_add = extending.intrinsic(_define_fused)
"""a b + c, rounded once. A CPU that lacks the instruction gives the same bits, slowly."""


def _define_leading(_context: Any, _bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.ctlz(values[0], cgutils.false_bit)

    return types.int64(types.int64), generate


leading_zeros = extending.intrinsic(_define_leading)
"""The zeros above the highest one of a 64-bit word, or 64 if it has none."""


def _define_reversal(_context: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.bitreverse(values[0])

    return types.uint32(types.uint32), generate


reverse_bits = extending.intrinsic(_define_reversal)
"""A 32-bit word with its bits in the opposite order."""


def _define_transposal(_context: Any, source: Any, target: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> None:
        four, order = ir.VectorType(ir.DoubleType(), 4), ir.VectorType(ir.IntType(32), 4)

        def rows(value: Any) -> list[Any]:
            start, stride = cgutils.unpack_tuple(builder, value)
            starts = (builder.add(start, builder.mul(stride, stride.type(8 * i))) for i in range(4))
            return [builder.inttoptr(each, four.as_pointer()) for each in starts]

        a, b, c, d = (builder.load(row, align=8) for row in rows(values[0]))
        picks = [0, 4, 2, 6], [1, 5, 3, 7]
        halves = [
            [builder.shuffle_vector(*two, order(p)) for two in ((a, b), (c, d))] for p in picks
        ]
        for i, row in enumerate(rows(values[1])):
            pick = order([0, 1, 4, 5] if i < 2 else [2, 3, 6, 7])
            builder.store(builder.shuffle_vector(*halves[i % 2], pick), row, align=8)

    return types.void(source, target), generate


transpose_four = extending.intrinsic(_define_transposal)
"""Copies four rows of four floats as columns. Each side is an address, and its rows' stride."""
