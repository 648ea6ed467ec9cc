"""Poisson and binomial variates in O(1), by Hörmann's transformed rejection (1993).

The parameters may differ by address. A mean below 10, where the hat does not hold, is drawn by a
sequential search of the cdf instead.
"""

import math
from typing import Any

import numpy as np

from variates.core.arrays import Floats
from variates.jit.compiler import inline, interleaved, kernel
from variates.numerics.maths import exp, log, log1p
from variates.numerics.maths.exponential import log_of_positive
from variates.numerics.maths.gamma import central_exponent, log_binomial_mass, log_poisson_mass
from variates.streams.rejection import Attempt, draw_by_rejection
from variates.streams.source import Source

COST = 6.0
LEAST_MEAN = 10.0

_MOST_TRIALS = 1.5
_SQUEEZE_MARGIN = 0.07
_TILE, _GROUP = 512, 128
_KEEP_OR_NOT = np.array([1.0, np.nan])  # a factor, as a branch here could not be predicted

Hat = tuple[float, float, float, float, float]
"""The transformation's a and b, the centre's whole part and rest, and the squeeze's height."""


@inline
def poisson_hat(mean: float) -> tuple[Hat, float]:
    """With its area. The published hat dips 0.6% below the masses, so it is raised by 1%."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    squeeze = 0.98 * (0.9277 - 3.6224 / (b - 2.0))
    whole = np.floor(mean)
    hat = (0.02483 * b - 0.059, b, whole, (mean - whole) + 0.43, squeeze)
    return hat, 1.01 * (1.1239 + 1.1328 / (b - 3.4))


@inline
def binomial_hat(trials: float, p: float) -> tuple[Hat, float]:
    """With its area, in units of the mode's mass."""
    sd = math.sqrt(trials * p * (1.0 - p))
    b = 1.15 + 2.53 * sd
    whole = np.floor(trials * p)
    hat = (0.0248 * b - 0.0873 + 0.01 * p, b, whole, (trials * p - whole) + 0.5, 0.92 - 4.2 / b)
    return hat, (2.83 + 5.1 / b) * sd


@inline
def propose(hat: Hat, u: float, v: float) -> tuple[float, bool]:
    """The candidate, and whether the squeeze accepts it."""
    a, b, whole, rest, squeeze = hat
    margin = min(u, 1.0 - u)
    k = whole + np.floor((2.0 * a / margin + b) * (u - 0.5) + rest)
    return k, (margin >= _SQUEEZE_MARGIN) & (v <= squeeze)


@inline
def _height(hat: Hat, area: float, u: float, v: float) -> float:
    margin = min(u, 1.0 - u)
    return v * area / (hat[0] / (margin * margin) + hat[1])


@inline
def log_height(hat: Hat, area: float, u: float, v: float) -> float:
    """The log of the test's height under the hat, to compare with the candidate's mass."""
    return log(_height(hat, area, u, v))


@interleaved
@kernel
def search_all(u: Floats, mass: Floats, growth: Floats, fading: Floats) -> None:
    """Inversion from `mass` at 0, where mass(k + 1) / mass(k) = (growth - fading k) / (k + 1).

    A group of addresses takes its steps together, in a vector loop. Rounding can leave u beyond
    the whole mass, and that attempt is rejected.
    """
    counts = np.empty(_GROUP)
    for start in range(0, u.size, _GROUP):
        rests, masses = u[start : start + _GROUP], mass[start : start + _GROUP]
        growths, fadings = growth[start : start + _GROUP], fading[start : start + _GROUP]
        for i in range(rests.size):
            counts[i] = 0.0
        k, moved = 0.0, 1
        while moved:
            moved = 0
            for i in range(rests.size):
                onward = (rests[i] > masses[i]) & (masses[i] > 1e-30)
                ratio = (growths[i] - fadings[i] * k) / (k + 1.0)
                rests[i] -= masses[i] if onward else 0.0
                masses[i] *= ratio if onward else 1.0
                counts[i] += 1.0 if onward else 0.0
                moved |= onward
            k += 1.0
        for i in range(rests.size):
            rests[i] = counts[i] if rests[i] <= masses[i] else math.nan


@inline
def _search_one(u: float, mass: float, growth: float, fading: float) -> float:
    """`search_all` for a kernel that needs one count before it knows the next mean."""
    k = 0.0
    while u > mass > 1e-30:
        u -= mass
        mass *= (growth - fading * k) / (k + 1.0)
        k += 1.0
    return k if u <= mass else math.nan


@inline
def poisson_verdict(u: float, v: float, mean: float, _unused: float) -> float:
    if mean < LEAST_MEAN:
        return _search_one(u, exp(-mean), mean, 0.0)
    hat, area = poisson_hat(mean)
    k = propose(hat, u, v)[0]
    under = k >= 0.0 and log_height(hat, area, u, v) <= log_poisson_mass(k, mean, log(mean))
    return k if under else math.nan


@inline
def _poisson_margin(u: float, v: float, mean: float, _unused: float) -> float:
    hat, area = poisson_hat(mean)
    k = propose(hat, u, v)[0]
    height = log_of_positive(_height(hat, area, u, v) * math.sqrt(2.0 * math.pi * k))
    return -(height + central_exponent(k, mean - k))


@inline
def _poisson_squeeze(u: float, v: float, mean: float, _unused: float) -> tuple[float, bool]:
    k, accepted = propose(poisson_hat(mean)[0], u, v)
    return k, accepted | (mean < LEAST_MEAN)


@inline
def binomial_verdict(u: float, v: float, n: float, p: float) -> float:
    if n * p < LEAST_MEAN:
        odds = p / (1.0 - p)
        k = _search_one(u, exp(n * log1p(-p)), n * odds, odds)
        return k if k <= n else math.nan
    hat, area = binomial_hat(n, p)
    k, mode, shares = (
        propose(hat, u, v)[0],
        np.floor((n + 1.0) * p),
        (p, 1.0 - p, log(p), log1p(-p)),
    )
    if not 0.0 <= k <= n:
        return math.nan
    log_ratio = log_binomial_mass(k, n - k, shares) - log_binomial_mass(mode, n - mode, shares)
    return k if log_height(hat, area, u, v) <= log_ratio else math.nan


@inline
def _binomial_margin(u: float, v: float, n: float, p: float) -> float:
    hat, area = binomial_hat(n, p)
    k, mode, mean = propose(hat, u, v)[0], np.floor((n + 1.0) * p), n * p
    at_k = central_exponent(k, mean - k) + central_exponent(n - k, k - mean)
    at_mode = central_exponent(mode, mean - mode) + central_exponent(n - mode, mode - mean)
    spread = math.sqrt((k * (n - k)) / (mode * (n - mode)))
    return (at_mode - at_k) - log_of_positive(_height(hat, area, u, v) * spread)


@inline
def _binomial_squeeze(u: float, v: float, n: float, p: float) -> tuple[float, bool]:
    k, accepted = propose(binomial_hat(n, p)[0], u, v)
    return k, accepted | (n * p < LEAST_MEAN)


def _judge_in_stages(name: str, squeeze: Any, margin: Any, verdict: Any) -> Any:
    """A kernel that replaces each u by its accepted count, or by NaN.

    The `squeeze` accepts most, in a vector loop. The rest are packed, and judged by the sign of
    their `margin` in another. Where that is NaN, away from the centre, the scalar `verdict`
    decides. What it writes for a small mean is of no use.
    """

    def judge(u: Floats, v: Floats, first: Floats, second: Floats) -> None:
        counts, sure = np.empty(_TILE), np.empty(_TILE, np.bool_)
        places, packed = np.empty(_TILE, np.uint32), np.full((5, _TILE), 0.5)
        each = np.uint64(first.size > 1)
        for start in range(0, u.size, _TILE):
            us, vs = u[start : start + _TILE], v[start : start + _TILE]
            a, b = (first[start:], second[start:]) if each else (first, second)
            if each:
                for i in range(us.size):
                    counts[i], sure[i] = squeeze(us[i], vs[i], a[i], b[i])
            else:
                only = a[0], b[0]
                for i in range(us.size):
                    counts[i], sure[i] = squeeze(us[i], vs[i], only[0], only[1])
            doubts = np.uint64(0)
            for i in range(us.size):
                places[doubts] = i
                doubts += np.uint64(not sure[i])
            for j in range(doubts):
                at = places[j]
                packed[0, j], packed[1, j] = us[at], vs[at]
                packed[2, j], packed[3, j] = a[each * at], b[each * at]
            for j in range((np.int64(doubts) + 7) & ~7):
                packed[4, j] = margin(packed[0, j], packed[1, j], packed[2, j], packed[3, j])
            for j in range(doubts):
                counts[places[j]] *= _KEEP_OR_NOT[np.uint64(packed[4, j] < 0.0)]
                if math.isnan(packed[4, j]):
                    counts[places[j]] = verdict(
                        packed[0, j], packed[1, j], packed[2, j], packed[3, j]
                    )
            for i in range(us.size):
                us[i] = counts[i]

    judge.__qualname__ = name  # Numba names cache files and linker symbols after it
    return kernel(judge)


def _search_poisson(u: Floats, mean: Floats, _unused: Floats) -> None:
    search_all(u, exp(-mean), mean, np.zeros(u.size))


def _search_binomial(u: Floats, n: Floats, p: Floats) -> None:
    odds = p / (1.0 - p)
    search_all(u, exp(n * log1p(-p)), n * odds, odds)
    u[u > n] = np.nan


def _attempt(search: Any, judge: Any) -> Attempt:
    """Each address is tried in the way that suits its mean."""

    def attempt(source: Source, out: Floats, mean: Floats, *pair: Floats) -> None:
        source.fill(out)
        if mean.max(initial=0) < LEAST_MEAN:
            search(out, *(np.full(out.size, each) for each in pair))
            return
        if (small := np.flatnonzero(mean < LEAST_MEAN)).size:
            search(counts := out[small], *(each[small] for each in pair))
        judge(out, source.uniforms(1), *pair)
        if small.size:
            out[small] = counts

    return attempt


judge_poisson = _judge_in_stages("poisson", _poisson_squeeze, _poisson_margin, poisson_verdict)
_try_poisson = _attempt(_search_poisson, judge_poisson)
_try_binomial = _attempt(
    _search_binomial,
    _judge_in_stages("binomial", _binomial_squeeze, _binomial_margin, binomial_verdict),
)


def poissons(source: Source, mean: Floats | float) -> Floats:
    means = np.require(np.atleast_1d(mean), np.float64, ["C", "W"])
    return draw_by_rejection(source, _try_poisson, _MOST_TRIALS, means, means, means)


def binomials(
    source: Source, trials: Floats | float, p: Floats | float, q: Floats | float
) -> Floats:
    """The successes, given both p and q = 1 - p, as the smaller may be lost beside 1."""
    both = np.broadcast_arrays(trials, np.minimum(p, q))
    n, least = (np.array(each, np.float64, ndmin=1) for each in both)
    rarer = draw_by_rejection(source, _try_binomial, _MOST_TRIALS, n * least, n, least)
    return rarer if np.all(p <= q) else np.where(p <= q, rarer, trials - rarer)
