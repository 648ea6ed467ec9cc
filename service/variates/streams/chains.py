"""Markov chains in the space of a model's uniforms, whose dimension has no bound.

A state holds each uniform u that its item used, as z = Φ⁻¹(u). A move is Crank and Nicolson's,
z' = √(1 - step²) z + step ξ with ξ standard normal, which keeps the law of the uniforms in any
dimension. One that the state does not hold has had no effect on it, so it is drawn afresh.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Bools, Floats, Ints, Matrix
from variates.jit.compiler import kernel
from variates.jit.elementwise import elementwise
from variates.numerics.maths import normal_cdf, normal_quantiles_in_place
from variates.numerics.maths.error import quick_normal_cdf
from variates.numerics.products import multiply
from variates.streams import philox
from variates.streams.addresses import Addresses, Listed
from variates.streams.generators import derive_key
from variates.streams.given import Coordinates, GivenStream, to_the_grid
from variates.streams.source import Source

MOST_CHAINS = 2**20

_CHAIN = MOST_CHAINS - 1  # the bits of an address's item that say which chain it serves
_KEY_BITS = 43
_KEY = 2**_KEY_BITS - 1
_NO_KEYS, _NO_VALUES = np.empty(0, np.int64), np.empty(0)


class ChainStates(NamedTuple):
    """The states of some chains."""

    normals: Matrix
    """A row for each chain, and a column for each coordinate."""
    keys: Ints = _NO_KEYS
    """For each uniform that has no coordinate, in order: its chain, then a hash of its address."""
    extras: Floats = _NO_VALUES

    def take(self, chains: Ints) -> "ChainStates":
        normals = self.normals.take(chains, axis=0)
        if not self.keys.size:
            return ChainStates(normals)
        counts = np.bincount(self.keys >> _KEY_BITS, minlength=len(self.normals))
        starts, counts = (np.cumsum(counts) - counts)[chains], counts[chains]
        owners = np.repeat(np.arange(chains.size), counts)
        places = np.arange(owners.size) + (starts - (np.cumsum(counts) - counts))[owners]
        keys = self.keys[places] & _KEY | owners << _KEY_BITS
        return ChainStates(normals, keys, self.extras[places])

    def unless(self, refused: Bools, earlier: "ChainStates") -> "ChainStates":
        """With the `earlier` state of each chain that is `refused`. It uses up its own arrays."""
        _copy_rows(np.flatnonzero(refused), earlier.normals, self.normals)
        if not (self.keys.size or earlier.keys.size):
            return self
        new, old = ~refused[self.keys >> _KEY_BITS], refused[earlier.keys >> _KEY_BITS]
        keys = np.concatenate([self.keys[new], earlier.keys[old]])
        extras = np.concatenate([self.extras[new], earlier.extras[old]])
        order = keys.argsort(kind="stable")
        return ChainStates(self.normals, keys[order], extras[order])

    @staticmethod
    def joined(parts: Sequence["ChainStates"]) -> "ChainStates":
        firsts = np.cumsum([0, *(len(part.normals) for part in parts)])
        return ChainStates(
            np.concatenate([part.normals for part in parts]),
            np.concatenate(
                [p.keys + (n << _KEY_BITS) for p, n in zip(parts, firsts, strict=False)]
            ),
            np.concatenate([part.extras for part in parts]),
        )


class Slide(NamedTuple):
    """Part of a move: a state's component along `direction`, if over `least`, is drawn afresh.

    Its new value is normal, given that it too is over `least`, which keeps the law. Where a level
    is nearly a half-space, that makes a state's score independent of its last.
    """

    direction: Floats
    """Of length 1."""
    least: float

    def along(self, normals: Matrix) -> Floats:
        return multiply(normals, self.direction[:, None].copy())[:, 0]

    def apply(self, before: Matrix, moved: Matrix, uniforms: Floats) -> None:
        normal_quantiles_in_place(fresh := uniforms * normal_cdf(-self.least), 0.0, -1.0)
        _slide(self.direction, self.least, fresh, before, moved)


@kernel
def _slide(direction: Floats, least: float, fresh: Floats, before: Matrix, moved: Matrix) -> None:
    for row in range(len(moved)):
        old = new = 0.0
        for j in range(direction.size):
            old, new = old + direction[j] * before[row, j], new + direction[j] * moved[row, j]
        change = (fresh[row] if old >= least else old) - new
        for j in range(direction.size):
            moved[row, j] += change * direction[j]


@kernel
def _copy_rows(rows: Ints, source: Matrix, target: Matrix) -> None:
    for row in rows:
        for j in range(source.shape[1]):
            target[row, j] = source[row, j]


def _keys_of(role: str, items: Ints, places: Ints) -> Ints:
    """The same for one address in every chain, bar the chain's own bits."""
    low, high = derive_key(role)
    mixed = (items & ~_CHAIN).view(np.uint64) ^ np.uint64(low | high << 32)
    for word in (places.view(np.uint64), np.uint64(0)):
        mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9) + word
    mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0x94D049BB133111EB)
    keys: Ints = (mixed >> np.uint64(64 - _KEY_BITS)).view(np.int64)
    return keys | (items & _CHAIN) << _KEY_BITS


@elementwise
def _plus_a_share(x: float, other: float, share: float) -> float:
    return x + share * other


@elementwise
def _uniform_of(_out: float, normal: float) -> float:
    return to_the_grid(quick_normal_cdf(normal))


class _Extras:
    """Serves the uniforms that have no coordinate, and notes them."""

    def __init__(self, before: ChainStates | None, step: float, noise: Source) -> None:
        self._before, self._step, self._noise = before, step, noise
        self._keys, self._values, self.plain = [_NO_KEYS], [_NO_VALUES], noise.stream.plain

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        items, places = addresses.listed()
        listed = Listed(items, places + draw * philox.DRAW_STRIDE)
        keys, before = _keys_of(role, *listed), self._before
        normals = self._noise.role("extra", role)._replace(addresses=listed).uniforms()
        normal_quantiles_in_place(normals, 0.0, 1.0)
        if before and before.keys.size:
            found = np.minimum(np.searchsorted(before.keys, keys), before.keys.size - 1)
            moved = (
                math.sqrt(1 - self._step * self._step) * before.extras[found] + self._step * normals
            )
            np.copyto(normals, moved, where=before.keys[found] == keys)
        self._keys.append(keys)
        self._values.append(normals)
        _uniform_of.in_place(out, normals)

    def used(self) -> tuple[Ints, Floats]:
        if len(self._keys) == 1:
            return _NO_KEYS, _NO_VALUES
        keys, firsts = np.unique(np.concatenate(self._keys), return_index=True)
        return keys, np.concatenate(self._values)[firsts]


class ChainStream:
    """The uniforms of one move of some chains. Item i is chain i.

    `noise` has an address for each chain, under a role that no other move has. With no states
    `before`, all are drawn afresh. A `step` of 0 gives those states' own uniforms.
    """

    def __init__(
        self,
        coordinates: Coordinates,
        noise: Source,
        before: ChainStates | None = None,
        step: float = 1.0,
        slide: Slide | None = None,
    ) -> None:
        width, self.plain = coordinates.size, noise.stream.plain
        self._normals = noise.uniform_rows(width) if width else np.empty((noise.size, 0))
        normal_quantiles_in_place(self._normals.reshape(-1), 0.0, step if before else 1.0)
        if before:
            _plus_a_share.in_place(self._normals, before.normals, math.sqrt(1 - step * step))
            if slide:
                slide.apply(before.normals, self._normals, noise.role("slide").uniforms())
        meter.checkpoint()
        self._extras = _Extras(before, step, noise)
        _uniform_of.in_place(uniforms := np.empty_like(self._normals), self._normals)
        self._given = GivenStream(uniforms, coordinates, self._extras)

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        self._given.fill(role, addresses, draw, out)

    def derive_children(self, depth: int, items: Ints, places: Ints) -> None:
        """A child keeps its chain's number, and is otherwise the same in every chain."""
        chains = items & _CHAIN
        items &= ~_CHAIN
        philox.derive_children(depth, items, places)
        items &= ~_CHAIN
        items |= chains

    def states(self) -> ChainStates:
        """Call it once the items have been drawn."""
        return ChainStates(self._normals, *self._extras.used())
