"""The memory that lengths which are drawn may take."""

from collections.abc import Iterable

import numpy as np

from variates.core.arrays import BLOCK_SIZE, Floats
from variates.core.block import Block, Column
from variates.core.limits import Limits
from variates.streams.rows import Rows

_ROOM_IN_A_BLOCK = 32 * BLOCK_SIZE


def check_room(numbers: float, limits: Limits) -> None:
    """For all that a block's rows hold, which is two rows if they are long."""
    if numbers > 2 * limits.max_points + _ROOM_IN_A_BLOCK:
        remedy = "some rows are too long; cap their lengths with min(...), or use sum"
        limits.enforce("max_points", numbers, remedy)


def numbers_in(*columns: Column) -> int:
    return sum(
        numbers_in(*each.series.values(), *each.outcomes.values())
        if isinstance(each, Block)
        else each.size
        for each in columns
    )


def nested_numbers(rows: Rows, names: Iterable[str]) -> Floats:
    """About how many each row holds in those of these variables that are lists or paths."""
    numbers = np.zeros(rows.size)
    for name in names:
        if name in rows.columns and isinstance(column := rows.column(name), Block):
            each_point = numbers_in(*column.series.values()) / max(1, column.offsets[-1])
            numbers += each_point * np.diff(column.offsets)
            numbers += numbers_in(*column.outcomes.values()) / max(1, rows.size)
    return numbers
