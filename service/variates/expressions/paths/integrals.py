"""The integral over time of an expression in a path's series."""

import math

import numpy as np

from variates.core.arrays import SMALL_BLOCK, Floats, Ints
from variates.core.errors import SpecError
from variates.expressions.applying import summarise
from variates.expressions.paths.along import Along
from variates.expressions.paths.frames import Instants, Points
from variates.expressions.values import Value, as_columns, or_false

EVALUATIONS = 40
"""The typical number for each stretch between two points, where the integrand moves."""

_NODES = 0.5 + 0.5 * np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])  # Lobatto's
_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
_SHARES = np.concatenate([_NODES, _NODES / 2, 0.5 + _NODES / 2])
_TOLERANCE = 1e-11
_DEEPEST = 40
_DEEPEST_FOR_A_SPIKE = 10  # bounds can stay loose for ever, as those of t - t do
_STRETCHES = 512
_MOST_PIECES = 2 * SMALL_BLOCK


def _rule(values: Floats) -> Floats:
    return np.asarray(sum(weight * row for weight, row in zip(_WEIGHTS, values, strict=True)))


def _adaptive(along: Along, every: Points, points: Ints, lengths: Floats) -> Floats:
    """Halve each stretch until two rules agree, and bounds leave no room for a jump or a spike."""

    def moments(stretch: Ints, elapsed: Floats) -> Instants:
        return Instants(every, points[stretch], every.owners[points[stretch]], elapsed)

    stretch, starts, widths = np.arange(points.size), np.zeros(points.size), lengths
    for depth in range(_DEEPEST + 1):
        if stretch.size > _MOST_PIECES:
            if points.size == 1:
                raise SpecError("integral(...) varies too fast between two points; smooth it")
            halves = zip(*(np.array_split(each, 2) for each in (points, lengths)), strict=True)
            return np.concatenate([_adaptive(along, every, *half) for half in halves])
        elapsed = (starts + widths * _SHARES[:, None]).ravel()
        value = along.at(moments(np.tile(stretch, _SHARES.size), elapsed))
        table = as_columns(or_false(value)).reshape(_SHARES.size, stretch.size, -1)
        coarse, fine = _rule(table[:5]), 0.5 * (_rule(table[5:10]) + _rule(table[10:]))
        if not depth:
            totals, peaks = np.zeros_like(fine), np.full_like(fine, 1e-290)
        np.fmax.at(peaks, stretch, seen := np.abs(table).max(axis=0))
        allowed = _TOLERANCE * peaks[stretch] * (lengths[stretch] / widths)[:, None]
        bounds, jumps = along.between(moments(stretch, starts), moments(stretch, starts + widths))
        unseen = as_columns(np.maximum(-bounds.low, bounds.high)) - 1.5 * seen
        spiky = (unseen > allowed) & (depth < _DEEPEST_FOR_A_SPIKE)
        split = (jumps | ((np.abs(fine - coarse) > allowed) | spiky).any(axis=1)) & (
            depth < _DEEPEST
        )
        np.add.at(totals, stretch[~split], (fine * widths[:, None])[~split])
        if not split.any():
            break
        stretch, widths = stretch[split].repeat(2), widths[split].repeat(2) / 2
        starts = starts[split].repeat(2) + widths * np.resize([0, 1], widths.size)
    return totals


def integral(along: Along, every: Points, value: Value) -> Value:
    """By the trapezium rule on a grid, and otherwise exactly, or to about 1e-10.

    `value` is the integrand at every point.
    """
    t = every.series("t")
    lengths, heights = np.append(np.diff(t), 0.0)[: t.size], as_columns(value.data)
    lengths[every.offsets[1:][every.lengths > 0] - 1] = 0.0
    lasting = np.flatnonzero(lengths)
    areas = np.zeros(heights.shape)
    if every.process.between == "linear":
        opening = heights
        if any(map(every.is_of_steps, along.names)):  # they jump just after a point
            after = np.where(lengths, math.ulp(0.0), 0.0)
            opening = as_columns(
                along.at(Instants(every, np.arange(t.size), every.owners, after)).data
            )
        areas[:-1] = 0.5 * (opening[:-1] + heights[1:]) * lengths[:-1, None]
        areas[every.offsets[1:] - 1] = 0.0
    elif any(map(every.moves, along.names)):
        for start in range(0, lasting.size, _STRETCHES):
            some = lasting[start : start + _STRETCHES]
            areas[some] = _adaptive(along, every, some, lengths[some])
    else:
        areas[lasting] = heights[lasting] * lengths[lasting, None]
    return summarise("sum", every.offsets, Value(areas.reshape(value.data.shape), value.null))
