"""The one interface through which a sampler gets its uniforms."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Floats, Ints, Matrix, keep_freed_memory
from variates.streams.addresses import Addresses, Consecutive, Listed, list_points
from variates.streams.philox import DRAW_STRIDE, derive_children
from variates.streams.rows import Rows
from variates.streams.stream import Stream


def owners_of(offsets: Ints, start: int, stop: int) -> Ints:
    """Which of some runs, laid end to end, holds each of the places `start` to `stop - 1`."""
    ends: Ints = np.clip(offsets, start, stop)
    return np.repeat(np.arange(offsets.size - 1), ends[1:] - ends[:-1])


class Source(NamedTuple):
    """A counter-based random number generator for a batch: a stream, a key and some counters.

    Each of its addresses has its own endless supply of uniforms, numbered from 0.
    A source never advances: asking twice gives the same numbers. A sampler that calls another
    hands it a `role` of its own, and one that calls another repeatedly hands it `children`.
    """

    stream: Stream
    addresses: Addresses
    """An item and a place within it, for each value that is to be drawn."""
    role_name: str = ""
    """The part of the spec that is drawing, from which the stream derives its key."""
    depth: int = 0
    """How many loops deep it is, so that a child's children differ from its siblings."""
    rows: Rows | None = None
    """Inside a record, the variables of each address, which follow it into subsets and children."""

    @classmethod
    def of_items(cls, stream: Stream, first: int, count: int) -> "Source":
        keep_freed_memory()  # every drawing starts here
        return cls(stream, Consecutive(first, count))

    @property
    def size(self) -> int:
        return self.addresses.size

    def fill(self, out: Floats, draw: int = 0) -> None:
        """Write uniform number `draw` of each address into `out`."""
        meter.charge(out.size)  # so that even one huge item can be paused or stopped
        self.stream.fill(self.role_name, self.addresses, draw, out)

    def uniforms(self, draw: int = 0) -> Floats:
        """Uniform number `draw` of each address."""
        out = np.empty(self.size)
        self.fill(out, draw)
        return out

    def uniform_rows(self, width: int, first: int = 0) -> Matrix:
        """A row for each address, of its uniforms number `first` to `first + width - 1`."""
        spread = self.addresses.spread(first * DRAW_STRIDE, width, DRAW_STRIDE)
        return self._at(spread, None).uniforms().reshape(self.size, width)

    def role(self, *names: str | int) -> "Source":
        """The same addresses under a key of their own, named for a place in the spec."""
        parts = (self.role_name, *names) if self.role_name else names
        return Source(self.stream, self.addresses, "/".join(map(str, parts)), self.depth, self.rows)

    def take(self, indices: Ints) -> "Source":
        """Some of the addresses."""
        return self._at(self.addresses.take(indices), self.rows and self.rows.take(indices))

    def positions(self, first: int, width: int) -> "Source":
        """For each path in turn, its positions `first` to `first + width - 1`."""
        return self._at(
            self.addresses.spread(first, width, 1), self.rows and self.rows.repeat(width)
        )

    def points(self, offsets: Ints, start: int, stop: int) -> "Source":
        """Points `start` to `stop - 1` of paths laid end to end, each at its own position."""
        listed = Listed(np.empty(stop - start, np.int64), np.empty(stop - start, np.int64))
        list_points(*self.addresses.listed(), offsets, start, *listed)
        return self._at(listed, self.rows and self.rows.take(owners_of(offsets, start, stop)))

    def children(self, first: int, width: int) -> "Source":
        """For each address in turn, its children `first` to `first + width - 1`.

        A child is one attempt, term or call. Child 0 shares its parent's uniforms, so a sampler
        that uses children draws nothing else under the same role.
        """
        addresses = self.addresses
        if (first, width) != (0, 1):
            addresses = addresses.spread(first * DRAW_STRIDE, width, DRAW_STRIDE).listed()
            self._derive_children(addresses)
        rows = self.rows and self.rows.repeat(width)
        return Source(self.stream, addresses, self.role_name, self.depth + 1, rows)

    def child(self, numbers: Ints) -> "Source":
        """For each address, its child of the given number."""
        items, places = self.addresses.listed()
        addresses = Listed(items.copy(), places + numbers * DRAW_STRIDE)
        self._derive_children(addresses)
        return Source(self.stream, addresses, self.role_name, self.depth + 1, self.rows)

    def _derive_children(self, addresses: Listed) -> None:
        """A stream that must know whose child an address is has a rule of its own."""
        getattr(self.stream, "derive_children", derive_children)(self.depth, *addresses)

    def spans(self, length: int, numbers_each: int = 1) -> Iterator[tuple[int, int]]:
        """Split `length` positions, draws or children into (first, width) pieces that fit in cache.

        The split depends on the batch, so a sampler's result must not: sum in order, not by piece.
        """
        width = max(1, 4 * BLOCK_SIZE // max(1, self.size * numbers_each))
        if length <= width + width // 2:  # not worth a second, small piece
            width = max(1, length)
        return ((first, min(width, length - first)) for first in range(0, length, width))

    def _at(self, addresses: Addresses, rows: Rows | None) -> "Source":
        return Source(self.stream, addresses, self.role_name, self.depth, rows)
