"""Latin hypercubes, as a stream. `docs/streams.md` defines every step.

The strata are shuffled by a Feistel network, which needs no table, so any item costs the same.
"""

import math
from dataclasses import dataclass

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.jit.compiler import inline, interleaved, kernel
from variates.streams.addresses import Addresses, Consecutive
from variates.streams.hashing import mix, word
from variates.streams.philox import (
    CHILD_MARK,
    DRAW_STRIDE,
    LARGEST_UNIFORM,
    SMALLEST_UNIFORM,
    Key,
    philox,
    to_uniform,
)
from variates.streams.stream import CounterStream

MAX_STRATA = 2**32

_TILE = 512
_LONGEST_TILE = 2**14


@inline
def _turn(x: np.uint32, size: np.uint32, by: np.uint32) -> np.uint32:
    """x plus a hash of `by`, modulo `size`."""
    x = word(x + (word(word(mix(by) >> word(16)) * size) >> word(16)))
    return min(x, word(x - size))


@inline
def _shuffle(cell: float, rows: int, columns: int, key: np.uint32, step: np.uint32) -> float:
    """A keyed permutation of the cells of a grid. Six rounds turn its rows and columns in turn."""
    whole = np.floor(cell / columns)
    row, column = word(np.int32(whole)), word(np.int32(cell - whole * columns))
    for _ in range(3):
        row = _turn(row, word(rows), word(column + key))
        column = _turn(column, word(columns), word(row + key + step))
        key = word(key + step + step)
    return float(np.int32(row)) * columns + float(np.int32(column))


@interleaved
@kernel
def _stratify(
    key: Key, replicates: int, strata: int, items: Ints, places: Ints, size: int, out: Floats
) -> None:
    """Move each uniform of `out`, other than a child's, into its stratum.

    Whole numbers are held as floats, whose division vectorises. Tiles are `size` long, and one
    whose hypercubes and places are those of the tile before keeps its keys.
    """
    rows = math.ceil(math.sqrt(strata))
    columns = (strata + rows - 1) // rows
    cubes, keyed_places = np.full(size, -1.0), np.empty(size, np.int64)
    cells, shifts, keys = np.empty(size), np.empty(size), np.empty((2, size), np.uint32)
    for start in range(0, out.size, size):
        tile, own, at, stale = out[start : start + size], items[start:], places[start:], False
        for i in range(tile.size):
            item = float(own[i] if own[i] < CHILD_MARK else 0)
            point = np.floor(item / replicates)
            run = np.floor(point / strata)
            cube = item - (point - run) * replicates
            stale |= (cube != cubes[i]) | (at[i] != keyed_places[i])
            cells[i], cubes[i], keyed_places[i] = point - run * strata, cube, at[i]
        for i in range(tile.size if stale else 0):
            first, second = philox(key, int(cubes[i]), at[i])
            keys[0, i], keys[1, i] = word(first >> 32), word(first)
            shifts[i] = np.floor(strata * to_uniform(second))
        for i in range(tile.size):
            cells[i] = _shuffle(cells[i], rows, columns, keys[0, i], keys[1, i])
        for i in range(tile.size if rows * columns > strata else 0):
            while cells[i] >= strata:  # one of the grid's few spare cells
                cells[i] = _shuffle(cells[i], rows, columns, keys[0, i], keys[1, i])
        for i in range(tile.size):
            # The shift makes every stratum equally likely, whatever the network's flaws.
            stratum = cells[i] + shifts[i]
            u = ((stratum - strata if stratum >= strata else stratum) + tile[i]) / strata
            u = min(np.floor(u * 2.0**52) * 2.0**-52 + SMALLEST_UNIFORM, LARGEST_UNIFORM)
            tile[i] = u if own[i] < CHILD_MARK else tile[i]


@dataclass(frozen=True, slots=True)
class LatinHypercubeStream:
    """Each run of `strata` points of a replicate has one uniform in each stratum, at any place."""

    plain: CounterStream
    """It places each uniform within its stratum, and serves children."""
    strata: int
    replicates: int = 1

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        self.plain.fill(role, addresses, draw, out)
        key = self.plain.key_of("latin_hypercube", role)
        period = self.replicates * (addresses.width if isinstance(addresses, Consecutive) else 1)
        size = period * math.ceil(_TILE / period) if 0 < period <= _LONGEST_TILE else _TILE
        items, places = addresses.listed()
        places = places + draw * DRAW_STRIDE if draw else places
        _stratify(key, self.replicates, self.strata, items, places, size, out)
