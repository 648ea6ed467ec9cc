"""The moments of a law that has no formula for them, from its quantile function."""

import numpy as np

from variates.core.arrays import Floats
from variates.core.tails import Tails
from variates.distributions.base import Distribution, Moments

_REACH = 78.0  # in log-odds: probabilities down to 1e-34
_PANELS = 312
_AGREEMENT = 1e-7

EVALUATIONS = 20 * _PANELS


def moments_cost(law: Distribution) -> float:
    """The most that `law.moments` can cost. Only a law that is built on another integrates."""
    parts = (part for _, part in law.walk() if isinstance(part, Distribution) and any(part.parts()))
    return sum(EVALUATIONS * part.invert_cost() + part.inverse_setup_cost() for part in parts)


def _rule(order: int) -> tuple[Tails, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = _REACH / _PANELS
    centres = np.linspace(half - _REACH, _REACH - half, _PANELS)
    tails = Tails.of_odds((centres[:, None] + half * nodes).ravel())
    return tails, np.tile(weights * half, _PANELS) * np.exp(tails.lower + tails.upper)


def _moments(x: Floats, weights: Floats) -> Floats:
    """A moment that still gathers weight at the ends of the range is taken as unknown."""
    centre = x[x.size // 2]
    mean = centre + weights @ (x - centre)
    sizes = (weights * np.abs(x - centre), weights * (x - mean) ** 2)
    settled = [max(size[0], size[-1]) <= 1e-12 * size.sum() for size in sizes]
    return np.where(settled, [mean, sizes[1].sum()], np.nan)


def numerical_moments(law: Distribution) -> Moments:
    """Accurate to about 1e-7 of the spread, or else unknown."""
    (coarse, coarse_weights), (fine, fine_weights) = _rule(8), _rule(12)
    x = law.invert(fine)
    if law.nature == "discrete":
        short = law.domain.kind == "integer" and x[-1] - x[0] < EVALUATIONS
        atoms = np.arange(x[0], x[-1] + 1) if short else np.unique(x)
        masses = np.exp(law.log_pdf(atoms))
        if abs(masses.sum() - 1) < 1e-10:
            mean = atoms[0] + masses @ (atoms - atoms[0])
            return Moments(mean, masses @ (atoms - mean) ** 2)
    first, second = _moments(law.invert(coarse), coarse_weights), _moments(x, fine_weights)
    spread = fine_weights @ np.abs(x - x[x.size // 2])
    agreed = np.abs(first - second) <= _AGREEMENT * np.array([spread, second[1]])
    return Moments(*np.where(agreed, second, np.nan))
