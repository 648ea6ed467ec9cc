"""A step function that lies above a formula, from interval arithmetic.

A grid of sample points can miss a narrow peak; a bound cannot. Sample points only decide where to
split, which affects the speed of sampling and never its law.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Bools, Floats, Ints, Matrix
from variates.core.errors import SpecError
from variates.expressions.formula import UserFunction
from variates.expressions.search import check_non_negative, place_of, unbounded_at
from variates.numerics.ranks import float_of, midway, rank_of

MOST_CELLS = 2**17

_INSET = 2.0**-40

# Unevenly spaced, so that a periodic formula does not fall in step with them.
_PROBES = np.sort((0.1 + 0.6180339887498949 * np.arange(8)) % 1)


class RankRanges(NamedTuple):
    """Ranges, by the ranks of their ends, with a bound and some sample values for each."""

    left: Ints
    right: Ints
    heights: Floats
    probes: Matrix

    @property
    def widths(self) -> Floats:
        return float_of(self.right) - float_of(self.left)

    @property
    def means(self) -> Floats:
        """A rough mean value over each range."""
        return np.cumsum(self.probes / _PROBES.size, axis=1)[:, -1]

    def select(self, which: Bools | Ints) -> "RankRanges":
        return RankRanges(
            self.left[which], self.right[which], self.heights[which], self.probes[which]
        )


class Envelope(NamedTuple):
    """The formula is at most `heights[i]` from `edges[i]` to `edges[i + 1]`."""

    edges: Floats
    heights: Floats
    means: Floats


def _examine(formula: UserFunction, left: Ints, right: Ints) -> RankRanges:
    low, high = float_of(left), float_of(right)
    heights = np.maximum(formula.over(low, high).high, 0.0)
    probes = formula.at(low[:, None] + (high - low)[:, None] * _PROBES)
    return RankRanges(left, right, heights, np.nan_to_num(np.maximum(probes, 0.0)))


def _join(parts: list[RankRanges]) -> RankRanges:
    return RankRanges(*map(np.concatenate, zip(*parts, strict=True)))


def _refine(
    formula: UserFunction,
    root: tuple[float, float],
    end: float,
    too_loose: Callable[[RankRanges], Bools],
    settles: bool,
) -> Envelope:
    """Halve cells from `root` on, dropping any beyond `end`, until none is `too_loose`.

    If the rule `settles`, a cell that has passed it once is not shown to it again.
    """
    first, last = rank_of(np.array(root))[:, None]
    stop = rank_of(np.array([end]))[0]
    cells = _examine(formula, first, last)
    done: list[RankRanges] = []
    while True:
        unbounded, atomic = np.isinf(cells.heights), cells.left + 1 >= cells.right
        if (unbounded & atomic).any():
            raise unbounded_at(formula, float_of(cells.left[unbounded & atomic]).min())
        loose = (unbounded | too_loose(cells)) & ~atomic
        if not loose.any():
            break
        kept, split = cells.select(~loose), cells.select(loose)
        if sum(part.left.size for part in (*done, cells, split)) > MOST_CELLS:
            place = place_of(formula, float_of(split.left).min())
            raise SpecError(
                f"cannot be bounded closely in the limit of {MOST_CELLS:,} pieces, from {place} "
                "on; narrow the range, or rewrite it so that large terms do not cancel"
            )
        middle = midway(split.left, split.right)
        left, right = np.concatenate([split.left, middle]), np.concatenate([middle, split.right])
        halves = _examine(formula, left[left < stop], right[left < stop])
        done += [kept] if settles else []
        cells = halves if settles else _join([kept, halves])
    cells = _join([*done, cells])
    cells = cells.select(np.argsort(cells.left))
    return Envelope(float_of(np.append(cells.left, cells.right[-1])), cells.heights, cells.means)


def _inside(formula: UserFunction, end: float, towards: float) -> float:
    """An end of a range, or its neighbour if the formula is undefined there, as x log x is at 0."""
    value = formula.at(np.array([end]))[0]
    if value == np.inf:
        raise unbounded_at(formula, end)
    return math.nextafter(end, towards) if math.isnan(value) else end


def _past_zero(
    formula: UserFunction, inset: float, most: float, build: Callable[[float], Envelope]
) -> Envelope:
    """`build(0)` or, if 0/0 defeats that, `build(inset)`, where the sliver left out is negligible.

    x / (exp(x) - 1) has a limit at 0, but in floats it is infinite up to 1e-16. The sliver's area
    must be at most `most`, and the formula must have levelled off there.
    """
    try:
        return build(0.0)
    except SpecError:
        at_zero, near, further = formula.at(np.array([0.0, inset, 1024 * inset]))
        if not (math.isnan(at_zero) and 0 <= near <= 1.01 * further and near * inset <= most):
            raise
    return build(inset)


def density_envelope(formula: UserFunction, low: float, high: float) -> Envelope:
    """An envelope on [low, high] whose area is about 5% above the formula's, at any scale."""

    def too_loose(cells: RankRanges) -> Bools:
        bounded = np.isfinite(cells.heights)
        if not bounded.all() or not cells.heights.any() or cells.left.size > MOST_CELLS // 8:
            return np.zeros(bounded.size, np.bool_)
        unit, widths = cells.heights.max(), cells.widths
        areas = cells.means / unit * widths
        waste = np.where(cells.left + 1 < cells.right, cells.heights / unit * widths - areas, 0.0)
        total = math.fsum(waste)
        return (waste >= 0.5 * total / waste.size) & (total > 0.05 * math.fsum(areas))

    def build(start: float) -> Envelope:
        first, last = _inside(formula, start, high), _inside(formula, high, start)
        check_non_negative(formula, first, last)
        return _refine(formula, (first, last), last, too_loose, settles=False)

    return build(low) if low else _past_zero(formula, _INSET * high, math.inf, build)


def _wastes_events(cells: RankRanges) -> Bools:
    means = cells.means
    slopes = np.sign(np.diff(cells.probes, axis=1))
    oscillating = np.count_nonzero(np.diff(slopes, axis=1), axis=1) >= 3
    close = cells.heights <= np.where(oscillating, 8.0, 1.25) * means
    return ~(close | ((cells.heights - means) * cells.widths <= 0.05))


def rate_envelope(formula: UserFunction, start: float, horizon: float) -> Envelope:
    """An envelope on (start, horizon] that wastes few events. Its last cell may run past the end.

    The cells come from halving all the time after `start`, and each is judged by itself, so a
    longer horizon adds cells and changes none.
    """

    def build(opening: float) -> Envelope:
        _inside(formula, opening, horizon)
        if (first := math.nextafter(opening, math.inf)) >= horizon:
            raise SpecError("the window holds too few floats to bound a rate on; lengthen it")
        check_non_negative(formula, first, horizon)
        return _refine(formula, (first, np.finfo(np.float64).max), horizon, _wastes_events, True)

    return build(start) if start else _past_zero(formula, _INSET, 1e-9, build)
