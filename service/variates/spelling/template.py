"""Rows of numbers, labels and texts, in one compiled pass that does not hold Python's lock."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, count

import numpy as np

from variates.core import meter
from variates.core.arrays import Buffer, Floats, IntMatrix, Ints, Text
from variates.jit.compiler import kernel
from variates.jit.intrinsics import copy_items
from variates.spelling import digits
from variates.spelling.digits import CELL, LENGTH_MASK, POWER_BIAS, POWER_SHIFT
from variates.spelling.splice import TextRuns, as_text

_SHORT_JOINT = 16  # a copy of a fixed length needs no call
_SLACK = 64  # for what such copies write past the end
_SHORT_RUN = 48
_NO_ENDS, _PADDING = np.empty(0, np.int64), np.zeros(_SHORT_RUN, np.uint8)
_NUMBER, _LABEL, _RUN = range(3)
_QUOTE = ord('"')
_POWERS = np.array(
    [
        digits.word_of(text := b"e%+d" % power) | len(text) << 56
        for power in range(-POWER_BIAS, POWER_BIAS)
    ]
)


@dataclass(frozen=True, eq=False)
class Column:
    """Values of one kind. It stands in a template once for each value that a row takes from it."""

    whole: bool = False
    labels: Sequence[bytes] = ()
    """If there are any, a value is the place among them of its text, or else null."""
    runs: Callable[[Floats], TextRuns] | None = None
    """What spells the values, if they are texts or moments."""
    words: int = 1
    """The floats that one value takes."""
    quoted: bool = False

    @property
    def kind(self) -> int:
        return _RUN if self.runs else _LABEL if self.labels else _NUMBER


Parts = Sequence[bytes | Column]


@kernel
def _assemble(
    cells: Ints,
    rows: int,
    slots: IntMatrix,
    text: Text,
    bounds: Ints,
    runs: Buffer,
    at: int,
    ends: Ints,
    out: Buffer,
) -> int:
    """Each row of `slots` has its cell's place in the first row, the step to the next row's, the
    number of its first joint, and its kind. A label's cell holds a number to add to that joint's,
    and a run's holds its start in `runs`, whether it is quoted, and its length.
    """
    opening = at  # each row's last joint holds the next row's opening
    for row in range(rows):
        for slot in range(len(slots)):
            cell, joint = slots[slot, 0] + row * slots[slot, 1], slots[slot, 2]
            size = cells[np.uint64(cell + CELL - 1)]
            if slots[slot, 3] == _LABEL:
                joint += size
            elif slots[slot, 3] == _RUN:
                start, quoted = cells[np.uint64(cell)], cells[np.uint64(cell + 1)]
                out[np.uint64(at)] = _QUOTE
                if size <= _SHORT_RUN:
                    copy_items(out, at + quoted, runs, start, _SHORT_RUN)
                else:
                    copy_items(out, at + quoted, runs, start, size)
                out[np.uint64(at + quoted + size)] = _QUOTE
                at += size + 2 * quoted
            else:
                copy_items(out, at, cells, cell, 8 * CELL)
                at += size & LENGTH_MASK
                if size > LENGTH_MASK:
                    power = np.uint64(size >> POWER_SHIFT)
                    copy_items(out, at, _POWERS, power, 8)
                    at += _POWERS[power] >> 56
            start, stop = bounds[np.uint64(joint)], bounds[np.uint64(joint + 1)]
            if stop - start <= _SHORT_JOINT:
                copy_items(out, at, text, start, _SHORT_JOINT)
            else:
                copy_items(out, at, text, start, stop - start)
            at += stop - start
        if ends.size:
            ends[row] = at - opening
    return at


class Template:
    """The text of a row. A slot is a place for one value, and a joint is what follows a slot."""

    def __init__(self, parts: Parts, null: bytes = b"null") -> None:
        owners, between = [], [b""]
        for part in parts:
            if isinstance(part, Column):
                owners.append(part)
                between.append(b"")
            else:
                between[-1] += part
        self._before, self._null, self._widths = as_text(between[0]), null, Counter(owners)
        between[-1] += between[0]
        # A label is held as part of the joint after it. Slots that are alike share their joints.
        slots = list(zip(owners, between[1:], strict=True))
        joints: list[bytes] = []
        firsts, longest = {}, {}
        for column, after in set(slots):
            if column.labels:
                meter.checkpoint()
            own = [text + after for text in ([*column.labels, null] if column.labels else [b""])]
            firsts[column, after], longest[column, after] = len(joints), max(map(len, own))
            joints += own
        self._joints = (
            as_text(b"".join(joints) + bytes(_SHORT_JOINT)),
            np.cumsum([0, *map(len, joints)]),
        )
        self._longest = sum(digits.LONGEST + longest[slot] for slot in slots)
        # Cells lie column after column, so where one is depends on the number of rows.
        earlier = dict(
            zip(self._widths, accumulate(self._widths.values(), initial=0), strict=False)
        )
        places = {column: count() for column in self._widths}
        self._slots = np.array(
            [
                (
                    CELL * next(places[column]),
                    CELL * self._widths[column],
                    firsts[column, after],
                    column.kind,
                )
                for column, after in slots
            ]
        )
        self._shifts = np.array([(CELL * earlier[column], 0, 0, 0) for column in owners])

    def _place_runs(self, column: Column, flat: Floats, cells: IntMatrix, texts: list[Text]) -> int:
        """Add to `texts`, which start with the null. Return more than the bytes that it takes."""
        assert column.runs
        text, starts, stops = column.runs(flat)
        cells[:, 0], cells[:, 1] = starts + sum(map(len, texts)), column.quoted
        cells[:, -1] = lengths = stops - starts
        if (nulls := np.isnan(flat[:: column.words])).any():
            cells[nulls, :2], cells[nulls, -1] = 0, len(self._null)
        texts.append(text)
        return 1 + int(lengths.sum())

    def write(self, *columns: Floats, ends: Ints = _NO_ENDS) -> Buffer:
        """Takes each column's values, in the order of their first slots. `ends` gets the place
        where each row ends.
        """
        first, width = next(iter(self._widths.items()))
        rows = columns[0].size // (width * first.words)
        cells, done = np.empty(CELL * rows * len(self._slots), np.int64), 0
        texts, spelt = [as_text(self._null)], 0
        for (column, width), values in zip(self._widths.items(), columns, strict=True):
            own, done = cells[done : done + CELL * rows * width], done + CELL * rows * width
            flat = values.reshape(-1) if values.flags.carray else values.flatten()
            if column.runs:
                spelt += self._place_runs(column, flat, own.reshape(-1, CELL), texts)
            elif column.labels:
                own[CELL - 1 :: CELL] = np.fmin(flat, len(column.labels))
            else:
                digits.spell(flat, column.whole, self._null, own)
        start, runs = self._before.size, np.concatenate([*texts, _PADDING]) if spelt else _PADDING
        out = np.empty(start + self._longest * rows + spelt + _SLACK, np.uint8)
        if start:
            out[:start] = self._before
        slots = self._slots + rows * self._shifts if len(columns) > 1 else self._slots
        return out[: _assemble(cells, rows, slots, *self._joints, runs, start, ends, out) - start]
