"""AES-128 by x86's own instructions, on sixteen blocks at a time, from counters to uniforms.

A block is two 64-bit words. Each function takes the address of the eleven round keys, and none
checks any bounds.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.registry import cpu_target

BLOCKS = 16

_IN_FLIGHT = 8  # vectors: enough to hide a round's latency, and few enough for the registers
_NAMED_WITH_VAES = ("znver3", "znver4", "znver5")


def _blocks_in_a_vector() -> int:
    triple, cpu, listed = cpu_target.target_context.codegen().magic_tuple()
    features = set(listed.split(","))
    implied = cpu in _NAMED_WITH_VAES
    aes, vaes, avx2 = (
        f"+{name}" in features or (implied and f"-{name}" not in features)
        for name in ("aes", "vaes", "avx2")
    )
    if not (aes and triple.startswith("x86_64")):
        return 0
    return 2 if vaes and avx2 and "-avx" not in features else 1


LANES = _blocks_in_a_vector()
"""The blocks that one instruction encrypts on the CPU compiled for: 0 if it has none."""


def _words(values: list[int], bits: int = 64) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(bits), len(values)), values)


def _at(builder: Any, address: Any, words: int, kind: Any) -> Any:
    return builder.inttoptr(builder.add(address, address.type(8 * words)), kind.as_pointer())


def _load(builder: Any, address: Any, words: int, size: int) -> Any:
    return builder.load(_at(builder, address, words, ir.VectorType(address.type, size)), align=8)


def _pick(builder: Any, one: Any, other: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(one, other, _words(places, 32))


def _repeated(builder: Any, low: Any, high: Any) -> Any:
    """A vector in which every block is the same."""
    block = builder.insert_element(_words([0, 0]), low, ir.IntType(32)(0))
    block = builder.insert_element(block, high, ir.IntType(32)(1))
    return _pick(builder, block, block, [0, 1] * LANES)


def _unpacked(builder: Any, one: Any, other: Any) -> list[Any]:
    """The low words of two vectors' blocks in turn, and the high ones. It is its own inverse."""
    starts = [2 * lane + side for lane in range(LANES) for side in (0, 2 * LANES)]
    return [_pick(builder, one, other, [start + word for start in starts]) for word in (0, 1)]


def _encrypted(builder: Any, keys: Any, vectors: list[Any]) -> list[Any]:
    kind = vectors[0].type
    middle, last = (
        cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(kind, [kind, kind]),
            f"llvm.x86.aesni.{name}" + ".256" * (LANES == 2),
        )
        for name in ("aesenc", "aesenclast")
    )
    for number in range(11):
        key = _load(builder, keys, 2 * number, 2)
        key = _pick(builder, key, key, [0, 1] * LANES)
        step = last if number == 10 else middle
        vectors = [builder.call(step, [v, key]) if number else builder.xor(v, key) for v in vectors]
    return vectors


def _store_uniforms(builder: Any, bits: Any, address: Any, words: int) -> None:
    """As `to_uniform` makes them."""
    size = 2 * LANES
    reals = ir.VectorType(ir.DoubleType(), size)
    top = builder.lshr(bits, _words([12] * size))
    one_to_two = builder.or_(top, _words([0x3FF << 52] * size))
    uniforms = builder.fsub(builder.bitcast(one_to_two, reals), reals([1 - 2.0**-53] * size))
    builder.store(uniforms, _at(builder, address, words, reals), align=8)


def _down_a_column(builder: Any, first: int, keys: Any, pair: Any, place: Any, out: Any) -> None:
    base, starts = _repeated(builder, pair, place), range(first, first + _IN_FLIGHT * LANES, LANES)
    steps = ([word for lane in range(LANES) for word in (at + lane, 0)] for at in starts)
    counters = [builder.add(base, _words(step)) for step in steps]
    for at, bits in zip(starts, _encrypted(builder, keys, counters), strict=True):
        _store_uniforms(builder, bits, out, 2 * at)


def _along_two_rows(
    builder: Any, first: int, keys: Any, pair: Any, place: Any, stride: Any, even: Any, odd: Any
) -> None:
    base, step = _repeated(builder, pair, place), _repeated(builder, stride.type(0), stride)
    starts = range(first, first + _IN_FLIGHT * LANES, 2 * LANES)
    # Neighbouring columns go to different vectors, so that unpacking puts them in order.
    columns = (
        [at + side + word // 2 * 2 for word in range(2 * LANES)] for at in starts for side in (0, 1)
    )
    counters = [builder.add(base, builder.mul(step, _words(each))) for each in columns]
    blocks = _encrypted(builder, keys, counters)
    for at, one, other in zip(starts, blocks[::2], blocks[1::2], strict=True):
        for row, bits in zip((even, odd), _unpacked(builder, one, other), strict=True):
            _store_uniforms(builder, bits, row, at)


def _at_listed(
    builder: Any, first: int, keys: Any, items: Any, places: Any, shift: Any, out: Any
) -> None:
    size, shifts = 2 * LANES, _repeated(builder, shift, shift)
    starts, counters = range(first, first + _IN_FLIGHT * LANES, size), []
    for at in starts:
        pairs = builder.ashr(_load(builder, items, at, size), _words([1] * size))
        counters += _unpacked(builder, pairs, builder.add(_load(builder, places, at, size), shifts))
    blocks = _encrypted(builder, keys, counters)
    for at, one, other in zip(starts, blocks[::2], blocks[1::2], strict=True):
        is_odd = builder.trunc(_load(builder, items, at, size), ir.VectorType(ir.IntType(1), size))
        even, odd = _unpacked(builder, one, other)
        _store_uniforms(builder, builder.select(is_odd, odd, even), out, at)


def _on_all_blocks(emit: Callable[..., None]) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> None:
        for first in range(0, BLOCKS, _IN_FLIGHT * LANES):
            emit(builder, first, *cgutils.unpack_tuple(builder, values[0]))

    return extending.intrinsic(lambda _context, integers: (types.void(integers), generate))


down_a_column = _on_all_blocks(_down_a_column)
"""Takes a tuple (keys, first pair, place, out), and writes the uniforms of 32 items."""

along_two_rows = _on_all_blocks(_along_two_rows)
"""Takes (keys, pair, first place, stride, even, odd), and writes 16 uniforms for each item."""

at_listed = _on_all_blocks(_at_listed)
"""Takes (keys, items, places, shift, out), and writes the uniforms of 16 addresses."""
