"""Functions that look keys up in their row's vectors: an index, `interp` and `lookup`.

Each is given the keys end to end, and the row of each among the vectors.
"""

import numpy as np

from variates.core.arrays import Bools, Floats, Ints
from variates.expressions.shapes import Application, Shape, broadcast
from variates.expressions.values import Value, any_null, counted, null_where, paired
from variates.expressions.vectors.summaries import entry_at, has_null

MUST_INCREASE = "the xs of interp and lookup must increase"


def _undefined_where(value: Value, wrong: Bools) -> Value:
    return value._replace(data=np.where(wrong, np.nan, value.data)) if wrong.any() else value


def gather(keys: Value, rows: Ints, vectors: Value, ragged: bool) -> Value:
    """Beyond the end, it is null if the vectors are `ragged`, and otherwise undefined."""
    lengths = vectors.lengths[rows]
    places = np.where(keys.data < 0, keys.data + lengths, keys.data)
    inside, broken = (places >= 0) & (places < lengths), keys.data % 1 != 0
    starts = vectors.offsets[rows] + np.where(inside, places, 0).astype(np.int64)
    found = entry_at(vectors, starts, ~inside & ~broken & ragged)
    wrong = broken if ragged else broken | ~inside
    if found.null is not None:
        found = found._replace(null=found.null & ~wrong)
    absent = None if vectors.absent is None else vectors.absent[rows]
    return null_where(_undefined_where(found, wrong), any_null(keys.null, absent))


def gathered(call: Application) -> Shape:
    (vector, key), number = call.operands, call.numbers[1]
    if key.labels or (number or 0) % 1:
        raise call.refusal("an index must be a whole number")
    if vector.width and number is not None and not -vector.width <= number < vector.width:
        raise call.refusal(f"the index must be from {-vector.width} to {vector.width - 1}")
    row = vector._replace(width=None, ragged=False, absent=vector.absent and vector.series)
    nullable = vector.nullable or vector.ragged or key.nullable
    layout = broadcast([row, key], call.step.position)
    return layout._replace(holes=True, **vector.entry._replace(nullable=nullable).traits)


def passed(keys: Floats, rows: Ints, xs: Value) -> Ints:
    """How many of its row's xs are at or below each key, by bisecting all the keys at once."""
    if xs.offsets.size == 2:
        return np.searchsorted(xs.data, keys, side="right")
    low, high = xs.offsets[rows], xs.offsets[rows + 1]
    for _ in range(int(xs.lengths.max(initial=0)).bit_length()):
        middle = (low + high) >> 1
        beyond = (low < high) & (xs.data.take(middle, mode="clip") <= keys)
        low, high = np.where(beyond, middle + 1, low), np.where(beyond, high, middle)
    return np.asarray(low - xs.offsets[rows])


def _read_table(keys: Value, rows: Ints, xs: Value, ys: Value, straight: bool) -> Value:
    xs, ys = paired([xs, ys])
    reached, starts, lengths = passed(keys.data, rows, xs), xs.offsets[rows], xs.lengths[rows]
    left = starts + np.maximum(reached - 1, 0)
    found = entry_at(ys, left, lengths == 0 if straight else reached == 0)
    if straight and xs.data.size:
        right = starts + np.clip(reached, 0, np.maximum(lengths - 1, 0))
        x0, x1, y1 = (
            v.data.take(at, mode="clip") for v, at in ((xs, left), (xs, right), (ys, right))
        )
        between = found.data + (y1 - found.data) * ((keys.data - x0) / (x1 - x0))
        inside = (left < right) & (keys.data > x0)
        found = found._replace(data=np.where(inside, between, found.data))
        found = null_where(
            found, None if ys.null is None else ys.null[right % ys.null.size] & inside
        )
    falls = np.append(False, ~(xs.data[1:] > xs.data[:-1]))[: xs.data.size]
    falls[xs.offsets[:-1][xs.lengths > 0]] = False
    wrong = (counted(falls | np.isnan(xs.data), xs.offsets) > 0)[rows] | np.isnan(keys.data)
    null = None if found.null is None else found.null & ~wrong
    of_table = any_null(has_null(xs), xs.absent)
    missing = any_null(keys.null, None if of_table is None else of_table[rows])
    return null_where(_undefined_where(Value(found.data, null), wrong), missing)


def interpolate(keys: Value, rows: Ints, xs: Value, ys: Value, ragged: bool) -> Value:
    return _read_table(keys, rows, xs, ys, True)


def look_up(keys: Value, rows: Ints, xs: Value, ys: Value, ragged: bool) -> Value:
    return _read_table(keys, rows, xs, ys, False)


def from_a_table(call: Application) -> Shape:
    (key, xs, ys), steps = call.operands, call.step.operation == "lookup"
    broadcast([xs, ys], call.step.position)
    if key.labels or xs.labels or (ys.labels and not steps):
        raise call.refusal("a label is not a number; choose by label with where(...) or a switch")
    nullable = steps or any(each.nullable for each in call.operands) or xs.ragged or ys.ragged
    entry = (ys.entry if steps else Shape())._replace(nullable=nullable)
    return key._replace(holes=True, only_null=False, **entry.traits)
