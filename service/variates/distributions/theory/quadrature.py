"""The moments of a law that has no formula for them, from its quantile function."""

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.distributions.base import Distribution, Moments
from variates.numerics.tails import Tails

_REACH = 78.0  # in log-odds: probabilities down to 1e-34
_PANELS = 312
_AGREEMENT = 1e-7
_ROUNDS = 24
_MOST_SPLIT = 16

EVALUATIONS = 20 * (_PANELS + _ROUNDS * _MOST_SPLIT)


def moments_cost(law: Distribution) -> float:
    """The most that `law.moments` can cost. Only a law that is built on another integrates."""
    parts = (part for _, part in law.walk() if isinstance(part, Distribution) and any(part.parts()))
    return sum(EVALUATIONS * part.invert_cost + part.inverse_setup_cost for part in parts)


def _rule(centres: Floats, halves: Floats, order: int) -> tuple[Tails, Matrix]:
    """Gauss and Legendre's, with a row of weights for each panel of log-odds."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    tails = Tails.of_odds((centres[:, None] + halves[:, None] * nodes).ravel())
    return tails, halves[:, None] * weights * np.exp(tails.lower + tails.upper).reshape(-1, order)


def _panel_sums(
    law: Distribution, centres: Floats, halves: Floats, order: int, about: float
) -> Matrix:
    """Of x, x² and |x|, measured from `about`."""
    tails, weights = _rule(centres, halves, order)
    x = law.invert(tails).reshape(weights.shape) - about
    return np.array([np.sum(weights * power, axis=1) for power in (x, x * x, np.abs(x))])


def _of_atoms(law: Distribution, x: Floats) -> Moments | None:
    short = law.domain.kind == "integer" and x[-1] - x[0] < EVALUATIONS
    atoms = np.arange(x[0], x[-1] + 1) if short else np.unique(x)
    masses = np.exp(law.log_pdf(atoms))
    mean = atoms[0] + masses @ (atoms - atoms[0])
    return Moments(mean, masses @ (atoms - mean) ** 2) if abs(masses.sum() - 1) < 1e-10 else None


def numerical_moments(law: Distribution) -> Moments:
    """Accurate to about 1e-7 of the spread, or else unknown.

    Panels on which two rules differ, as at a kink, are halved. A moment that still gathers weight
    at the ends of the range is taken as unknown.
    """
    halves = np.full(_PANELS, _REACH / _PANELS)
    centres = np.linspace(halves[0] - _REACH, _REACH - halves[0], _PANELS)
    if law.nature == "discrete" and (
        exact := _of_atoms(law, law.invert(_rule(centres, halves, 12)[0]))
    ):
        return exact
    median, totals, errors = law.invert(Tails.of_odds(np.zeros(1)))[0], np.zeros(3), np.zeros(2)
    for rounds_left in range(_ROUNDS, -1, -1):
        coarse, fine = (_panel_sums(law, centres, halves, order, median) for order in (7, 12))
        if rounds_left == _ROUNDS:
            sizes = fine[[2, 1]].sum(axis=1)
            settled = fine[[2, 1]][:, [0, -1]].max(axis=1) <= 1e-11 * sizes
        misses = np.abs(fine - coarse)[:2]
        split = (misses > 0.01 * _AGREEMENT * sizes[:, None]).any(axis=0)
        split &= rounds_left > 0 and split.sum() <= _MOST_SPLIT
        totals += fine[:, ~split].sum(axis=1)
        errors += misses[:, ~split].sum(axis=1)
        if not split.any():
            break
        halves = halves[split].repeat(2) / 2
        centres = centres[split].repeat(2) + halves * np.resize([-1, 1], halves.size)
    moments = [median + totals[0], totals[1] - totals[0] ** 2]
    return Moments(*np.where(settled & (errors <= _AGREEMENT * sizes), moments, np.nan))
