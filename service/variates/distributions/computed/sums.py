"""The cdf of a sum: P(A + B ≤ x) is the mean of B's cdf at x - A.

The mean is taken over A's atoms or, by adaptive quadrature, over its log-odds, where poles and
heavy tails are both smooth. Three terms take two such steps.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Distribution
from variates.distributions.computed import odds_table
from variates.distributions.computed.atoms import add_atoms, list_atoms
from variates.distributions.computed.budget import ERROR, REACH, Budget, NoTable
from variates.distributions.theory.atoms import Atoms
from variates.numerics import panels
from variates.numerics.quantile_table import Accuracy, fit_quantiles
from variates.numerics.tails import Tails

_OUTWARD = np.array([2.0, 4, 7, 11, 17, 24, 32, 40, 48, REACH])
_LEVELS = np.concatenate([-_OUTWARD[::-1], [0.0], _OUTWARD])
_ABSOLUTE, _RELATIVE = 1e-12, 5e-9
_FOR_A_TERM = Accuracy(1e-12, 2e-9, REACH + 1)
_NARROWEST = 2.0**-44
_OVERHEAD = 100.0  # for each node, beside the cdf's own cost
_POINTS_AT_ONCE = 2**17
_MOST_CORNERS = 4096
_COSTLY = 5000.0  # a cdf that is itself a sum or an integral


class _Law(NamedTuple):
    """What is needed of a term, or of the sum so far."""

    tails: Callable[[Floats], Tails]
    cost: float
    noise: float
    marks: Floats
    """Its quantiles at `_LEVELS`, or for a sum the total of its terms', which lie further out."""
    corners: Floats
    """Where its cdf is known not to be smooth."""


def _term(law: Distribution) -> _Law:
    ends, marks = np.array(law.support(), np.float64), law.invert(Tails.of_odds(_LEVELS))
    if not np.abs(marks).max() < 1e307:
        raise NoTable("a term's tail reaches the largest float")
    return _Law(law.tails, law.tails_cost, law.cdf_errors.max(), marks, ends[np.isfinite(ends)])


def _tabulated(term: _Law, budget: Budget) -> _Law:
    """With its cdf read from a table."""

    def tails(x: Floats) -> Tails:
        budget.spend(x.size * term.cost)
        return term.tails(x)

    marks = term.marks
    corners = term.corners[(marks[0] <= term.corners) & (term.corners <= marks[-1])]
    table = odds_table.OddsTable(
        tails, np.unique([*marks, *corners, np.nextafter(marks[-1], np.inf)])
    )
    return _Law(table.tails, odds_table.COST, max(term.noise, ERROR), marks, corners)


def _over_atoms(first: Atoms, second: _Law, budget: Budget, x: Floats) -> Floats:
    budget.spend(x.size * first.values.size * (second.cost + _OVERHEAD))
    at = second.tails((x[:, None] - first.values).ravel())
    return np.array(
        [(side.reshape(x.size, -1) * first.masses).sum(axis=1) for side in (at.p, at.q)]
    )


def _over_odds(
    first: _Law, invert: Callable[[Tails], Floats], second: _Law, budget: Budget, x: Floats
) -> Floats:
    kinks = first.tails((x[:, None] - second.corners[:8]).ravel()).odds.reshape(x.size, -1)
    edges = np.sort(np.hstack([np.tile(_LEVELS, (x.size, 1)), np.clip(kinks, -REACH, REACH)]))
    owner, cell = np.nonzero(np.diff(edges) > 0)
    left, right, settled = edges[owner, cell], edges[owner, cell + 1], np.zeros((2, x.size))
    while owner.size:
        budget.spend(owner.size * panels.SIZE * (second.cost + _OVERHEAD))
        _, distinct, which = np.unique(left + 1j * right, return_index=True, return_inverse=True)
        chances = Tails.of_odds(panels.nodes(left[distinct], right[distinct]).ravel())
        a = invert(chances).reshape(panels.SIZE, -1)[:, which]
        weights = (chances.p * chances.q).reshape(panels.SIZE, -1)[:, which] * (right - left)
        at = second.tails((x[owner] - a).ravel())
        sides = np.stack([at.p.reshape(a.shape), at.q.reshape(a.shape)], axis=1)
        terms = panels.series((sides * weights[:, None]).reshape(panels.SIZE, -1))
        masses, misses = (f(terms).reshape(2, -1) for f in (panels.mean, panels.roughness))
        totals = settled + [np.bincount(owner, side, x.size) for side in masses]
        # Rounding x - a moves the cdf by about its slope times the spacing of floats.
        spacing = np.spacing(np.abs(x[owner]) + np.abs(a).max(axis=0))
        blur = np.ptp(sides, axis=0) * np.minimum(1.0, spacing / np.ptp(a, axis=0))
        allowed = np.minimum(_ABSOLUTE, _RELATIVE * totals[:, owner]) + ERROR / 100
        allowed += (blur + second.noise) * weights.max(axis=0) + first.noise * np.ptp(sides, axis=0)
        rough = (misses > allowed).any(axis=0) & (right - left > _NARROWEST)
        settled += [np.bincount(owner[~rough], side[~rough], x.size) for side in masses]
        left, right, owner = left[rough], right[rough], np.tile(owner[rough], 2)
        middle = (left + right) / 2
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
    return settled


def _add(second: _Law, law: Distribution, budget: Budget) -> _Law:
    budget.spend(law.inverse_setup_cost)
    first = _term(law)
    if law.nature == "discrete":
        atoms = list_atoms(law, budget)
        both_tails, points = partial(_over_atoms, atoms, second, budget), atoms.values.size
        first = first._replace(corners=atoms.values[atoms.masses > ERROR])
    else:
        table = None
        if law.nature == "continuous" and not law.inverts_directly:
            table = fit_quantiles(law.tails, law.support(), law.cdf_errors, _FOR_A_TERM)
        both_tails = partial(_over_odds, first, (table or law).invert, second, budget)
        points = _LEVELS.size * panels.SIZE

    def tails(x: Floats) -> Tails:
        batches = np.array_split(x, min(x.size, x.size * points // _POINTS_AT_ONCE + 1))
        sides = np.hstack([both_tails(batch) for batch in batches])
        return Tails.of_smaller(*np.log(np.maximum(sides, 0.0)))

    marks = first.marks + second.marks
    corners = np.unique(np.add.outer(first.corners[:_MOST_CORNERS], second.corners[:_MOST_CORNERS]))
    return _tabulated(_Law(tails, 0.0, ERROR, marks, corners), budget)


def _order(law: Distribution) -> tuple[bool, bool, float]:
    """The smoothest and widest law goes first, as its cdf is the one that is averaged."""
    quartiles = law.invert(Tails.of_odds(np.array([-1.0, 1.0])))
    return law.nature == "discrete", law.nature == "mixed", quartiles[0] - quartiles[1]


def tails_of_sum(laws: Sequence[Distribution]) -> Callable[[Floats], Tails]:
    budget = Budget()
    if all(law.nature == "discrete" for law in laws):
        whole = all(law.domain.kind == "integer" for law in laws)
        lists = [list_atoms(law, budget) for law in laws]
        return reduce(partial(add_atoms, whole=whole, budget=budget), lists).tails
    widest, *others = sorted(laws, key=_order)
    first = _term(widest)
    if first.cost > _COSTLY and widest.nature != "discrete":
        first = _tabulated(first, budget)
    return reduce(partial(_add, budget=budget), others, first).tails
