"""A quantile function as piecewise polynomials, fitted from the cdf alone.

After Derflinger, Hörmann and Leydold (2010). Each piece interpolates x against the nearer tail's
probability, so the fit never inverts anything, and both tails keep their relative accuracy.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, IntMatrix, Matrix
from variates.jit.compiler import kernel
from variates.numerics.probabilities import choose
from variates.numerics.ranks import float_of, rank_of, split_ranges
from variates.numerics.tails import Tails

TailsOf = Callable[[Floats], Tails]

_DEGREE = 6
_SIDE, _START, _PER_MASS, _LEFT, _RIGHT, _TERMS = range(6)  # the columns of a piece
_NODES = (1 - np.cos(np.linspace(0, math.pi, 2 * _DEGREE + 1))) / 2  # even ones fit, odd ones test
_STEP = 0.3  # in log-odds, between the first edges
_MOST_PIECES = 2**14
_MOST_NOISE, _FEWEST_NOISY_PIECES = 1e-11, 16
_GUIDE_CELLS = 4096
_LARGEST = float(np.finfo(np.float64).max)
# Turns a polynomial's coefficients into the Bernstein coefficients of its slope, which bound it.
_SLOPE_BOUNDS = np.array(
    [
        [(power + 1) * math.comb(k, power) / math.comb(_DEGREE - 1, power) for k in range(_DEGREE)]
        for power in range(_DEGREE)
    ]
)
_LEAST_SLOPE = 0.25  # of the mean slope: enough that rounding cannot reverse neighbouring uniforms


class Accuracy(NamedTuple):
    """How far F(x) may be from the probability p that gave x, where floats can resolve that."""

    absolute: float
    relative: float
    """As a share of min(p, 1 - p)."""
    reach: float
    """The log-odds at which the table ends."""


FOR_DRAWS = Accuracy(4e-11, 4e-7, 37.5)
"""The stream's uniforms end at log-odds of 36.7. The margins are for the points not tested."""


@kernel
def _look_up(cumulative: Matrix, guide: IntMatrix, pieces: Matrix, u: Floats) -> None:
    for i in range(u.size):
        at = np.uint64(choose(cumulative, guide, 0, u[i]))
        s = max(((u[i] - pieces[at, _SIDE]) - pieces[at, _START]) * pieces[at, _PER_MASS], 0.0)
        rise = pieces[at, _TERMS + _DEGREE - 1]
        for power in range(_DEGREE - 2, -1, -1):
            rise = rise * s + pieces[at, _TERMS + power]
        u[i] = min(pieces[at, _LEFT] + rise * s, pieces[at, _RIGHT])


class QuantileTable:
    """It never decreases. Beyond its reach, it gives its first or last value."""

    def __init__(self, pieces: Matrix, ends: Tails) -> None:
        """`ends` has the tails at each piece's right end."""
        self._pieces, self._odds = pieces, np.maximum.accumulate(ends.odds)[:-1]
        above = 1.0 - ends.q
        above -= 2.0**-53 * (1.0 - above < ends.q)  # rounded down, so that u compares exactly
        cumulative = np.maximum.accumulate(np.where(ends.odds <= 0, ends.p, above))
        cumulative[-1] = 1.0
        self._cumulative = cumulative[None]
        self._guide = np.searchsorted(cumulative, np.arange(_GUIDE_CELLS) / _GUIDE_CELLS)[None]
        self.size = pieces.nbytes + 2 * cumulative.nbytes + self._guide.nbytes
        """In bytes."""

    def transform(self, u: Floats) -> None:
        """Replace each uniform by its quantile."""
        _look_up(self._cumulative, self._guide, self._pieces, u)

    def invert(self, tails: Tails) -> Floats:
        piece = self._pieces[np.searchsorted(self._odds, tails.odds)].T
        keys = np.where(piece[_SIDE] > 0, -tails.q, tails.p)
        s = np.clip((keys - piece[_START]) * piece[_PER_MASS], 0.0, 1.0)
        return np.asarray(np.minimum(piece[_LEFT] + _rise(piece[_TERMS:], s), piece[_RIGHT]))


def _rise(terms: Matrix, s: Floats) -> Floats:
    total = np.zeros_like(s)
    for term in terms[::-1]:
        total = (total + term) * s
    return total


def _first_guesses(low: float, high: float) -> Floats:
    """Points at every order of magnitude, and crowded towards each finite end."""
    sizes = np.exp2(np.concatenate([np.arange(-1020, 1024, 60), np.arange(-12, 12)]))
    near = [
        end + sign * abs(end) * np.exp2(np.arange(-52, 0, 3))
        for end, sign in ((low, 1), (high, -1))
    ]
    x = np.concatenate([[low, high, 0.0], sizes, -sizes, *near])
    return np.unique(x[(low <= x) & (x <= high)])


def _spread_edges(tails: TailsOf, ends: tuple[float, float], reach: float, noise: Floats) -> Floats:
    """Points that step through the log-odds from -reach to reach, or as finely as floats can."""
    x = _first_guesses(*ends)
    odds = tails(x).odds
    while True:
        odds = np.clip(np.maximum.accumulate(np.nan_to_num(odds)), -reach, reach)
        ranks, steps = rank_of(x), np.diff(odds) / _STEP
        resolved = (np.exp(odds[1:]) > noise[0]) & (np.exp(-odds[:-1]) > noise[1])
        wide = np.flatnonzero((steps > 1.5) & (ranks[:-1] + 1 < ranks[1:]) & resolved)
        if not wide.size:
            break
        parts = np.clip(np.ceil(steps[wide]), 4, 64).astype(np.int64)
        cell = wide.repeat(parts)
        share = (
            np.arange(cell.size) - (np.cumsum(parts) - parts).repeat(parts) + 0.5
        ) / parts.repeat(parts)
        inner = ranks[cell] + (share * (ranks[cell + 1] - ranks[cell])).astype(np.int64)
        added = float_of(np.clip(inner, ranks[cell] + 1, ranks[cell + 1] - 1))
        x, order = np.unique(np.concatenate([x, added]), return_index=True)
        odds = np.concatenate([odds, tails(added).odds])[order]
    levels = np.where(np.abs(odds) < reach, np.floor(odds / _STEP), odds * np.inf)
    kept = np.append(False, levels[1:] != levels[:-1])
    kept[:-1] |= (steps > 1.5) | ((odds[:-1] == -reach) & kept[1:])
    kept[0] |= odds[0] > -reach
    kept[-1] |= odds[-1] < reach
    return np.asarray(x[kept])


def _interpolate(s: Matrix, y: Matrix) -> Matrix:
    """The coefficients of s to s^6 through the points of each column, of which the first is 0."""
    y = y.copy()
    for order in range(1, _DEGREE + 1):  # Newton's divided differences
        y[order:] = (y[order:] - y[order - 1 : -1]) / (s[order:] - s[:-order])
    for node in range(_DEGREE - 1, 0, -1):
        for power in range(node, _DEGREE):
            y[power] -= s[node] * y[power + 1]
    return y[1:]


def _fit(
    tails: TailsOf, left: Floats, right: Floats, accuracy: Accuracy, noise: Floats
) -> tuple[Matrix, Tails, Floats]:
    """A piece for each range, the tails at its right end, and its error if that is too large."""
    width = right - left
    x = np.minimum(left + width * _NODES[:, None], right)
    x[-1] = right
    at = Tails(*(side.reshape(x.shape) for side in tails(x.ravel())))
    upper = at.odds[0] > 0
    keys = np.where(upper, -at.q, at.p)
    mass = keys[-1] - keys[0]
    s, y = (keys - keys[0]) / mass, (x - left) / width
    nearer = np.exp(np.minimum(at.lower[0], at.upper[-1]))
    least = math.exp(-accuracy.reach)
    allowed = np.minimum(accuracy.absolute, accuracy.relative * np.maximum(nearer, least))
    allowed += np.where(upper, noise[1], noise[0])
    spacing = np.spacing(np.maximum(np.abs(left), np.abs(right))) / width
    off_line = (np.abs(s - y).max(axis=0) - spacing) * mass
    straight = (mass <= allowed) | (off_line <= allowed)
    terms = _interpolate(s[::2], y[::2])
    misses = np.abs(_rise(terms, s[1::2]) - y[1::2]) - spacing
    slopes = np.diff(y[::2], axis=0) / np.diff(s[::2], axis=0)
    off_curve = (misses / slopes).max(axis=0) * mass
    curved = (off_curve <= allowed) & (slopes > 0).all(axis=0)
    curved &= (terms[:, None] * _SLOPE_BOUNDS[:, :, None]).sum(axis=0).min(axis=0) >= _LEAST_SLOPE
    terms = np.where(curved, terms, np.eye(_DEGREE, 1)) * width
    # All the mass between neighbouring floats goes to the later one, as under `inversion`.
    single = rank_of(left) + 1 >= rank_of(right)
    right = np.where(single & (right == 5e-324), 0.0, right)
    per_mass = np.where(mass > 1e-300, 1 / mass, 0.0)
    columns = [upper, keys[0], per_mass, np.where(single, right, left), right, *terms]
    errors = np.fmin(off_line, np.where(off_curve > allowed, off_curve, np.inf))
    errors = np.where(straight | curved | single, 0.0, errors)
    return np.stack(columns, axis=1), Tails(at.lower[-1], at.upper[-1]), errors


class _Noise:
    """The absolute error of each tail of a cdf, as it was stated or as fitting has shown it.

    Splitting a piece lessens any error but the cdf's own. So where pieces fail in growing numbers,
    and by as much as before, that is what they show.
    """

    def __init__(self, stated: Floats) -> None:
        self.levels = stated.copy()
        self._before = [(0, math.inf), (0, math.inf)]

    def learn(self, errors: Floats, sides: Floats) -> None:
        for side, (count, size) in enumerate(self._before):
            small = errors[(sides == side) & (errors > 0) & (errors < _MOST_NOISE)]
            typical = float(np.median(small)) if small.size else math.inf
            if small.size > max(count, _FEWEST_NOISY_PIECES) and typical > size / 2:
                self.levels[side] = max(self.levels[side], 2 * typical)
            self._before[side] = small.size, typical


def fit_quantiles(
    tails: TailsOf, ends: tuple[float, float], noise: Floats, accuracy: Accuracy = FOR_DRAWS
) -> QuantileTable | None:
    """For a continuous law whose two tails have absolute errors of `noise`, besides rounding.

    None if it would take too many pieces, or if the quantiles reach the largest float.
    """
    edges = _spread_edges(tails, ends, accuracy.reach, noise)
    if edges.size < 2 or not np.abs(edges).max() < _LARGEST / 4:
        return None
    left, right = edges[:-1], edges[1:]
    rounds: list[list[Floats]] = []
    found_noise = _Noise(noise)
    while left.size:
        if left.size + sum(len(kept[0]) for kept in rounds) > _MOST_PIECES:
            return None
        fitted, at_right, errors = _fit(tails, left, right, accuracy, found_noise.levels)
        found_noise.learn(errors, fitted[:, _SIDE])
        good = errors == 0
        rounds.append([found[good] for found in (left, fitted, *at_right)])
        left, right = split_ranges(left[~good], right[~good])
    lefts, pieces, lower, upper = map(np.concatenate, zip(*rounds, strict=True))
    order = np.argsort(lefts)
    return QuantileTable(pieces[order], Tails(lower[order], upper[order]))
