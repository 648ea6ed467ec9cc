"""Sets of addresses: which item, and which place within it, each uniform of a batch belongs to."""

from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.jit.compiler import kernel
from variates.numerics.bisection import count_before
from variates.streams.generators import Cipher, Texts


class Listed(NamedTuple):
    """Any addresses, one by one."""

    items: Ints
    places: Ints

    @property
    def size(self) -> int:
        return self.items.size

    def listed(self) -> "Listed":
        return self

    def take(self, indices: Ints) -> "Listed":
        return Listed(self.items[indices], self.places[indices])

    def spread(self, shift: int, width: int, stride: int) -> "Addresses":
        """Each address `width` times over, its place moved by shift, shift + stride, ..."""
        places = self.places[:, None] + (shift + stride * np.arange(width))
        return Listed(np.repeat(self.items, width), places.ravel())

    def fill(self, generator: Cipher, key: Texts, shift: int, out: Floats) -> None:
        generator.listing_kernel(generator.key(key), self.items, self.places, shift, out)


class Consecutive(NamedTuple):
    """Consecutive items, each at `width` evenly spaced places: the common case, and the fastest."""

    first_item: int
    rows: int
    first_place: int = 0
    width: int = 1
    stride: int = 0

    @property
    def size(self) -> int:
        return self.rows * self.width

    def listed(self) -> Listed:
        items = np.arange(self.first_item, self.first_item + self.rows)
        if self.width == 1:
            return Listed(items, np.full(self.rows, self.first_place))
        return Listed(items.repeat(self.width), np.tile(self.row_of_places(), self.rows))

    def row_of_places(self) -> Ints:
        step = self.stride or 1  # a single place has no stride
        return np.arange(self.first_place, self.first_place + step * self.width, step)

    def take(self, indices: Ints) -> Listed:
        if self.width == 1:
            return Listed(self.first_item + indices, np.full(indices.size, self.first_place))
        rows = indices // self.width
        columns = indices - rows * self.width
        return Listed(self.first_item + rows, self.first_place + self.stride * columns)

    def spread(self, shift: int, width: int, stride: int) -> "Addresses":
        if self.width > 1:
            return self.listed().spread(shift, width, stride)
        return Consecutive(self.first_item, self.rows, self.first_place + shift, width, stride)

    def fill(self, generator: Cipher, key: Texts, shift: int, out: Floats) -> None:
        table = out.reshape(self.rows, self.width, copy=False)
        generator.fill_grid(key, self.first_item, self.first_place + shift, self.stride, table)


Addresses = Listed | Consecutive


@kernel
def list_points(
    items: Ints, places: Ints, offsets: Ints, start: int, out_items: Ints, out_places: Ints
) -> None:
    """The addresses of points from `start` on, where path i begins at point `offsets[i]`."""
    path, done = count_before(offsets, start, True) - 1, 0
    while done < out_items.size:
        stop = min(offsets[path + 1] - start, out_items.size)
        item, shift = items[path], places[path] + start - offsets[path]
        for i in range(np.uint64(done), np.uint64(stop)):
            out_items[i], out_places[i] = item, shift + np.int64(i)
        path, done = path + 1, stop
