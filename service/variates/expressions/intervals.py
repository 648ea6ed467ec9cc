"""What each operation does to ranges: interval arithmetic.

A result holds every value that the operation gives for operands in the ranges. It is widened for
rounding, so a range of one point tells how far rounding could have moved the value there.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from variates.numerics import maths
from variates.numerics.maths.trigonometry import LARGEST_ANGLE

Function = Callable[..., Any]
Rule = Callable[..., "ValueBounds"]

_LEAST_LOG_GAMMA = 1.4616321449683622, -0.1214862905358497  # where, and how low
_ARITHMETIC_SLACK = 2.0**-51
_FUNCTION_SLACK = 2.0**-46


class ValueBounds(NamedTuple):
    """Bounds on the values that are defined, and whether any may be undefined."""

    low: Any
    high: Any
    doubtful: Any = np.False_

    def holds(self, x: float) -> Any:
        return (self.low <= x) & (x <= self.high)

    @property
    def unbounded(self) -> Any:
        return np.isinf(self.low) | np.isinf(self.high)


def _hull(values: list[Any], doubtful: Any, slack: float = _ARITHMETIC_SLACK) -> ValueBounds:
    """The range of `values`, widened. A NaN among them marks a doubt and is otherwise left out."""
    low, high = reduce(np.fmin, values), reduce(np.fmax, values)
    doubtful = reduce(np.logical_or, map(np.isnan, values), doubtful)
    low = np.fmax(np.minimum(low * (1 - slack), low * (1 + slack)), -np.inf)
    high = np.fmin(np.maximum(high * (1 - slack), high * (1 + slack)), np.inf)
    return ValueBounds(low, high, doubtful)


def _corners(function: Function, a: ValueBounds, b: ValueBounds) -> list[Any]:
    return [function(np.asarray(x), y) for x in a[:2] for y in b[:2]]


def _raised(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and exponent in (2, 0.5):
        return base * base if exponent == 2 else np.sqrt(base)
    return maths.power(base, exponent)


def choose(condition: Any, a: ValueBounds, b: ValueBounds) -> ValueBounds:
    return ValueBounds(*(np.where(condition, x, y) for x, y in zip(a, b, strict=True)))


def _everything(doubtful: Any) -> ValueBounds:
    return ValueBounds(-np.inf, np.inf, doubtful)


def negate(a: ValueBounds) -> ValueBounds:
    return ValueBounds(-a.high, -a.low, a.doubtful)


def add(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    return _hull(_corners(np.add, a, b), a.doubtful | b.doubtful)


def size(a: ValueBounds) -> ValueBounds:
    least = np.maximum(np.maximum(a.low, -a.high), 0.0)
    return ValueBounds(least, np.maximum(-a.low, a.high), a.doubtful)


def multiply(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    if a is b:
        a = b = size(a)
    doubtful = a.doubtful | b.doubtful | (a.holds(0) & b.unbounded) | (b.holds(0) & a.unbounded)
    # 0 × inf is undefined, and beside it the product is 0.
    return _hull([np.where(np.isnan(x), 0.0, x) for x in _corners(np.multiply, a, b)], doubtful)


def divide(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    doubtful = a.doubtful | b.doubtful | (a.holds(0) & b.holds(0)) | (a.unbounded & b.unbounded)
    pole = (b.low < 0) & (b.high >= 0)
    return choose(
        pole, _everything(doubtful), _hull(_corners(lambda x, y: x / (y + 0.0), a, b), doubtful)
    )


def modulo(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    doubtful = a.doubtful | b.doubtful | a.unbounded | b.holds(0)
    ends = _corners(np.mod, a, b)
    turns = [np.floor_divide(x, y) for x in a[:2] for y in b[:2]]
    first, last = reduce(np.minimum, turns), reduce(np.maximum, turns)
    unbroken = (first == last) & (np.abs(last) < 2.0**50) & ~b.holds(0) & ~b.unbounded
    whole_turn = ValueBounds(np.minimum(b.low, 0.0), np.maximum(b.high, 0.0), doubtful)
    return choose(unbroken, _hull(ends, doubtful), whole_turn)


def power(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    fixed = b.low == b.high
    whole = fixed & (b.low == np.floor(b.low))
    odd = whole & (0.5 * b.low != np.floor(0.5 * b.low))
    negative = a.low < 0
    doubtful = a.doubtful | b.doubtful | (negative & ~whole)
    # Under a fixed fractional exponent, a negative base gives nothing.
    positive = ValueBounds(np.maximum(a.low, 0.0), np.maximum(a.high, 0.0))
    sizes = _corners(_raised, choose(fixed & ~whole, positive, size(a)), b)
    magnitude = _hull(sizes, doubtful, _FUNCTION_SLACK)
    if not np.any(negative):
        return magnitude
    signed = _hull(_corners(_raised, a, b), doubtful, _FUNCTION_SLACK)
    signed = choose(a.holds(0) & (b.low < 0), _everything(doubtful), signed)
    either_sign = ValueBounds(-magnitude.high, magnitude.high, doubtful)
    return choose(negative & odd, signed, choose(negative & ~fixed, either_sign, magnitude))


def monotone(
    function: Function, least: float = -math.inf, most: float = math.inf, exact: bool = False
) -> Rule:
    """For a function that only rises, or only falls, from `least` to `most`, and is NaN beyond."""

    def bound(a: ValueBounds) -> ValueBounds:
        ends = [function(np.asarray(np.clip(x, least, most))) for x in a[:2]]
        doubtful = a.doubtful | (a.low < least) | (a.high > most)
        return _hull(ends, doubtful, 0.0 if exact else _FUNCTION_SLACK)

    return bound


def _passes(a: ValueBounds, phase: float, period: float) -> Any:
    """Whether the range may hold phase + k period, for a whole k."""
    first, last = (a.low - phase) / period, (a.high - phase) / period
    slack = 2.0**-49 * (1 + np.maximum(np.abs(first), np.abs(last)))
    return ~(np.ceil(first - slack) > np.floor(last + slack)) | _too_wide(a)


def _too_wide(a: ValueBounds) -> Any:
    return size(a).high > LARGEST_ANGLE


def _wave(function: Function, crest: float) -> Rule:
    def bound(a: ValueBounds) -> ValueBounds:
        ends = _hull([function(np.asarray(x)) for x in a[:2]], a.doubtful, _FUNCTION_SLACK)
        low = np.where(_passes(a, crest + math.pi, math.tau), -1.0, np.maximum(ends.low, -1.0))
        high = np.where(_passes(a, crest, math.tau), 1.0, np.minimum(ends.high, 1.0))
        return ValueBounds(low, high, ends.doubtful)

    return bound


def tan(a: ValueBounds) -> ValueBounds:
    ends = monotone(maths.tan)(a)
    return choose(_passes(a, math.pi / 2, math.pi), _everything(ends.doubtful), ends)


def _condition(always: Any, sometimes: Any, doubtful: Any) -> ValueBounds:
    return ValueBounds(np.where(always, 1.0, 0.0), np.where(sometimes, 1.0, 0.0), doubtful)


def _ordering(compare: Function) -> Rule:
    return lambda a, b: _condition(
        compare(a.high, b.low), compare(a.low, b.high), a.doubtful | b.doubtful
    )


def equal(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    always = (a.low == b.high) & (a.high == b.low)
    return _condition(always, (a.low <= b.high) & (b.low <= a.high), a.doubtful | b.doubtful)


def is_false(a: ValueBounds) -> ValueBounds:
    return equal(a, ValueBounds(0.0, 0.0))


def both(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    false_a, false_b = is_false(a), is_false(b)
    never = ((false_a.low == 1) & ~a.doubtful) | ((false_b.low == 1) & ~b.doubtful)
    always, sometimes = false_a.high + false_b.high == 0, false_a.low + false_b.low == 0
    return _condition(always, sometimes, (a.doubtful | b.doubtful) & ~never)


def where(condition: ValueBounds, a: ValueBounds, b: ValueBounds) -> ValueBounds:
    false = is_false(condition)
    hull = ValueBounds(
        np.minimum(a.low, b.low), np.maximum(a.high, b.high), a.doubtful | b.doubtful
    )
    taken = choose(false.low == 1, b, choose(false.high == 0, a, hull))
    return ValueBounds(taken.low, taken.high, taken.doubtful | condition.doubtful)


def _extreme(pick: Function) -> Rule:
    return lambda a, b: ValueBounds(
        pick(a.low, b.low), pick(a.high, b.high), a.doubtful | b.doubtful
    )


def log_gamma(a: ValueBounds) -> ValueBounds:
    ends, (place, least) = monotone(maths.lgamma, 0.0)(a), _LEAST_LOG_GAMMA
    positive = ValueBounds(np.where(a.holds(place), least, ends.low), ends.high, a.doubtful)
    return choose(a.low >= 0, positive, _everything(a.doubtful))


def angle(y: ValueBounds, x: ValueBounds) -> ValueBounds:
    """`atan2`, which jumps across the negative x axis."""
    corners = _hull(_corners(maths.atan2, y, x), y.doubtful | x.doubtful, _FUNCTION_SLACK)
    return choose(
        y.holds(0) & (x.low <= 0), ValueBounds(-math.pi, math.pi, corners.doubtful), corners
    )


def to_digits(a: ValueBounds, digits: ValueBounds) -> ValueBounds:
    half = 0.5 * np.power(10.0, -np.minimum(digits.low, 308.0))
    fixed = (digits.low == digits.high) & (digits.low == np.floor(digits.low))
    return _hull([a.low - half, a.high + half], a.doubtful | digits.doubtful | ~fixed, 2.0**-46)


def clip(a: ValueBounds, low: ValueBounds, high: ValueBounds) -> ValueBounds:
    clipped = lesser(larger(a, low), high)
    return clipped._replace(doubtful=clipped.doubtful | (low.high > high.low))


def either(a: ValueBounds, b: ValueBounds) -> ValueBounds:
    return is_false(both(is_false(a), is_false(b)))


less, at_most = _ordering(np.less), _ordering(np.less_equal)
lesser, larger = _extreme(np.minimum), _extreme(np.maximum)
sin, cos = _wave(maths.sin, math.pi / 2), _wave(maths.cos, 0.0)
exp, log, root = monotone(maths.exp), monotone(maths.log, 0.0), monotone(np.sqrt, 0.0)
floor = monotone(np.floor, exact=True)
