"""Plans: which dimension of a Sobol point each uniform of an item takes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.jit.compiler import kernel
from variates.streams.addresses import Addresses
from variates.streams.direction_numbers import DIMENSIONS
from variates.streams.philox import CHILD_MARK, DRAW_STRIDE
from variates.streams.stream import TRACING_STREAM

UNPLANNED = -1
AFTERWARDS = "+"
"""Starts the name of a role that is planned after all the others, and so moves none of them. It is
for paths of a fixed length only."""


class Extent(NamedTuple):
    """How far one role's uniforms reach."""

    draws: int
    positions: int


@kernel
def _look_up(
    places: Ints, shift: int, draws: int, first: int, second: int, step: int, out: Ints
) -> None:
    """A role starts at dimension `first` at position 0, `second` at 1, and then moves by `step`."""
    for i in range(places.size):
        draw, position = (places[i] >> 32) + shift, min(places[i] & (DRAW_STRIDE - 1), DIMENSIONS)
        found = draw + (second + (position - 1) * step if position else first)
        out[i] = found if (draw < draws) & (found < DIMENSIONS) else UNPLANNED


class Plan:
    """Dimensions in the order of position, then role, then draw.

    A role that passes position 0 is planned at every position, until the dimensions run out. So the
    plan does not depend on how long the paths were from which its extents were read.
    """

    def __init__(self, extents: Mapping[str, Extent], start: int = 0) -> None:
        self._extents = extents
        self._starts: dict[str, tuple[int, int]] = {}
        self._at_first, self._at_each_later = start, 0
        late = {role[1:]: each for role, each in extents.items() if role.startswith(AFTERWARDS)}
        early = [role for role in extents if not role.startswith(AFTERWARDS)]
        for role in sorted(early, key=lambda role: role.split("/")):
            draws, positions = extents[role]
            self._starts[role] = self._at_first, self._at_each_later
            self._at_first += draws
            self._at_each_later += draws if positions > 1 else 0
        longest = max((extents[role].positions for role in early), default=1)
        end = self._at_first + (longest - 1) * self._at_each_later
        self._late = Plan(late, end) if late else None

    def under(self, *names: str) -> "Plan":
        """For drawing the same spec under each of some roles, all from one point."""
        roles = ((name, role) for name in names for role in self._extents)
        return Plan({"/".join(filter(None, each)): self._extents[each[1]] for each in roles})

    def dimensions(self, role: str, places: Ints, draw: int = 0) -> Ints:
        """The dimension of uniform number `draw` at each place, or `UNPLANNED`."""
        if self._late and role.startswith(AFTERWARDS):
            return self._late.dimensions(role[1:], places, draw)
        (draws, positions), out = self._extents.get(role, (0, 0)), np.empty_like(places)
        first, later = self._starts.get(role, (0, 0))
        second = self._at_first + later if positions > 1 else DIMENSIONS
        _look_up(places, draw, draws, first, second, self._at_each_later, out)
        return out

    @property
    def is_complete(self) -> bool:
        """Whether there are dimensions enough for all of its extents."""
        return all(
            self.dimensions(role, np.array([positions - 1]), draws - 1) != UNPLANNED
            for role, (draws, positions) in self._extents.items()
        )


class TracingStream:
    """A fixed ordinary stream, which notes what it is asked for."""

    plain = TRACING_STREAM

    def __init__(self) -> None:
        self.extents: dict[str, Extent] = {}
        self.uniforms = 0
        self.has_children = False
        """Whether any address was a child other than the first."""

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        self.plain.fill(role, addresses, draw, out)
        self.uniforms += out.size
        items, places = addresses.listed()
        places = places[items < CHILD_MARK]
        self.has_children |= places.size < items.size
        if places.size:
            reach = (places.max() >> 32) + draw + 1, (places & (DRAW_STRIDE - 1)).max() + 1
            self.extents[role] = Extent(*np.maximum(reach, self.extents.get(role, 0)).tolist())
