"""The cdf of a density that is given as a formula."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Distribution
from variates.distributions.computed.atoms import list_atoms
from variates.distributions.computed.budget import ERROR, REACH, Budget, NoTable
from variates.distributions.theory.atoms import Atoms
from variates.expressions.formula import UserFunction
from variates.expressions.integral import Integral, integrate
from variates.numerics import panels
from variates.numerics.ranks import rank_of, split_ranges
from variates.numerics.tails import Tails

_ABSOLUTE, _RELATIVE = 1e-13, 1e-9
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_PROPOSAL_LEVELS = np.arange(-REACH - 16, REACH + 17)  # further out, as acceptance may be 1e-7
_MOST_UNRESOLVED = 1e-7


def tails_cost(pdf: UserFunction) -> float:
    return 100 + _NODES.size * (pdf.cost + 4)


class _Cells:
    """Ranges on which the density is smooth, with the mass before and after each."""

    def __init__(
        self, density: Callable[[Floats], Floats], integral: Integral | None, cost: float
    ) -> None:
        if not (integral and 0 < integral.total < np.inf):
            raise NoTable("its density cannot be integrated in floats")
        self._density, budget = density, Budget()
        left, right = integral.edges[:-1], integral.edges[1:]
        self._edges, masses = integral.edges[-1:], np.zeros(0)
        while left.size:
            budget.spend(left.size * panels.SIZE * (cost + 200))
            x = panels.nodes(left, right)
            values = density(x)
            terms = panels.series(values * (right - left))
            places = np.searchsorted(self._edges, left)
            edges = np.insert(self._edges, places, left)
            found = np.insert(masses, places, np.maximum(panels.mean(terms), 0.0))
            self._below, self._above = (np.cumsum([0, *each]) for each in (found, found[::-1]))
            self._above, cells = self._above[::-1], places + np.arange(left.size)
            total = self._below[-1]
            nearer = np.minimum(self._below[cells], self._above[cells + 1])
            allowed = np.minimum(_ABSOLUTE * total, _RELATIVE * nearer) + ERROR * total / 100
            allowed += np.ptp(values, axis=0) * np.spacing(np.abs(x).max(axis=0))
            rough = (panels.roughness(terms) > allowed) & (rank_of(left) + 1 < rank_of(right))
            self._edges, masses = np.delete(edges, cells[rough]), np.delete(found, cells[rough])
            left, right = split_ranges(left[rough], right[rough])
            left, right = np.sort(left), np.sort(right)

    def _mass(self, start: Floats, stop: Floats) -> Floats:
        half = (stop - start) / 2
        values = self._density(start + half * (1 + _NODES[:, None]))
        return np.asarray(np.cumsum(values * _WEIGHTS[:, None], axis=0)[-1] * half)

    def tails(self, x: Floats) -> Tails:
        x = np.clip(x, self._edges[0], self._edges[-1])
        cell = np.clip(np.searchsorted(self._edges, x), 1, self._edges.size - 1) - 1
        early = self._below[cell] <= self._above[cell + 1]
        part = self._mass(
            np.where(early, self._edges[cell], x), np.where(early, x, self._edges[cell + 1])
        )
        beyond = np.where(early, self._below[cell], self._above[cell + 1])
        near = Tails.of_lower(np.log(np.minimum((beyond + part) / self._below[-1], 1.0)))
        return Tails(*np.where(early, near, near.mirrored()))


def _values(pdf: UserFunction, x: Floats) -> Floats:
    return np.nan_to_num(np.maximum(pdf.at(x), 0.0), posinf=0.0)


def tails_on_interval(pdf: UserFunction, integral: Integral | None) -> Callable[[Floats], Tails]:
    return _Cells(lambda x: _values(pdf, x), integral, pdf.cost).tails


def tails_on_support(pdf: UserFunction, proposal: Distribution) -> Callable[[Floats], Tails]:
    """Of the formula wherever the proposal can fall."""
    if proposal.nature == "discrete":
        x = list_atoms(proposal, Budget()).values
        masses = _values(pdf, x)
        return Atoms(x, masses / masses.sum()).tails

    def density(x: Floats) -> Floats:
        possible = (
            proposal.log_pdf(x.ravel()).reshape(x.shape) > -np.inf if proposal.has_gaps else 1
        )
        return _values(pdf, x) * possible

    edges = np.unique(proposal.invert(Tails.of_odds(_PROPOSAL_LEVELS)))
    inner = np.nextafter(edges[[0, -1]], edges[[-1, 0]])
    at_ends = proposal.tails(inner)
    if not np.isfinite(edges).all() or max(at_ends.p[0], at_ends.q[1]) > _MOST_UNRESOLVED:
        raise NoTable("floats cannot resolve the ends of its proposal")
    edges[[0, -1]] = inner  # the formula may have a pole at an end
    return _Cells(density, integrate(pdf, edges), pdf.cost + proposal.tails_cost).tails
