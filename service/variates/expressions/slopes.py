"""Bounds on how fast an operation's result moves, from bounds on its operands and their slopes.

A jump upwards counts as an infinite slope, so a step function can be known to rise. Nothing is
widened for rounding here, so that the slope of `x - 1.2 * t` can be exactly 0.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from variates.expressions import intervals
from variates.expressions.intervals import ValueBounds, choose

STILL = ValueBounds(0.0, 0.0)
ANY_SLOPE = ValueBounds(-np.inf, np.inf)
_STEEPEST = 1e150  # finite, as an infinite slope stands for a jump


class Motion(NamedTuple):
    """Bounds on a value and on its slope, over some stretches of time."""

    bounds: ValueBounds
    slope: ValueBounds


def _sum(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    return ValueBounds(a.low + b.low, a.high + b.high)


def _minus(a: ValueBounds) -> ValueBounds:
    return ValueBounds(-a.high, -a.low)


def _product(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    corners = [np.where((x == 0) | (y == 0), 0.0, x * y) for x in a[:2] for y in b[:2]]
    return ValueBounds(reduce(np.minimum, corners), reduce(np.maximum, corners))


def _over(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    inverse = ValueBounds(np.divide(1, b.high), np.divide(1, b.low))
    return _product(a, choose(b.holds(0), ANY_SLOPE, inverse))


def _either(first: Any, a: ValueBounds, second: Any, b: ValueBounds) -> ValueBounds:
    """`a` or `b` where one of them is known to apply throughout, and elsewhere room for both."""
    both = ValueBounds(np.minimum(a.low, b.low), np.maximum(a.high, b.high))
    return choose(first, a, choose(second, b, both))


def steps_with(slope: ValueBounds) -> ValueBounds:
    """The slope of a step function that rises with its operand."""
    return ValueBounds(np.where(slope.low < 0, -np.inf, 0.0), np.where(slope.high > 0, np.inf, 0.0))


def divide(a: Motion, b: Motion) -> ValueBounds:
    lost = _product(_over(a.bounds, b.bounds), b.slope)
    return choose(b.bounds.holds(0), ANY_SLOPE, _over(_sum(a.slope, _minus(lost)), b.bounds))


def modulo(a: Motion, b: Motion) -> ValueBounds:
    turns = intervals.floor(_over(a.bounds, b.bounds))
    unbroken = _sum(a.slope, _minus(_product(turns, b.slope)))
    return choose(turns.low == turns.high, unbroken, ANY_SLOPE)


def power(a: Motion, b: Motion) -> ValueBounds:
    lower = intervals.power(a.bounds, _sum(b.bounds, ValueBounds(-1.0, -1.0)))
    by_exponent = _product(intervals.power(a.bounds, b.bounds), intervals.log(a.bounds))
    slope = _sum(_product(_product(b.bounds, lower), a.slope), _product(by_exponent, b.slope))
    return choose(a.bounds.holds(0) & (b.bounds.low < 0), ANY_SLOPE, slope)


def tan(a: Motion) -> ValueBounds:
    cos = intervals.cos(a.bounds)
    return _over(_over(a.slope, cos), cos)


def where(condition: Motion, a: Motion, b: Motion) -> ValueBounds:
    false = intervals.is_false(condition.bounds)
    return choose(false.high == 0, a.slope, choose(false.low == 1, b.slope, ANY_SLOPE))


def _larger(a: Motion, b: Motion, a_slope: ValueBounds, b_slope: ValueBounds) -> ValueBounds:
    return _either(a.bounds.low >= b.bounds.high, a_slope, b.bounds.low >= a.bounds.high, b_slope)


def add(a: Motion, b: Motion) -> ValueBounds:
    return _sum(a.slope, b.slope)


def subtract(a: Motion, b: Motion) -> ValueBounds:
    return _sum(a.slope, _minus(b.slope))


def multiply(a: Motion, b: Motion) -> ValueBounds:
    return _sum(_product(a.slope, b.bounds), _product(a.bounds, b.slope))


def negate(a: Motion) -> ValueBounds:
    return _minus(a.slope)


def larger(a: Motion, b: Motion) -> ValueBounds:
    return _larger(a, b, a.slope, b.slope)


def lesser(a: Motion, b: Motion) -> ValueBounds:
    return _larger(a, b, b.slope, a.slope)


def clip(a: Motion, low: Motion, high: Motion) -> ValueBounds:
    return lesser(Motion(intervals.larger(a.bounds, low.bounds), larger(a, low)), high)


def size(a: Motion) -> ValueBounds:
    return _either(a.bounds.low >= 0, a.slope, a.bounds.high <= 0, _minus(a.slope))


def root(a: Motion) -> ValueBounds:
    return _over(a.slope, _product(ValueBounds(2.0, 2.0), intervals.root(a.bounds)))


def exp(a: Motion) -> ValueBounds:
    return _product(intervals.exp(a.bounds), a.slope)


def log(a: Motion) -> ValueBounds:
    return _over(a.slope, a.bounds)


def sin(a: Motion) -> ValueBounds:
    return _product(intervals.cos(a.bounds), a.slope)


def cos(a: Motion) -> ValueBounds:
    return _minus(_product(intervals.sin(a.bounds), a.slope))


def stepping(a: Motion, *_fixed: Motion) -> ValueBounds:
    return steps_with(a.slope)


def greater(a: Motion, b: Motion) -> ValueBounds:
    return steps_with(subtract(a, b))


def less(a: Motion, b: Motion) -> ValueBounds:
    return steps_with(subtract(b, a))


def rising(a: Motion) -> ValueBounds:
    """For a continuous function that rises with its operand, however steeply."""
    return _product(ValueBounds(0.0, _STEEPEST), a.slope)


def falling(a: Motion) -> ValueBounds:
    return _minus(rising(a))


def unknown(*_operands: Motion) -> ValueBounds:
    """Safe for any operation, but slower to search."""
    return ANY_SLOPE
