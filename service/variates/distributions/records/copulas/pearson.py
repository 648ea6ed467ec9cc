"""The latent correlation under which two laws' values have a given product-moment correlation.

A margin is a function g of a standard normal variate. By Mehler's formula, the covariance of two at
a latent correlation r is Σ a(k) b(k) r^k, where a and b are their coefficients in Hermite's
polynomials. Each g is held as a staircase, which is exact for a discrete law. The covariances at
r = ±1 come from Hoeffding's formula, and fix what the cut-off series leaves out.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import SpecError
from variates.core.meter import checkpoint
from variates.distributions.base import Distribution
from variates.distributions.sampling import standard_normal
from variates.distributions.theory import quadrature
from variates.jit.compiler import kernel
from variates.numerics.deferred import special
from variates.specs.preparation import Preparation
from variates.specs.shelves import Shelf

_LATENT = np.linspace(-12.0, 12.0, 12_001)
_MOST_TERMS = 2000
_LEFT_OVER = 2e-6
_COST_OF_A_PAIR = 1e6
_LATENT_MATRICES: Shelf[Matrix] = Shelf(4)


@kernel
def _hoeffding_terms(heights: Floats, own: Matrix, other: Matrix, out: Floats) -> None:
    """The first rows are increasing scores, so one pass finds each step's place in the other's."""
    cut, last = 0, other.shape[1] - 1
    for i in range(heights.size):
        while cut < last and other[0, cut] < own[0, i]:
            cut += 1
        out[i] = heights[i] * (own[2, i] * other[1, cut] + own[1, i] * other[2, cut])


class _Margin:
    """A law with unit variance, as steps of some `heights` at some normal `scores`."""

    def __init__(self, name: str, law: Distribution, preparation: Preparation) -> None:
        if law.varies or law.domain.labels:
            what = "draws labels" if law.domain.labels else "has parameters that vary"
            raise SpecError(f"needs fixed laws of numbers, but {name} {what}; use spearman")
        if law.lacks_cdf() is not None:
            raise SpecError(f"needs laws that have a cdf, but {name} has none; use spearman")
        each = law.invert_cost + law.tails_cost
        preparation.charge(_LATENT.size * each + quadrature.moments_cost(law))
        x = law.invert(standard_normal.tails(_LATENT))
        rises = np.flatnonzero(np.diff(x) > 0)
        within = law.tails(x[rises] / 2 + x[rises + 1] / 2).normal
        self.scores = np.clip(within, _LATENT[rises], _LATENT[rises + 1])
        self.heights = np.diff(x)[rises] / (np.diff(x).max() or 1.0)
        self._chances = np.array([self.scores, *special.ndtr([self.scores, -self.scores])])
        self._running = {1: self._running_sums(1)}
        captured, variance = self.covariance_with(self, 1), law.moments().variance
        agrees = abs(captured * np.diff(x).max() ** 2 / variance - 1) < 1e-3
        if not (captured > 0 and agrees):
            trouble = "does not vary" if variance == 0 else "has none, or too heavy a tail"
            raise SpecError(f"needs finite, positive variances, but {name} {trouble}; use spearman")
        self.heights /= math.sqrt(captured)
        self._running = {sign: self._running_sums(sign) for sign in (1, -1)}
        self.coefficients = self._hermite_coefficients(preparation)

    def _running_sums(self, sign: int) -> Matrix:
        """The scores times `sign` in order, and the weighted chances before each and from it on."""
        scores, heights = sign * self.scores[::sign], self.heights[::sign]
        lower, upper = self._chances[1:][::sign, ::sign]
        below = np.append(0.0, np.cumsum(heights * lower))
        above = np.append(np.cumsum((heights * upper)[::-1])[::-1], 0.0)
        return np.array([np.append(scores, np.inf), below, above])

    def covariance_with(self, other: "_Margin", sign: int) -> float:
        """At a latent correlation of `sign`."""
        terms = np.empty_like(self.heights)
        _hoeffding_terms(self.heights, self._chances, other._running[sign], terms)
        return sign * float(terms.sum())

    def _hermite_coefficients(self, preparation: Preparation) -> Floats:
        """From the first on, until they account for the variance."""
        terms = self.heights * np.exp(standard_normal.log_pdf(self.scores))
        earlier = np.zeros_like(terms)
        found, left = list[float](), 1.0
        while left > _LEFT_OVER and (k := len(found) + 1) <= _MOST_TERMS:
            preparation.charge(2 * terms.size + 2000)
            found.append(terms.sum() / math.sqrt(k))
            left -= found[-1] ** 2
            earlier, terms = (
                terms,
                (self.scores * terms - math.sqrt(k - 1) * earlier) / math.sqrt(k),
            )
        return np.array(found)


def _solve(a: _Margin, b: _Margin, wanted: float, names: str) -> float:
    sign = 1 if wanted > 0 else -1
    if abs(wanted) > abs(end := a.covariance_with(b, sign)) + 1e-6:
        least, most = a.covariance_with(b, -1), a.covariance_with(b, 1)
        detail = f"{wanted:g} is out of reach: the laws of {names} allow {least:.4f} to {most:.4f}"
        raise SpecError(f"{detail}; choose a value in that range, or use spearman")
    if not wanted or abs(wanted) >= abs(end) - 1e-6:
        return float(sign) * bool(wanted)
    powers = np.arange(1.0, min(a.coefficients.size, b.coefficients.size) + 1)
    terms = a.coefficients[: powers.size] * b.coefficients[: powers.size] * sign**powers
    left_out, low, high = end - terms.sum(), 0.0, 1.0
    for _ in range(45):
        r = (low + high) / 2
        # Past the cut-off, the terms of a staircase fall as k^(-3/2). This is their sum's shape.
        root = math.sqrt(-powers.size * math.log(r))
        share = math.exp(-root * root) - math.sqrt(math.pi) * root * math.erfc(root)
        too_weak = abs(np.add.reduce(terms * r**powers) + left_out * share) < abs(wanted)
        low, high = (r, high) if too_weak else (low, r)
    return sign * (low + high) / 2


def _solve_pairs(
    wanted: Matrix, names: Sequence[str], laws: Sequence[Distribution], preparation: Preparation
) -> Matrix:
    kinds = [laws.index(law) for law in laws]  # equal laws share their work
    preparation.reserve(96.0 * _LATENT.size * len(set(kinds)))
    margins = {i: _Margin(names[i], laws[i], preparation) for i in sorted(set(kinds))}
    pairs = {
        (i, j): (kinds[i], kinds[j], wanted[i, j]) for i, j in combinations(range(len(laws)), 2)
    }
    preparation.charge(_COST_OF_A_PAIR * len(set(pairs.values())))
    latent, solved = np.eye(len(laws)), dict[object, float]()
    for (i, j), problem in pairs.items():
        if problem not in solved:
            checkpoint()
            first, second, target = problem
            solved[problem] = _solve(
                margins[first], margins[second], target, f"{names[i]} and {names[j]}"
            )
        latent[i, j] = latent[j, i] = solved[problem]
    return latent


def latent_for_pearson(
    wanted: Matrix, names: Sequence[str], laws: Sequence[Distribution], preparation: Preparation
) -> Matrix:
    preparation.reproducible = "rounding"
    problem = wanted.tobytes(), laws, [law.varies for law in laws]
    return _LATENT_MATRICES.get(
        problem, preparation, lambda: _solve_pairs(wanted, names, laws, preparation)
    ).copy()
