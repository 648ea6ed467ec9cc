"""The integral of a non-negative formula, and its inverse, from piecewise Chebyshev series."""

import math
from functools import cache

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.expressions.envelope import MOST_CELLS
from variates.expressions.formula import UserFunction
from variates.jit.compiler import inline, kernel
from variates.numerics import maths
from variates.numerics.bisection import count_before
from variates.numerics.products import LinearMap
from variates.numerics.ranks import float_of, midway, rank_of

_DEGREE = 16
_FIT_TOLERANCE = 1e-14
_HIDDEN_TOLERANCE = 1e-7


@cache
def _nodes_and_fit() -> tuple[Floats, LinearMap]:
    """Nodes in (-1, 1), and the map from values there to the series of their integral from -1."""
    angles = math.pi * (np.arange(_DEGREE) + 0.5) / _DEGREE
    fit = np.zeros((_DEGREE + 2, _DEGREE))
    fit[:_DEGREE] = maths.cos(np.arange(_DEGREE)[:, None] * angles) * (2 / _DEGREE)
    terms = (fit[:-2] - fit[2:]) / (2 * np.arange(1, _DEGREE + 1))[:, None]
    constant = np.cumsum(terms * np.resize([1.0, -1.0], _DEGREE)[:, None], axis=0)[-1]
    return maths.cos(angles), LinearMap(np.vstack([constant, terms]))


@inline
def _series_at(terms: Floats, s: float) -> tuple[float, float]:
    """A Chebyshev series and its slope, by Clenshaw's recurrence."""
    value = earlier = slope = earlier_slope = 0.0
    for k in range(terms.size - 1, 0, -1):
        slope, earlier_slope = 2.0 * (value + s * slope) - earlier_slope, slope
        value, earlier = terms[k] + 2.0 * s * value - earlier, value
    return terms[0] + s * value - earlier, value + s * slope - earlier_slope


@kernel
def _evaluate(edges: Floats, masses: Floats, series: Matrix, values: Floats) -> None:
    for i in range(values.size):
        cell = min(max(count_before(edges, values[i], False), 1), len(series)) - 1
        share = (values[i] - edges[cell]) / (edges[cell + 1] - edges[cell])
        values[i] = masses[cell] + _series_at(series[cell], min(max(2.0 * share - 1, -1.0), 1.0))[0]


@kernel
def _invert(edges: Floats, masses: Floats, series: Matrix, values: Floats) -> None:
    for i in range(values.size):
        cell = min(max(count_before(masses, values[i], False), 1), len(series)) - 1
        target, low, high = values[i] - masses[cell], -1.0, 1.0
        s = min(2.0 * target / max(masses[cell + 1] - masses[cell], 5e-324) - 1.0, 1.0)
        for _ in range(60):  # Newton's method, kept inside a bracket
            mass, slope = _series_at(series[cell], s)
            low, high = (s, high) if mass < target else (low, s)
            step = (target - mass) / slope
            if abs(step) < 1e-14:
                break
            s = s + step if low < s + step < high else 0.5 * (low + high)
        values[i] = edges[cell] + 0.5 * (s + 1.0) * (edges[cell + 1] - edges[cell])


class Integral:
    """The integral of a formula from the first edge, to about 1e-12 of its total.

    A bump between the nodes can be missed only if it holds under 1e-7 of the total.
    """

    def __init__(self, edges: Floats, series: Matrix) -> None:
        self.edges, self._series = edges, series
        areas = np.maximum(np.cumsum(series, axis=1)[:, -1], 0.0)
        self._masses: Floats = np.concatenate([[0.0], np.cumsum(areas)])
        self.total = float(self._masses[-1])

    def cumulative(self, x: Floats) -> Floats:
        values = np.array(x, np.float64)
        _evaluate(self.edges, self._masses, self._series, values)
        return values

    def invert(self, values: Floats) -> None:
        """Replace each mass by the point at which the integral reaches it."""
        _invert(self.edges, self._masses, self._series, values)


def integrate(formula: UserFunction, edges: Floats) -> Integral | None:
    """Halve the cells between `edges` until a series fits each; None if it takes too many.

    A cell is also split while its interval bounds leave room for a bump or a jump between the
    nodes, whose values alone can fit a smooth curve by chance.
    """
    nodes, fit = _nodes_and_fit()
    ranks = np.unique(rank_of(edges))
    left, right = ranks[:-1], ranks[1:]
    starts, pieces, settled, cells = [], [], 0.0, 0
    while left.size:
        if cells + left.size > 2 * MOST_CELLS:
            return None
        low, high = float_of(left), float_of(right)
        half = 0.5 * (high - low)
        points = np.minimum(low[:, None] + half[:, None] * (1 + nodes), high[:, None])
        values = np.nan_to_num(np.maximum(formula.at(points), 0.0))
        series = np.empty((left.size, _DEGREE + 1))
        fit.apply(values * half[:, None], series)
        areas = np.cumsum(series, axis=1)[:, -1]
        total = settled + np.cumsum(areas)[-1]
        bounds, least, most = formula.over(low, high), values.min(axis=1), values.max(axis=1)
        room = np.maximum(bounds.high - most, least - np.maximum(bounds.low, 0.0))
        hidden = (room - 0.25 * (most - least)) * half > _HIDDEN_TOLERANCE * total
        rough = np.abs(series[:, -6:]).max(axis=1) > _FIT_TOLERANCE * total
        stepped = formula.may_jump(low, high) & (bounds.high * half > _FIT_TOLERANCE * total)
        split = (hidden | rough | stepped) & (left + 1 < right)
        starts.append(low[~split])
        pieces.append(series[~split])
        settled, cells = settled + math.fsum(areas[~split]), cells + starts[-1].size
        left, right = left[split], right[split]
        middle = midway(left, right)
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
    order = np.argsort(lows := np.concatenate(starts))
    return Integral(np.append(lows[order], edges[-1]), np.concatenate(pieces)[order])
