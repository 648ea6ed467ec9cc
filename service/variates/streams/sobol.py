"""Sobol points with nested scrambling, as a stream. `docs/streams.md` defines every step.

Coordinates are held with their digits reversed. A sum or product carries only towards the high
bits, so a hash made of them lets each digit depend on the earlier ones alone, as Owen's scrambling
does.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from variates.core.arrays import Floats, Ints, WordMatrix, Words
from variates.jit.compiler import inline, interleaved, kernel
from variates.jit.intrinsics import copy_items, reverse_bits
from variates.streams.addresses import Addresses, Consecutive
from variates.streams.direction_numbers import DIGITS, DIMENSIONS, directions
from variates.streams.hashing import mix, word
from variates.streams.philox import CHILD_MARK, Key, philox, to_uniform
from variates.streams.plan import UNPLANNED, Plan
from variates.streams.stream import CounterStream

MAX_POINTS = 2**DIGITS

_TILE = 512


@cache
def coordinate_table() -> WordMatrix:
    """For each dimension, the xor of every subset of each four direction numbers, reversed."""
    octets = np.ascontiguousarray(directions().T, "<u4").view(np.uint8)
    numbers = np.packbits(np.unpackbits(octets), bitorder="little").view(">u4").reshape(-1, 4)
    table = np.zeros((len(numbers), 16), np.uint32)
    for k in range(4):
        table[:, 2**k : 2 ** (k + 1)] = table[:, : 2**k] ^ numbers[:, k, None]
    return table.reshape(DIMENSIONS, -1)


@inline
def coordinate(table: WordMatrix, dimension: int, point: int) -> np.uint32:
    """The xor of the direction numbers that the point's Gray code selects, reversed."""
    code, x = point ^ point >> 1, word(0)
    for group in range(DIGITS // 4):
        x = word(x ^ table[np.uint64(dimension), np.uint64(16 * group + (code >> 4 * group & 15))])
    return x


@inline
def _set_keys(key: Key, replicate: int, dimension: int, keys: WordMatrix, i: np.uint64) -> None:
    first, second = philox(key, replicate, dimension)
    keys[0, i], keys[1, i], keys[2, i] = word(first >> 32), word(first | 1), word(second >> 32)


@inline
def _scrambled(x: np.uint32, keys: WordMatrix, i: np.uint64) -> float:
    """Vegdahl's hash (2021) gives the first 32 digits, and a hash of those gives 20 more."""
    x = word(x ^ x * word(0x3D20ADEA))
    x = word(word(x + keys[0, i]) * keys[1, i])
    x = word(x ^ x * word(0x05526C56))
    x = word(x ^ x * word(0x53A22864))
    return to_uniform(np.uint64(reverse_bits(x)) << 32 | np.uint64(mix(word(x ^ keys[2, i]))))


@interleaved
@kernel
def _fill_listed(
    key: Key, table: WordMatrix, replicates: int, items: Ints, dimensions: Ints, out: Floats
) -> None:
    """Leave `out` as it is for children, and where the dimension is `UNPLANNED`."""
    keys = np.empty((3, _TILE), np.uint32)
    digits, owners = np.empty(_TILE, np.uint32), np.empty(_TILE, np.int64)
    for start in range(0, out.size, _TILE):
        tile, own, axes = out[start : start + _TILE], items[start:], dimensions[start:]
        for i in range(tile.size):
            point = own[i] // replicates
            digits[i] = coordinate(table, max(axes[i], 0), point)
            owners[i] = own[i] - point * replicates
        for i in range(tile.size):
            _set_keys(key, owners[i], axes[i], keys, np.uint64(i))
        for i in range(tile.size):
            u = _scrambled(digits[i], keys, np.uint64(i))
            tile[i] = u if (axes[i] != UNPLANNED) & (own[i] < CHILD_MARK) else tile[i]


@inline
def _set_point(table: WordMatrix, dimensions: Ints, point: int, out: Words) -> None:
    """Fill `out` with copies of a point's coordinates."""
    for j in range(dimensions.size):
        out[j] = coordinate(table, dimensions[j], point)
    _repeat(out, dimensions.size)


@inline
def _repeat(values: Words, length: int) -> None:
    """Fill `values` with copies of its first `length` entries."""
    while length < values.size:
        copy_items(values, length, values, 0, min(length, values.size - length))
        length *= 2


@interleaved
@kernel
def _fill_grid(
    key: Key, table: WordMatrix, replicates: int, first_item: int, dimensions: Ints, out: Floats
) -> None:
    """`_fill_listed` for consecutive items, each in all of `dimensions`, and many times faster.

    A tile is 2^k points of every replicate. Each has the same keys, and its coordinates are those
    of the first tile, xor those of its own first point.
    """
    width, points = dimensions.size, 1
    each = replicates * width
    while points * each < min(_TILE, out.size):
        points *= 2
    size = points * each
    keys = np.empty((3, size), np.uint32)
    pattern, corner = np.zeros(size, np.uint32), np.zeros(size, np.uint32)
    for replicate in range(replicates):
        for j in range(width):
            _set_keys(key, replicate, dimensions[j], keys, np.uint64(replicate * width + j))
    for row in range(3):
        _repeat(keys[row], each)
    for point in range(1, points):
        _set_point(table, dimensions, point, pattern[point * each : (point + 1) * each])

    point = first_item // (points * replicates) * points
    for start in range((point * replicates - first_item) * width, out.size, size):
        _set_point(table, dimensions, point, corner)
        tile, skipped = out[max(start, 0) : start + size], np.uint64(max(-start, 0))
        for i in range(np.uint64(tile.size)):
            at = skipped + i
            tile[i] = _scrambled(word(pattern[at] ^ corner[at]), keys, at)
        point += points


@dataclass(frozen=True, slots=True)
class SobolStream:
    """Item i is point i div `replicates` of the scrambled sequence number i mod `replicates`."""

    plain: CounterStream
    """It gives the keys their seed and name, and serves every draw that is outside the plan."""
    plan: Plan
    replicates: int = 1

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        key = self.plain.key_of("sobol")
        shared = key, coordinate_table(), self.replicates
        if isinstance(addresses, Consecutive) and addresses.rows >= self.replicates and out.size:
            dimensions = self.plan.dimensions(role, addresses.row_of_places(), draw)
            if dimensions[-1] != UNPLANNED:  # a row's planned places come first
                return _fill_grid(*shared, addresses.first_item, dimensions, out)
            if dimensions[0] == UNPLANNED:
                return self.plain.fill(role, addresses, draw, out)
        items, places = addresses.listed()
        dimensions = self.plan.dimensions(role, places, draw)
        if (dimensions == UNPLANNED).any() or (items >= CHILD_MARK).any():
            self.plain.fill(role, addresses, draw, out)
        return _fill_listed(*shared, items, dimensions, out)
