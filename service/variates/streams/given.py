"""A stream of given uniforms, under which a model is a plain function on the unit cube."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix
from variates.jit.elementwise import elementwise
from variates.streams.addresses import Addresses, Consecutive, Listed
from variates.streams.philox import CHILD_MARK, DRAW_STRIDE, LARGEST_UNIFORM, SMALLEST_UNIFORM
from variates.streams.plan import UNPLANNED, Extent
from variates.streams.stream import CounterStream, Stream

_LAST = 1 - 2 * SMALLEST_UNIFORM


@elementwise
def to_the_grid(u: float) -> float:
    """A number of [0, 1] as a stream would give it: (k + ½) / 2^52, so that 1 - u is exact."""
    return ((u if u < _LAST else _LAST) + 1.0) - LARGEST_UNIFORM  # adding 1 rounds it


class Coordinates:
    """Which coordinate of a point in the unit cube each uniform of an item is.

    The roles follow each other in order of name, each by position and then by draw. Unlike a Sobol
    `Plan` it leaves no gaps. If there are over `most`, the longest roles lose their last positions.
    """

    def __init__(self, extents: Mapping[str, Extent], most: int | None = None) -> None:
        longest = max((each.positions for each in extents.values()), default=0)
        while most is not None and _total(extents, longest) > most:
            longest = longest * 7 // 8
        self._extents = {role: Extent(d, min(p, longest)) for role, (d, p) in extents.items()}
        self.of_roles: dict[str, range] = {}
        """Each role's coordinates. A record's variable has its own name as a role."""
        self.size = 0
        for role, (draws, positions) in sorted(self._extents.items()):
            self.of_roles[role] = range(self.size, self.size + draws * positions)
            self.size += draws * positions

    def at(self, role: str, places: Ints, draw: int = 0) -> Ints:
        """The coordinate of uniform number `draw` at each place, or `UNPLANNED`."""
        if role not in self._extents:
            return np.full(places.size, UNPLANNED)
        draws, positions = self._extents[role]
        number, position = (places >> 32) + draw, places & (DRAW_STRIDE - 1)
        found = self.of_roles[role].start + position * draws + number
        return np.where((number < draws) & (position < positions), found, UNPLANNED)

    def of(self, role: str, row: Consecutive, draw: int) -> range:
        """`at`, for one item's evenly spaced places. It is empty unless all have coordinates."""
        draws, positions = self._extents.get(role, (0, 0))
        number, position = divmod(row.first_place + draw * DRAW_STRIDE, DRAW_STRIDE)
        more_draws, more_positions = divmod(row.stride, DRAW_STRIDE)
        later = row.width - 1
        if number + later * more_draws >= draws or position + later * more_positions >= positions:
            return range(0)
        first = self.of_roles[role].start + position * draws + number
        step = more_positions * draws + more_draws or 1
        return range(first, first + step * row.width, step)


def _total(extents: Mapping[str, Extent], longest: int) -> int:
    return sum(draws * min(positions, longest) for draws, positions in extents.values())


@dataclass(frozen=True, slots=True)
class GivenStream:
    """Item i takes its uniforms from row i of a matrix."""

    uniforms: Matrix
    """A column for each coordinate. Each entry is strictly inside (0, 1): see `to_the_grid`."""
    coordinates: Coordinates
    rest: Stream
    """It serves what has no coordinate, such as a rejection's later attempts."""

    @property
    def plain(self) -> CounterStream:
        return self.rest.plain

    def __post_init__(self) -> None:
        if self.uniforms.shape[1:] != (size := self.coordinates.size,):
            raise ValueError(
                f"the uniforms need the shape (items, {size}), not {self.uniforms.shape}"
            )

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        if isinstance(addresses, Consecutive) and (
            run := self.coordinates.of(role, addresses, draw)
        ):
            rows = self.uniforms[addresses.first_item :][: addresses.rows]
            table = out.reshape(addresses.rows, addresses.width)
            table[:] = rows[:, run.start : run.stop : run.step].reshape(table.shape)
            return
        items, places = addresses.listed()
        columns = self.coordinates.at(role, places, draw)
        given = (columns != UNPLANNED) & (items < CHILD_MARK)
        if given.all():
            out[:] = self.uniforms[items, columns]
            return
        out[given], others = self.uniforms[items[given], columns[given]], ~given
        values = np.empty(np.count_nonzero(others))
        self.rest.fill(role, Listed(items[others], places[others]), draw, values)
        out[others] = values
