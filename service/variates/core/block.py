"""A batch of items as named columns: what every sampler gives, and every format takes.

A column is a series, with a run of points for each item, or an outcome, with one value for each.
A path may have both. A record's row has outcomes only, and a plain variate has one, `value`.
"""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.domain import Domain

_ZERO = bytes(8)  # every offset of a block of rows; `np.broadcast_to` is slower


class Layout(NamedTuple):
    """The columns of a block, in order, with the type of each."""

    series: Mapping[str, Domain]
    outcomes: Mapping[str, Domain] = {}

    @property
    def domains(self) -> dict[str, Domain]:
        return {**self.series, **self.outcomes}

    def only(self, names: Container[str]) -> "Layout":
        return Layout(*({n: d for n, d in part.items() if n in names} for part in self))

    def numbers(self, points: float) -> float:
        """How many an item holds, if each series has this many points."""
        total = 0.0
        for domain in self.series.values():
            total += points * domain.size
        for domain in self.outcomes.values():
            total += domain.size
        return total

    def block(self, offsets: Ints, series: Iterable[Floats], outcomes: Iterable[Floats]) -> "Block":
        """From an array for each field, in order. A series may have room to spare at its end."""
        named = zip(self.series, (values[: offsets[-1]] for values in series), strict=True)
        return Block(offsets, dict(named), dict(zip(self.outcomes, outcomes, strict=True)))


@dataclass(frozen=True, slots=True)
class Block:
    """Some items. Item i has the points `offsets[i]` to `offsets[i + 1]` of each series."""

    offsets: Ints
    series: Mapping[str, Floats]
    """The points of all the items, end to end."""
    outcomes: Mapping[str, Floats] = field(default_factory=dict)
    """One value for each item."""
    shared: Mapping[str, Floats] = field(default_factory=dict)
    """Series that are the same for every path, such as a grid of times, held once."""

    @classmethod
    def on_grid(cls, times: Floats, x: Floats, **more: Floats) -> "Block":
        """Paths with one `t`. A series has the shape (paths, points), and then any dimension."""
        offsets = np.arange(len(x) + 1) * times.size
        series = {
            name: each.reshape(-1, *each.shape[2:]) for name, each in {"x": x, **more}.items()
        }
        return cls(offsets, series, shared={"t": times})

    @classmethod
    def of_rows(cls, count: int, outcomes: Mapping[str, Floats]) -> "Block":
        return cls(np.ndarray(count + 1, np.int64, _ZERO, strides=0), {}, outcomes)

    def field(self, name: str) -> Floats:
        """An outcome, or a series of all the paths end to end."""
        if name in self.shared:
            return np.tile(self.shared[name], len(self))
        return self.series[name] if name in self.series else self.outcomes[name]

    def __len__(self) -> int:
        return self.offsets.size - 1

    def __getitem__(self, paths: slice) -> "Block":
        first, last, _ = paths.indices(len(self))
        start, stop = self.offsets[first], self.offsets[last]
        return Block(
            self.offsets[first : last + 1] - start,
            {name: values[start:stop] for name, values in self.series.items()},
            {name: values[first:last] for name, values in self.outcomes.items()},
            self.shared,
        )
