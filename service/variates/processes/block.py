"""A batch of paths, held as a few flat arrays."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.domain import Domain


class PathLayout(NamedTuple):
    """The fields of a path, in order, with the type of each."""

    series: Mapping[str, Domain]
    outcomes: Mapping[str, Domain] = {}

    def block(
        self, offsets: Ints, series: Iterable[Floats], outcomes: Iterable[Floats]
    ) -> "PathBlock":
        """From an array for each field, in order. A series may have room to spare at its end."""
        named = zip(self.series, (values[: offsets[-1]] for values in series), strict=True)
        return PathBlock(offsets, dict(named), dict(zip(self.outcomes, outcomes, strict=True)))


@dataclass(frozen=True, slots=True)
class PathBlock:
    """Consecutive paths. Path i has the points `offsets[i]` to `offsets[i + 1]` of each series."""

    offsets: Ints
    series: Mapping[str, Floats]
    """The points of all the paths, end to end."""
    outcomes: Mapping[str, Floats] = field(default_factory=dict)
    """One value for each path."""
    shared: Mapping[str, Floats] = field(default_factory=dict)
    """Series that are the same for every path, such as a grid of times, held once."""

    @classmethod
    def on_grid(cls, times: Floats, x: Floats) -> "PathBlock":
        """Paths with one `t`, and an `x` of shape (paths, points) or (paths, points, dimension)."""
        offsets = np.arange(len(x) + 1) * times.size
        return cls(offsets, {"x": x.reshape(-1, *x.shape[2:])}, shared={"t": times})

    def field(self, name: str) -> Floats:
        """An outcome, or a series of all the paths end to end."""
        if name in self.shared:
            return np.tile(self.shared[name], len(self))
        return self.series[name] if name in self.series else self.outcomes[name]

    def __len__(self) -> int:
        return self.offsets.size - 1

    def __getitem__(self, paths: slice) -> "PathBlock":
        first, last, _ = paths.indices(len(self))
        start, stop = self.offsets[first], self.offsets[last]
        return PathBlock(
            self.offsets[first : last + 1] - start,
            {name: values[start:stop] for name, values in self.series.items()},
            {name: values[first:last] for name, values in self.outcomes.items()},
            self.shared,
        )
