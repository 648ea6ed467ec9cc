"""The variables that go with a batch of addresses, for parameters that vary from row to row."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Ints
from variates.core.block import Block, column_in


class Rows(NamedTuple):
    """Some rows of named columns, among which is `index`. NaN in a column stands for null."""

    columns: Mapping[str, Any]
    size: int
    which: Ints | None = None
    """The row of the columns that each of these is, unless they are all there, in order."""
    timed: bool = False
    """Whether they are points of paths, whose times are the column `t`."""

    def column(self, name: str) -> Any:
        """A variable's floats or, if it is nested, its block. A dotted name gives a field."""
        values = column_in(self.columns, name)
        if self.which is None:
            return values
        return values[self.which] if isinstance(values, Block) else values.take(self.which, axis=0)

    def extended(self, columns: dict[str, Any]) -> "Rows":
        """With these columns too, which may hide others, and which may be filled in later."""
        if self.which is not None or isinstance(self.columns, ChainMap):
            return Rows(ChainMap(columns, _Gathered(self)), self.size, None, self.timed)  # type: ignore[arg-type]
        columns.update({**self.columns, **columns})
        return Rows(columns, self.size, None, self.timed)

    def take(self, indices: Ints) -> "Rows":
        which = indices if self.which is None else self.which[indices]
        return Rows(self.columns, indices.size, which, self.timed)

    def repeat(self, times: int) -> "Rows":
        return self if times == 1 else self.take(np.arange(self.size).repeat(times))

    def place(self, row: int) -> str:
        """A row, as an error names it."""
        one = self.take(np.array([row]))
        index = int(one.column("index")[0])
        return f"path {index} at t = {one.column('t')[0]:.10g}" if self.timed else f"item {index}"


class _Gathered(Mapping[str, Any]):
    """The columns of some rows. Each is copied only if it is read, as a path may be long."""

    def __init__(self, rows: Rows) -> None:
        self._rows, self._read = rows, dict[str, Any]()

    def __getitem__(self, name: str) -> Any:
        if name not in self._read:
            self._read[name] = self._rows.column(name)
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._rows.columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows.columns)

    def __len__(self) -> int:
        return len(self._rows.columns)
