"""The curve of a metalog: its fit through some points, and the test that it increases."""

import decimal
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder

from variates.core.arrays import Floats

_DIGITS = 80
_NOISE = 1e-13  # of the spread: a term this small comes from the rounding of the points
_ODDS = np.linspace(-45, 45, 2251)  # beyond these, y is 0 or 1 to rounding
_ZOOM = np.linspace(-1, 1, 33)


def _horner(coefficients: Floats, x: Floats) -> Floats:
    total = np.full(x.shape, coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total


def _solve(rows: list[list[Decimal]]) -> list[Decimal]:
    """Gauss and Jordan's elimination, where each row ends with its right-hand side."""
    for column in range(len(rows)):
        rows[column:] = sorted(rows[column:], key=lambda row: -abs(row[column]))
        pivot = [entry / rows[column][column] for entry in rows[column]]
        rows = [[a - row[column] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[column] = pivot
    return [row[-1] for row in rows]


class Curve(NamedTuple):
    """M(y) = P(y - ½) + Q(y - ½) logit y, for two polynomials."""

    plain: Floats
    """The coefficients of P, from the constant up."""
    of_odds: Floats
    """Those of Q."""

    @classmethod
    def through(cls, probabilities: Sequence[float], values: Sequence[float]) -> "Curve":
        """For values of a spread near 1. Its coefficients are NaN if there is no such curve.

        The system is too ill-conditioned for floats, and decimals are the same on every CPU.
        """
        terms = [(j // 2, j % 4 in (1, 2)) for j in range(len(values))]
        with decimal.localcontext(decimal.Context(prec=_DIGITS, traps=[])):
            rows = []
            for probability, value in zip(probabilities, values, strict=True):
                y = Decimal(repr(probability))
                centred, odds = y - Decimal("0.5"), (y / (1 - y)).ln()
                basis = [
                    (centred**n if n else Decimal(1)) * (odds if has else 1) for n, has in terms
                ]
                rows.append([*basis, Decimal(repr(value))])
            solution = np.array([float(each) for each in _solve(rows)])
        sizes = np.ldexp(np.abs(solution), [-n for n, _ in terms])
        solution[sizes < _NOISE] = 0.0
        with_odds = np.array([has for _, has in terms])
        return cls(solution[~with_odds], solution[with_odds])

    def at(self, centred: Floats, odds: Floats) -> Floats:
        """From y - ½ and logit y, in portable maths."""
        total = _horner(self.of_odds, centred)
        total *= odds
        total += _horner(self.plain, centred)
        return total

    def at_odds(self, odds: Floats) -> Floats:
        return self.at(np.tanh(odds / 2) / 2, np.clip(odds, -1e300, 1e300))

    @property
    def tail_slopes(self) -> Floats:
        """The limits of `slope`."""
        return _horner(self.of_odds, np.array([-0.5, 0.5]))

    def slope(self, odds: Floats) -> Floats:
        """Against logit y."""
        centred, spread = np.tanh(odds / 2) / 2, 0.25 / np.cosh(odds / 2) ** 2
        derived = Curve(*(np.asarray(polyder(each), float) for each in self))
        return np.asarray(_horner(self.of_odds, centred) + spread * derived.at(centred, odds))

    def falls_at(self) -> float | None:
        """A logit y at which it does not increase, if there is one."""
        slopes, step = self.slope(_ODDS), _ODDS[1] - _ODDS[0]
        inner = slopes[1:-1]
        dips = _ODDS[1:-1][(inner < slopes[:-2]) & (inner <= slopes[2:])]
        for _ in range(5):  # a dip may cross 0 between two points of the grid
            near = dips[:, None] + step * _ZOOM
            dips, step = near[np.arange(dips.size), self.slope(near).argmin(axis=1)], step / 16
        falling = np.concatenate([_ODDS[~(slopes > 0)], dips[~(self.slope(dips) > 0)]])
        if falling.size:
            return float(falling[np.abs(falling).argmin()])
        return next(
            (
                end
                for end, slope in zip((-np.inf, np.inf), self.tail_slopes, strict=True)
                if slope < 0
            ),
            None,
        )
