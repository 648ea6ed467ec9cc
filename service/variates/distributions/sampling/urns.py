"""Hypergeometric variates in O(1), with parameters that may differ by address.

Colours and the drawn and undrawn balls are exchanged until `few` ≤ `more` ≤ half the population,
where the variate counts the balls that are among both. A small mean is drawn by a search of the
cdf, and any other by Stadlober's ratio of uniforms (1989).
"""

import math

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.jit.compiler import inline
from variates.jit.elementwise import elementwise
from variates.numerics.maths import exp, log, log1p
from variates.numerics.maths.exponential import log_of_positive
from variates.numerics.maths.gamma import log1p_less_x, stirling_series
from variates.streams.rejection import fill_by_rejection
from variates.streams.source import Source

COST = 40.0
LEAST_MEAN = 12.0

_MOST_TRIALS = 1.8
_LIFT = 8  # terms that carry a factorial to where Stirling's series holds
_WIDTH_PER_SD, _LEAST_WIDTH = 2 * math.sqrt(2 / math.e), 3 - 2 * math.sqrt(3 / math.e)


@elementwise
def _bend(step: float, x: float) -> float:
    """ln((x + step)! / x!) less step ln(x + 9), whose size would swamp it."""
    start, before, after = x + (_LIFT + 1), 1.0, 1.0
    for term in range(1, _LIFT + 1):
        before *= x + term
        after *= (x + step) + term
    growth = step / start
    curve = (start + step - 0.5) * log1p_less_x(growth) + (step - 0.5) * growth
    errors = stirling_series(start + step) - stirling_series(start)
    return curve + errors - log_of_positive(after / before)


@elementwise
def _search(u: float, mass: float, few: float, more: float, neither: float) -> float:
    """Inversion from the mass at 0. Rounding can leave u beyond the whole mass, and gives NaN."""
    k = 0.0
    while u > mass > 1e-30:
        u -= mass
        mass *= ((few - k) * (more - k)) / ((k + 1.0) * (neither + k + 1.0))
        k += 1.0
    return k if u <= mass else math.nan


def _try_search(source: Source, out: Floats, few: Floats, more: Floats, neither: Floats) -> None:
    log_none = _bend(few, neither) - _bend(few, neither + more)
    log_none += few * log1p(-more / (neither + more + (_LIFT + 1)))
    source.fill(out)
    _search.in_place(out, exp(log_none), few, more, neither)


@inline
def hat_of(few: float, more: float, neither: float) -> tuple[float, float, float]:
    """A candidate is mode + floor(centre + width (v - ½) / u), and is kept if u² ≤ its height."""
    population = neither + few + more
    mean, mode = few * more / population, np.floor((few + 1) * (more + 1) / (population + 2))
    variance = mean * (1 - few / population) * (population - more) / (population - 1)
    return mode, (mean - mode) + 0.5, _WIDTH_PER_SD * math.sqrt(variance + 0.5) + _LEAST_WIDTH


@inline
def rough_log_height(
    step: float, mode: float, few: float, more: float, neither: float
) -> tuple[float, float]:
    """Two terms of Taylor's series for `log_height`, and a bound on their error."""
    a, b, c, d = mode + 0.5, few - mode + 0.5, more - mode + 0.5, neither + mode + 0.5
    curvature = (a + d) / (a * d) + (b + c) / (b * c)
    parabola = step * (log_of_positive((b * c) / (a * d)) - 0.5 * step * curvature)
    reach = abs(step) * curvature
    odds = reach / max(1.0 - reach, 1e-9)
    return parabola, 0.25 * abs(step) * odds * odds


def log_height(step: Floats, mode: Floats, few: Floats, more: Floats, neither: Floats) -> Floats:
    """The mass at mode + step, over the mode's."""
    a, b, c, d, back = mode, few - mode, more - mode, neither + mode, -step
    bends = (_bend(step, a) + _bend(step, d)) + (_bend(back, b) + _bend(back, c))
    a, b, c, d = (cell + (_LIFT + 1) for cell in (a, b, c, d))
    return step * log((b * c) / (a * d)) - bends


@elementwise
def _squeeze(u: float, v: float, few: float, more: float, neither: float) -> float:
    """The candidate k if it is surely kept, NaN if surely not, and otherwise -1 - k."""
    mode, centre, width = hat_of(few, more, neither)
    step = np.floor(centre + width * (v - 0.5) / u)
    height, error = rough_log_height(step, mode, few, more, neither)
    k, excess = mode + step, 2.0 * log_of_positive(u) - height
    possible = (k >= 0.0) & (k <= few) & (excess <= error)
    return (k if excess <= -error else -1.0 - k) if possible else math.nan


def _try_ratio(source: Source, out: Floats, *cells: Floats) -> None:
    out[:] = u = source.uniforms()
    _squeeze.in_place(out, source.uniforms(1), *cells)
    if (doubts := np.flatnonzero(out < 0)).size:
        few, more, neither = (cell[doubts] if cell.size > 1 else cell for cell in cells)
        k, mode = -1 - out[doubts], np.floor((few + 1) * (more + 1) / (neither + few + more + 2))
        kept = 2 * log(u[doubts]) <= log_height(k - mode, mode, few, more, neither)
        out[doubts] = np.where(kept, k, np.nan)


def hypergeometrics(source: Source, draws: Parameter, good: Parameter, bad: Parameter) -> Floats:
    """The good balls among those drawn."""
    draws, good, bad = (
        np.array(x, np.float64, ndmin=1) for x in np.broadcast_arrays(draws, good, bad)
    )
    population = good + bad
    rarer, fewer = np.minimum(good, bad), np.minimum(draws, population - draws)
    few, more = np.minimum(rarer, fewer), np.maximum(rarer, fewer)
    cells, shared = (few, more, population - few - more), np.empty(source.size)
    small = few * more <= LEAST_MEAN * population
    for chosen, attempt, trials in (
        (small, _try_search, 1.0),
        (~small, _try_ratio, _MOST_TRIALS),
    ):
        if chosen.all():
            fill_by_rejection(source, shared, attempt, trials, *cells)
        elif (rows := np.flatnonzero(chosen)).size:
            some = np.empty(rows.size)
            fill_by_rejection(source.take(rows), some, attempt, trials, *(x[rows] for x in cells))
            shared[rows] = some
    good_of_fewer = np.where(good <= bad, shared, fewer - shared)
    return np.where(draws == fewer, good_of_fewer, good - good_of_fewer)
