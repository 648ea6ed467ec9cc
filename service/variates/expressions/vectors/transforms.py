"""Functions from vectors to vectors, each beside its type rule."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.block import offsets_of, places_of
from variates.expressions.shapes import Application, Shape, broadcast
from variates.expressions.values import Value, any_null, as_runs, counted, or_false, paired
from variates.expressions.vectors.summaries import has_null, in_order
from variates.jit.compiler import kernel

SUM, PRODUCT, LEAST, GREATEST = range(4)


@kernel
def _scan(which: int, offsets: Ints, values: Floats, out: Floats) -> None:
    for row in range(offsets.size - 1):
        start = np.uint64(offsets[row])
        total = values[start] if offsets[row] < offsets[row + 1] else 0.0
        for i in range(start, np.uint64(offsets[row + 1])):
            x = values[i]
            if which <= PRODUCT and i > start:
                total = total * x if which else total + x
            elif which > PRODUCT and (x != x or (x < total if which == LEAST else x > total)):
                total = x
            out[i] = total


def scanned(which: int, offsets: Ints, data: Floats) -> Floats:
    """For a series of vectors, each component by itself."""
    columns = np.require(data.T, np.float64, ["C", "W"])
    if data.ndim > 1:
        offsets = offsets_of(np.tile(np.diff(offsets), len(columns)))
    _scan(which, offsets, columns.reshape(-1), (out := np.empty_like(columns)).reshape(-1))
    return np.ascontiguousarray(out.T)


def scan(which: int) -> Callable[[Value], Value]:
    """A running total, product, least or greatest. It is null from the first null on."""

    def run(runs: Value) -> Value:
        null = None if runs.null is None else scanned(GREATEST, runs.offsets, runs.null) > 0
        return runs._replace(data=scanned(which, runs.offsets, runs.data), null=null, error=None)

    return run


def same_shape(call: Application) -> Shape:
    return call.operands[0]._replace(counts=False)


def sort(runs: Value) -> Value:
    """A null has no place in the order, so it makes every component null."""
    null = None if (spoilt := has_null(runs)) is None else spoilt.repeat(runs.lengths)
    return runs._replace(data=in_order(runs), null=null, error=None)


def diff(runs: Value) -> Value:
    counts = np.maximum(runs.lengths - 1, 0)
    earlier, later = (runs.stretches(runs.offsets[:-1] + k, counts, runs.absent) for k in (0, 1))
    null = any_null(earlier.null, later.null)
    return later._replace(data=later.data - earlier.data, null=null, error=None)


def one_shorter(call: Application) -> Shape:
    (vector,) = call.operands
    return vector.entry.vector(vector.width and vector.width - 1, vector)


def keep(runs: Value, condition: Value) -> Value:
    """An undefined condition keeps an undefined component, so that it is not missed."""
    if condition.offsets is None:
        condition = condition.mapped(lambda part: part.repeat(runs.lengths)).in_runs(runs.offsets)
    runs, condition = paired([runs, condition])
    truth = or_false(condition)
    kept, runs = truth != 0, runs._replace(data=runs.data + 0 * truth)
    offsets = offsets_of(counted(kept, runs.offsets))
    return runs.mapped(lambda part: part[kept]).in_runs(offsets, runs.absent)


def some_components(call: Application) -> Shape:
    vector, both = call.operands[0], broadcast(call.operands, call.step.position)
    return vector.entry.vector(None, vector._replace(absent=both.absent))


def _place(ends: Value, lengths: Ints) -> Ints:
    """As Python takes the end of a slice."""
    place = np.nan_to_num(np.where(ends.data < 0, ends.data + lengths, ends.data))
    return np.asarray(np.clip(place, 0, lengths).astype(np.int64))


def cut(runs: Value, start: Value, stop: Value) -> Value:
    """An end that is not whole gives one undefined component."""
    first, last = (_place(each, runs.lengths) for each in (start, stop))
    null = any_null(start.null, stop.null, runs.absent)
    absent = None if null is None else np.broadcast_to(null, first.shape)
    broken = np.broadcast_to((start.data % 1 != 0) | (stop.data % 1 != 0), first.shape)
    counts = np.where(broken, 1, np.maximum(last - first, 0))
    counts = counts if absent is None else np.where(absent, 0, counts)
    padded = runs.mapped(lambda part: np.append(part, np.nan if part is runs.data else False))
    starts = np.where(broken, runs.data.size, runs.offsets[:-1] + first)
    return padded.stretches(starts, counts, absent)


def sliced(call: Application) -> Shape:
    vector, (start, stop), width = call.operands[0], call.numbers[1:], None
    for operand in (1, 2):
        call.require_single(operand, "each end of a slice")
        if (call.numbers[operand] or 0) % 1:
            raise call.refusal("the ends of a slice must be whole; use floor(...)")
    if vector.width and start is not None and stop is not None:
        width = len(range(vector.width)[int(start) : int(stop)])
    absent = vector.absent or any(each.nullable for each in call.operands[1:])
    return vector.entry.vector(width, vector._replace(absent=absent))


def join(*entries: Value) -> Value:
    """Numbers and vectors, end to end. Each number has been given an entry for every row."""
    parts = [each if each.offsets is not None else _alone(each) for each in entries]
    offsets = offsets_of(np.sum([part.lengths for part in parts], axis=0))
    data, null = np.empty(offsets[-1]), np.zeros(offsets[-1], np.bool_)
    starts = offsets[:-1].copy()
    for part in parts:
        data[places := places_of(starts, part.lengths)[1]] = part.data
        null[places] = False if part.null is None else part.null
        starts += part.lengths
    has_nulls = any(part.null is not None for part in parts)
    absent = any_null(*(part.absent for part in parts))
    return Value(data, null if has_nulls else None, None, offsets, absent)


def _alone(number: Value) -> Value:
    return as_runs(number.mapped(lambda part: part[:, None]))


def joined(call: Application) -> Shape:
    entries = [each for each in call.operands if not each.only_null]
    if len({bool(each.labels) for each in entries}) > 1:
        raise call.refusal("a list must hold labels alone, or numbers alone")
    layout = broadcast([each._replace(width=None) for each in call.operands], call.step.position)
    size = sum(each.size for each in call.operands)
    return layout._replace(
        width=None if layout.ragged else int(size),
        expected=size if layout.ragged else layout.expected,
        labels=entries[0].labels if entries else (),
        whole=all(each.whole for each in call.operands),
        nullable=any(each.nullable for each in call.operands),
        holes=True,
    )
