"""Finding a point at which a formula misbehaves, however narrow the stretch in which it does."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.expressions.formula import UserFunction
from variates.numerics.ranks import float_of, midway, rank_of

_MOST_SUSPECTS = 1024

SEARCH_EVALUATIONS = 64 * 2 * _MOST_SUSPECTS * 12
"""The most that one search costs, in evaluations at a point."""


def search(
    low: float,
    high: float,
    suspicion: Callable[[Floats, Floats], Floats],
    check: Callable[[Floats], object],
) -> None:
    """Halve the cells of [low, high] whose `suspicion` is positive, and `check` each cut.

    Interval bounds can stay suspicious near an innocent point for ever, as those of t² - 2t + 1 do
    near 1, so only the most suspicious cells of each round are followed.
    """
    check(np.array([low, high]))
    left, right = rank_of(np.array([low])), rank_of(np.array([high]))
    while left.size:
        scores = np.nan_to_num(suspicion(float_of(left), float_of(right)))
        suspects = np.flatnonzero((scores > 0) & (left + 1 < right))
        suspects = suspects[np.argsort(-scores[suspects], kind="stable")[:_MOST_SUSPECTS]]
        left, right = left[suspects], right[suspects]
        middle = midway(left, right)
        check(float_of(middle))
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])


def place_of(formula: UserFunction, x: float) -> str:
    return f"{formula.variables[0]} = {x:.10g}"


def unbounded_at(formula: UserFunction, x: float) -> SpecError:
    return SpecError(
        f"is unbounded near {place_of(formula, x)}; keep the range away from that point, or cap it "
        "with min(..., limit)"
    )


def non_negative_at(formula: UserFunction, x: Floats) -> Floats:
    """The values at `x`, or a refusal if one is undefined, infinite or negative beyond rounding."""
    values = formula.at(x)
    odd = np.flatnonzero(~((values >= 0) & (values < np.inf)))
    if not odd.size:
        return values
    points, found = x.reshape(-1)[odd], values.reshape(-1)[odd]
    if np.isnan(found).any():
        place = place_of(formula, points[np.isnan(found)].min())
        raise SpecError(f"is undefined at {place}; change the range, or guard it with where(...)")
    if (found == np.inf).any():
        raise unbounded_at(formula, points[found.argmax()])
    if (negative := (formula.over(points, points).high < 0) | (found == -np.inf)).any():
        worst = np.where(negative, found, 0).argmin()
        place = place_of(formula, points[worst])
        raise SpecError(f"is negative ({found[worst]:.6g}) at {place}; try max(..., 0)")
    return np.maximum(values, 0.0)


def check_non_negative(formula: UserFunction, low: float, high: float) -> None:
    """Refuse a formula that is negative, undefined or infinite at a point of [low, high]."""

    def suspicion(left: Floats, right: Floats) -> Floats:
        bounds = formula.over(left, right)
        depth = np.where(bounds.doubtful, 1.0, np.minimum(-bounds.low, 1e100))
        return np.where(depth > 0, np.maximum(depth * (right - left), 5e-324), 0.0)

    search(low, high, suspicion, lambda x: non_negative_at(formula, x))
