"""What each operation does to ranges: interval arithmetic.

A result holds every value that `pointwise` gives for operands in the ranges. It is also widened for
rounding, so a range of one point tells how far rounding could have moved the value there.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from variates.expressions.parser import COMPARISONS
from variates.expressions.pointwise import OPERATIONS as POINTWISE
from variates.expressions.pointwise import Operation
from variates.numerics.maths.trigonometry import LARGEST_ANGLE

_ARITHMETIC_SLACK = 2.0**-51
_STEPPED = (*COMPARISONS, "floor", "ceil")
_FUNCTION_SLACK = 2.0**-46


class Interval(NamedTuple):
    """Bounds on the values that are defined, and whether any may be undefined."""

    low: Any
    high: Any
    doubtful: Any = np.False_

    def holds(self, x: float) -> Any:
        return (self.low <= x) & (x <= self.high)

    @property
    def unbounded(self) -> Any:
        return np.isinf(self.low) | np.isinf(self.high)


def _hull(values: list[Any], doubtful: Any, slack: float = _ARITHMETIC_SLACK) -> Interval:
    """The range of `values`, widened. A NaN among them marks a doubt and is otherwise left out."""
    low, high = reduce(np.fmin, values), reduce(np.fmax, values)
    doubtful = reduce(np.logical_or, map(np.isnan, values), doubtful)
    low = np.fmax(np.minimum(low * (1 - slack), low * (1 + slack)), -np.inf)
    high = np.fmin(np.maximum(high * (1 - slack), high * (1 + slack)), np.inf)
    return Interval(low, high, doubtful)


def _corners(name: str, a: Interval, b: Interval) -> list[Any]:
    return [POINTWISE[name](x, y) for x in a[:2] for y in b[:2]]


def choose(condition: Any, a: Interval, b: Interval) -> Interval:
    return Interval(*(np.where(condition, x, y) for x, y in zip(a, b, strict=True)))


def _everything(doubtful: Any) -> Interval:
    return Interval(-np.inf, np.inf, doubtful)


def _negate(a: Interval) -> Interval:
    return Interval(-a.high, -a.low, a.doubtful)


def _add(a: Interval, b: Interval) -> Interval:
    return _hull(_corners("+", a, b), a.doubtful | b.doubtful)


def _abs(a: Interval) -> Interval:
    least = np.maximum(np.maximum(a.low, -a.high), 0.0)
    return Interval(least, np.maximum(-a.low, a.high), a.doubtful)


def _multiply(a: Interval, b: Interval) -> Interval:
    if a is b:
        a = b = _abs(a)
    doubtful = a.doubtful | b.doubtful | (a.holds(0) & b.unbounded) | (b.holds(0) & a.unbounded)
    # 0 × inf is undefined, and beside it the product is 0.
    return _hull([np.where(np.isnan(x), 0.0, x) for x in _corners("*", a, b)], doubtful)


def _divide(a: Interval, b: Interval) -> Interval:
    doubtful = a.doubtful | b.doubtful | (a.holds(0) & b.holds(0)) | (a.unbounded & b.unbounded)
    pole = (b.low < 0) & (b.high >= 0)
    return choose(pole, _everything(doubtful), _hull(_corners("/", a, b), doubtful))


def _modulo(a: Interval, b: Interval) -> Interval:
    doubtful = a.doubtful | b.doubtful | a.unbounded | b.holds(0)
    ends = [POINTWISE["%"](x, y) for x in a[:2] for y in b[:2]]
    turns = [np.floor_divide(x, y) for x in a[:2] for y in b[:2]]
    first, last = reduce(np.minimum, turns), reduce(np.maximum, turns)
    unbroken = (first == last) & (np.abs(last) < 2.0**50) & ~b.holds(0) & ~b.unbounded
    whole_turn = Interval(np.minimum(b.low, 0.0), np.maximum(b.high, 0.0), doubtful)
    return choose(unbroken, _hull(ends, doubtful), whole_turn)


def _power(a: Interval, b: Interval) -> Interval:
    fixed = b.low == b.high
    whole = fixed & (b.low == np.floor(b.low))
    odd = whole & (0.5 * b.low != np.floor(0.5 * b.low))
    negative = a.low < 0
    doubtful = a.doubtful | b.doubtful | (negative & ~whole)
    # Under a fixed fractional exponent, a negative base gives nothing.
    positive = Interval(np.maximum(a.low, 0.0), np.maximum(a.high, 0.0))
    sizes = _corners("^", choose(fixed & ~whole, positive, _abs(a)), b)
    size = _hull(sizes, doubtful, _FUNCTION_SLACK)
    signed = _hull(_corners("^", a, b), doubtful, _FUNCTION_SLACK)
    signed = choose(a.holds(0) & (b.low < 0), _everything(doubtful), signed)
    either_sign = Interval(-size.high, size.high, doubtful)
    return choose(negative & odd, signed, choose(negative & ~fixed, either_sign, size))


def _increasing(name: str, least: float = -math.inf, slack: float = _FUNCTION_SLACK) -> Operation:
    def bound(a: Interval) -> Interval:
        ends = [POINTWISE[name](np.maximum(x, least)) for x in a[:2]]
        return _hull(ends, a.doubtful | (a.low < least), slack)

    return bound


def _passes(a: Interval, phase: float, period: float) -> Any:
    """Whether the range may hold phase + k period, for a whole k."""
    first, last = (a.low - phase) / period, (a.high - phase) / period
    slack = 2.0**-49 * (1 + np.maximum(np.abs(first), np.abs(last)))
    return ~(np.ceil(first - slack) > np.floor(last + slack)) | _too_wide(a)


def _too_wide(a: Interval) -> Any:
    return _abs(a).high > LARGEST_ANGLE


def _wave(name: str, crest: float) -> Operation:
    def bound(a: Interval) -> Interval:
        ends = _hull([POINTWISE[name](x) for x in a[:2]], a.doubtful, _FUNCTION_SLACK)
        low = np.where(_passes(a, crest + math.pi, math.tau), -1.0, np.maximum(ends.low, -1.0))
        high = np.where(_passes(a, crest, math.tau), 1.0, np.minimum(ends.high, 1.0))
        return Interval(low, high, ends.doubtful)

    return bound


def _tan(a: Interval) -> Interval:
    ends = _increasing("tan")(a)
    return choose(_passes(a, math.pi / 2, math.pi), _everything(ends.doubtful), ends)


def _condition(always: Any, sometimes: Any, doubtful: Any) -> Interval:
    return Interval(np.where(always, 1.0, 0.0), np.where(sometimes, 1.0, 0.0), doubtful)


def _ordering(compare: Operation) -> Operation:
    return lambda a, b: _condition(
        compare(a.high, b.low), compare(a.low, b.high), a.doubtful | b.doubtful
    )


def _equal(a: Interval, b: Interval) -> Interval:
    always = (a.low == b.high) & (a.high == b.low)
    return _condition(always, (a.low <= b.high) & (b.low <= a.high), a.doubtful | b.doubtful)


def _not(a: Interval) -> Interval:
    return _equal(a, Interval(0.0, 0.0))


def _and(a: Interval, b: Interval) -> Interval:
    false_a, false_b = _not(a), _not(b)
    never = ((false_a.low == 1) & ~a.doubtful) | ((false_b.low == 1) & ~b.doubtful)
    always, sometimes = false_a.high + false_b.high == 0, false_a.low + false_b.low == 0
    return _condition(always, sometimes, (a.doubtful | b.doubtful) & ~never)


def _where(condition: Interval, a: Interval, b: Interval) -> Interval:
    false = _not(condition)
    both = Interval(np.minimum(a.low, b.low), np.maximum(a.high, b.high), a.doubtful | b.doubtful)
    taken = choose(false.low == 1, b, choose(false.high == 0, a, both))
    return Interval(taken.low, taken.high, taken.doubtful | condition.doubtful)


def _extreme(pick: Operation) -> Operation:
    return lambda a, b: Interval(pick(a.low, b.low), pick(a.high, b.high), a.doubtful | b.doubtful)


def may_jump(operation: str, last_operand: Interval, result: Interval) -> Any:
    """Whether an operation may be discontinuous within its operands' ranges."""
    if operation == "%":
        return result.high - result.low >= _abs(last_operand).high
    return (result.low < result.high) & (operation in _STEPPED)


OPERATIONS: dict[str, Callable[..., Interval]] = {
    "+": _add,
    "-": lambda a, b: _add(a, _negate(b)),
    "*": _multiply,
    "/": _divide,
    "%": _modulo,
    "^": _power,
    "negate": _negate,
    "<": _ordering(np.less),
    "<=": _ordering(np.less_equal),
    ">": lambda a, b: _ordering(np.less)(b, a),
    ">=": lambda a, b: _ordering(np.less_equal)(b, a),
    "==": _equal,
    "!=": lambda a, b: _not(_equal(a, b)),
    "and": _and,
    "or": lambda a, b: _not(_and(_not(a), _not(b))),
    "not": _not,
    "where": _where,
    "min": _extreme(np.minimum),
    "max": _extreme(np.maximum),
    "abs": _abs,
    "sqrt": _increasing("sqrt", 0.0),
    "exp": _increasing("exp"),
    "log": _increasing("log", 0.0),
    "floor": _increasing("floor", slack=0.0),
    "ceil": _increasing("ceil", slack=0.0),
    "sin": _wave("sin", math.pi / 2),
    "cos": _wave("cos", 0.0),
    "tan": _tan,
}
