"""Bounds on how fast an operation's result moves, from bounds on its operands and their slopes.

A jump upwards counts as an infinite slope, so a step function can be known to rise. Nothing is
widened for rounding here, so that the slope of `x - 1.2 * t` can be exactly 0.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from variates.expressions.intervals import OPERATIONS as RANGES
from variates.expressions.intervals import Interval, choose

STILL = Interval(0.0, 0.0)
ANY_SLOPE = Interval(-np.inf, np.inf)


class Motion(NamedTuple):
    """Bounds on a value and on its slope, over some stretches of time."""

    bounds: Interval
    slope: Interval


def _sum(a: Interval, b: Interval) -> Interval:
    return Interval(a.low + b.low, a.high + b.high)


def _minus(a: Interval) -> Interval:
    return Interval(-a.high, -a.low)


def _product(a: Interval, b: Interval) -> Interval:
    corners = [np.where((x == 0) | (y == 0), 0.0, x * y) for x in a[:2] for y in b[:2]]
    return Interval(reduce(np.minimum, corners), reduce(np.maximum, corners))


def _over(a: Interval, b: Interval) -> Interval:
    inverse = Interval(np.divide(1, b.high), np.divide(1, b.low))
    return _product(a, choose(b.holds(0), ANY_SLOPE, inverse))


def _either(first: Any, a: Interval, second: Any, b: Interval) -> Interval:
    """`a` or `b` where one of them is known to apply throughout, and elsewhere room for both."""
    both = Interval(np.minimum(a.low, b.low), np.maximum(a.high, b.high))
    return choose(first, a, choose(second, b, both))


def steps_with(slope: Interval) -> Interval:
    """The slope of a step function that rises with its operand."""
    return Interval(np.where(slope.low < 0, -np.inf, 0.0), np.where(slope.high > 0, np.inf, 0.0))


def _quotient(a: Motion, b: Motion) -> Interval:
    lost = _product(_over(a.bounds, b.bounds), b.slope)
    return choose(b.bounds.holds(0), ANY_SLOPE, _over(_sum(a.slope, _minus(lost)), b.bounds))


def _remainder(a: Motion, b: Motion) -> Interval:
    turns = RANGES["floor"](_over(a.bounds, b.bounds))
    unbroken = _sum(a.slope, _minus(_product(turns, b.slope)))
    return choose(turns.low == turns.high, unbroken, ANY_SLOPE)


def _power(a: Motion, b: Motion) -> Interval:
    lower = RANGES["^"](a.bounds, _sum(b.bounds, Interval(-1.0, -1.0)))
    by_exponent = _product(RANGES["^"](a.bounds, b.bounds), RANGES["log"](a.bounds))
    slope = _sum(_product(_product(b.bounds, lower), a.slope), _product(by_exponent, b.slope))
    return choose(a.bounds.holds(0) & (b.bounds.low < 0), ANY_SLOPE, slope)


def _tan(a: Motion) -> Interval:
    cos = RANGES["cos"](a.bounds)
    return _over(_over(a.slope, cos), cos)


def _where(condition: Motion, a: Motion, b: Motion) -> Interval:
    false = RANGES["not"](condition.bounds)
    return choose(false.high == 0, a.slope, choose(false.low == 1, b.slope, ANY_SLOPE))


def _larger(a: Motion, b: Motion, a_slope: Interval, b_slope: Interval) -> Interval:
    return _either(a.bounds.low >= b.bounds.high, a_slope, b.bounds.low >= a.bounds.high, b_slope)


_RULES: dict[str, Callable[..., Interval]] = {
    "+": lambda a, b: _sum(a.slope, b.slope),
    "-": lambda a, b: _sum(a.slope, _minus(b.slope)),
    "*": lambda a, b: _sum(_product(a.slope, b.bounds), _product(a.bounds, b.slope)),
    "/": _quotient,
    "%": _remainder,
    "^": _power,
    "negate": lambda a: _minus(a.slope),
    "where": _where,
    "max": lambda a, b: _larger(a, b, a.slope, b.slope),
    "min": lambda a, b: _larger(a, b, b.slope, a.slope),
    "abs": lambda a: _either(a.bounds.low >= 0, a.slope, a.bounds.high <= 0, _minus(a.slope)),
    "sqrt": lambda a: _over(a.slope, _product(Interval(2.0, 2.0), RANGES["sqrt"](a.bounds))),
    "exp": lambda a: _product(RANGES["exp"](a.bounds), a.slope),
    "log": lambda a: _over(a.slope, a.bounds),
    "sin": lambda a: _product(RANGES["cos"](a.bounds), a.slope),
    "cos": lambda a: _minus(_product(RANGES["sin"](a.bounds), a.slope)),
    "tan": _tan,
    "floor": lambda a: steps_with(a.slope),
    "ceil": lambda a: steps_with(a.slope),
    ">": lambda a, b: steps_with(_sum(a.slope, _minus(b.slope))),
    "<": lambda a, b: steps_with(_sum(b.slope, _minus(a.slope))),
}
_RULES |= {">=": _RULES[">"], "<=": _RULES["<"]}


def slope_of(operation: str, *operands: Motion) -> Interval:
    """An operation with no rule may have any slope, which is safe but slower to search."""
    return _RULES[operation](*operands) if operation in _RULES else ANY_SLOPE
