"""The variables that go with a batch of addresses, for parameters that vary from row to row."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints


class Rows(NamedTuple):
    """Some rows of named columns, among which is `index`. NaN in a column stands for null."""

    columns: Mapping[str, Floats]
    size: int
    which: Ints | None = None
    """The row of the columns that each of these is, unless they are all there, in order."""
    timed: bool = False
    """Whether they are points of paths, whose times are the column `t`."""

    def column(self, name: str) -> Floats:
        values = self.columns[name]
        return values if self.which is None else values.take(self.which, axis=0)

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
