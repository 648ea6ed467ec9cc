"""Rows of numbers and labels as text, in one compiled pass that does not hold Python's lock."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from variates.core.arrays import Buffer, Floats, IntMatrix, Ints, Text
from variates.formats import digits
from variates.formats.digits import LENGTH_MASK, POWER_BIAS, POWER_SHIFT
from variates.formats.splice import as_text
from variates.jit.compiler import kernel
from variates.jit.intrinsics import copy_items, store_word

_SHORT_JOINT = 16  # a copy of a fixed length needs no call
_SLACK = 64  # for what such copies write past the end
_NO_ENDS = np.empty(0, np.int64)
_POWERS = np.array(
    [
        digits.word_of(text := b"e%+d" % power) | len(text) << 56
        for power in range(-POWER_BIAS, POWER_BIAS)
    ]
)


@dataclass(frozen=True, eq=False)
class Slot:
    """A place in a row for one value."""

    whole: bool = False
    labels: Sequence[bytes] = ()
    """If there are any, the value is the place among them of its text, or else null."""


Parts = Sequence[bytes | Slot]


@kernel
def _assemble(
    values: Floats,
    cells: IntMatrix,
    slots: IntMatrix,
    joints: tuple[Text, Ints],
    at: int,
    ends: Ints,
    out: Buffer,
) -> int:
    """`slots` has the number of each slot's first joint, and how many labels it has."""
    text, bounds = joints
    slot = np.uint64(0)
    for i in range(values.size):
        joint, labels = slots[slot, 0], slots[slot, 1]
        if labels:
            joint += np.int64(values[i]) if values[i] == values[i] else labels
        else:
            first, second, third, size = cells[0, i], cells[1, i], cells[2, i], cells[3, i]
            store_word(out, at, first)
            store_word(out, at + 8, second)
            store_word(out, at + 16, third)
            at += size & LENGTH_MASK
            if size > LENGTH_MASK:
                power = _POWERS[np.uint64(size >> POWER_SHIFT)]
                store_word(out, at, power)
                at += power >> 56
        start, stop = bounds[np.uint64(joint)], bounds[np.uint64(joint + 1)]
        if stop - start <= _SHORT_JOINT:
            copy_items(out, at, text, start, _SHORT_JOINT)
        else:
            copy_items(out, at, text, start, stop - start)
        at += stop - start
        if ends.size:
            ends[i] = at
        slot = slot + np.uint64(1) if slot + 1 < len(slots) else np.uint64(0)
    return at


class Template:
    """The text of a row. A joint is all that lies between two slots."""

    def __init__(self, parts: Parts, null: bytes = b"null") -> None:
        slots, between = [], [b""]
        for part in parts:
            if isinstance(part, Slot):
                slots.append(part)
                between.append(b"")
            else:
                between[-1] += part
        self._before, self._null = as_text(between[0]), null
        between[-1] += between[0]
        # A label is held as part of the joint after it. Slots that are alike share their joints.
        pairs = list(zip(slots, between[1:], strict=True))
        joints: list[bytes] = []
        entries, longest = {}, {}
        for slot, after in set(pairs):
            own = [text + after for text in ([*slot.labels, null] if slot.labels else [b""])]
            entries[slot, after] = len(joints), len(slot.labels)
            longest[slot, after] = max(map(len, own))
            joints += own
        self._slots = np.array([entries[pair] for pair in pairs])
        bounds = np.cumsum([0, *map(len, joints)])
        self._joints = as_text(b"".join(joints) + bytes(_SHORT_JOINT)), bounds
        self._whole = np.resize([slot.whole for slot in slots], len(slots) + digits.TILE)
        self.longest = sum(digits.LONGEST + longest[pair] for pair in pairs)
        """A bound on the bytes of a row."""

    def write_columns(self, columns: Sequence[Floats]) -> memoryview:
        """Each column has a value, or the values of several slots, for each row."""
        return self.write(np.column_stack([each.reshape(len(each), -1) for each in columns])).data

    def write(self, values: Floats, ends: Ints = _NO_ENDS) -> Buffer:
        """Of rows laid end to end. `ends` gets the place after the joint of each value."""
        flat, start = np.require(values, np.float64, ["C", "W"]).reshape(-1), self._before.size
        out = np.empty(start + self.longest * (flat.size // len(self._slots)) + _SLACK, np.uint8)
        out[:start] = self._before
        cells = digits.spell(flat, self._whole, self._null)
        return out[: _assemble(flat, cells, self._slots, self._joints, start, ends, out) - start]
