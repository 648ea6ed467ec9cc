"""Simulated paths, as the library returns them."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from variates.core.arrays import Ints
from variates.drawing.jobs import Meta, PathsJob
from variates.processes.ragged import offsets_of


@dataclass(frozen=True, eq=False)
class Ragged:
    """A series of paths that differ in length. Path i is `values[offsets[i] : offsets[i + 1]]`."""

    offsets: Ints
    values: NDArray[Any]

    def __len__(self) -> int:
        return self.offsets.size - 1

    def __getitem__(self, path: int) -> NDArray[Any]:
        path = range(len(self))[operator.index(path)]
        return self.values[self.offsets[path] : self.offsets[path + 1]]

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self[path] for path in range(len(self)))


class Paths:
    """Paths held as one array for each field.

    `paths["x"]` is a field of every path: an array with a row for each, or a `Ragged` where their
    lengths are random. `paths[i]` is one path, as a dict like the service's record. An undefined
    outcome is NaN in an array, and None in a dict.
    """

    def __init__(self, meta: Meta, columns: dict[str, NDArray[Any] | Ragged]) -> None:
        self.meta = meta
        self._columns = columns

    @property
    def fields(self) -> tuple[str, ...]:
        return ("index", *self._columns)

    def __len__(self) -> int:
        return self.meta["count"]

    @overload
    def __getitem__(self, key: str) -> Any: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> list[dict[str, Any]]: ...
    def __getitem__(self, key: str | int | slice) -> Any:
        if isinstance(key, slice):
            return [self[path] for path in range(len(self))[key]]
        if not isinstance(key, str):
            return self._record(range(len(self))[key])
        if key == "index":
            return self.meta["offset"] + np.arange(len(self))
        if key not in self._columns:
            raise KeyError(f"no field {key!r}; these paths have {', '.join(self.fields)}")
        return self._columns[key]

    def _record(self, path: int) -> dict[str, Any]:
        record: dict[str, Any] = {"index": self.meta["offset"] + path}
        for name, column in self._columns.items():
            value = column[path]
            if isinstance(value, np.generic):
                value = None if np.isnan(value) else value.item()
            record[name] = value
        return record

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(self._record, range(len(self)))

    def __repr__(self) -> str:
        return f"<{len(self):,} paths of {', '.join(self.fields)}; seed {self.meta['seed']!r}>"


def collect(job: PathsJob) -> Paths:
    """Draw every block of a job into one `Paths`."""
    series, outcomes = job.layout
    points = job.spec.fixed_points
    columns: dict[str, Any] = {
        name: [np.empty((0, *domain.shape), domain.dtype)]
        if points is None
        else np.empty((job.count, points, *domain.shape), domain.dtype)
        for name, domain in series.items()
    }
    columns |= {name: np.empty(job.count, domain.dtype) for name, domain in outcomes.items()}
    lengths = np.empty(job.count if points is None else 0, np.int64)
    for first, block in job.blocks():
        rows = slice(first - job.first, first - job.first + len(block))
        for name, domain in outcomes.items():
            columns[name][rows] = domain.decode(block.outcomes[name])
        for name, domain in series.items():
            if name in block.shared:
                if first == job.first:  # a copy, as the spec keeps the original
                    grid = np.array(domain.decode(block.shared[name]))
                    columns[name] = np.broadcast_to(grid, columns[name].shape)
            elif points is None:
                columns[name].append(domain.decode(block.series[name]))
            else:
                values = domain.decode(block.series[name]).reshape(
                    len(block), points, *domain.shape
                )
                if len(block) == job.count:
                    columns[name] = values
                else:
                    columns[name][rows] = values
        if points is None:
            lengths[rows] = np.diff(block.offsets)
    if points is None:
        offsets = offsets_of(lengths)
        columns |= {name: Ragged(offsets, np.concatenate(columns[name])) for name in series}
    return Paths(job.meta, columns)
