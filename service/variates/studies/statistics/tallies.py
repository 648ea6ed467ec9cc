"""How items form independent units, and the fixed order in which runs of them are merged.

Leaves of a few items are the base of a binary tree, so a run of 2^k leaves can be tallied anywhere,
and the answer does not depend on blocks, threads or machines.
"""

from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np

from variates.core.arrays import Matrix

LEAF = 64
_LEAF_OF_REPLICATES = 512

Unit = Literal["item", "pair", "replicate"]

Tally = TypeVar("Tally")
"""A mergeable summary of some consecutive items. It is None, a dict or a tuple of more tallies, or
anything whose `+` joins it to that of the items after them."""


def power_of_two(most: float) -> int:
    """The largest that is no more than `most`, or else 1."""
    return 1 << max(0, int(most).bit_length() - 1)


class Grouping(NamedTuple):
    """What is independent under a sampling, and so gives the errors."""

    unit: Unit
    replicates: int = 1

    @property
    def leaf(self) -> int:
        """The items of one replicate in a leaf."""
        return min(LEAF, power_of_two(_LEAF_OF_REPLICATES / self.replicates))

    def run_size(self, items: float) -> int:
        """The longest run that is no longer than this, or else one leaf."""
        leaf = self.leaf * self.replicates
        return leaf * power_of_two(items / leaf)

    def by_replicate(self, rows: Matrix) -> Matrix:
        """The first replicate's part of each row, then the second's, and so on."""
        parts = rows.reshape(len(rows), -1, self.replicates).transpose(2, 0, 1)
        return np.ascontiguousarray(parts).reshape(self.replicates * len(rows), -1)


def _joined(left: Any, right: Any) -> Any:
    if type(left) is dict:
        return {key: _joined(each, right[key]) for key, each in left.items()}
    if isinstance(left, tuple):
        return getattr(left, "_make", tuple)(map(_joined, left, right))
    return None if left is None else left + right


class Tree(Generic[Tally]):
    """Pairwise summation of the tallies of consecutive runs.

    Each starts at a multiple of its size; the last may be short.
    """

    def __init__(self) -> None:
        self._stack: list[tuple[int, Tally]] = []

    def add(self, size: int, tallies: Tally) -> None:
        while self._stack and self._stack[-1][0] == size:
            size, tallies = 2 * size, _joined(self._stack.pop()[1], tallies)
        self._stack.append((size, tallies))

    def total(self) -> Tally:
        total = self._stack[-1][1]
        for _, left in reversed(self._stack[:-1]):
            total = _joined(left, total)
        return total
