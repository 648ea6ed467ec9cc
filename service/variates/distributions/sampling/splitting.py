"""Dividing a count among categories, by halves, down a tree of neighbours."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import Floats, Matrix, Parameter
from variates.streams.source import Source

Levels = list[tuple[Floats, Floats]]
"""From the root down, a number for the left and for the right side of each pair."""


def paired_levels(masses: Floats) -> Levels:
    """The total mass on each side. `masses` has an entry, or a row of them, for each category."""
    levels = []
    while len(masses) > 1:
        pairs = len(masses) // 2
        left, right = masses[0 : 2 * pairs : 2], masses[1::2]
        levels.append((left, right))
        masses = np.concatenate([left + right, masses[2 * pairs :]])
    return levels[::-1]


def split_down(
    source: Source, total: Parameter, levels: Levels, draw_left: Callable[..., Floats]
) -> Matrix:
    """A row of counts for each address. `draw_left` takes `(source, counts, left, right)`."""
    counts = np.full(source.size, total, np.float64)[:, None]
    for level, sides in enumerate(levels):
        pairs = len(sides[0])
        nodes, totals = source.role("level", level).children(0, pairs), counts[:, :pairs]
        each_side = (np.broadcast_to(side.T, totals.shape).flatten() for side in sides)
        left = draw_left(nodes, totals.flatten(), *each_side).reshape(-1, pairs)
        halves = np.stack([left, totals - left], axis=2).reshape(source.size, -1)
        counts = np.hstack([halves, counts[:, pairs:]])
    return counts
