"""Every operator and pointwise function of the language, each with all its rules in one place."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from variates.expressions import arithmetic, intervals, slopes
from variates.expressions.intervals import Rule, ValueBounds, monotone
from variates.numerics import maths


class Operation(NamedTuple):
    value: Callable[..., Any]
    """An `inline` or `elementwise` function of floats, which the interpreter runs."""
    bounds: Rule
    """From the ranges of the operands to a range that holds the value."""
    slope: Rule = slopes.unknown
    """From the operands' ranges and slopes to a range that holds the value's slope."""
    whole: Literal["always", "kept", "never"] = "never"
    """Whether it gives an integer. It may be `kept` from operands that are all integers."""
    nulls: Literal["spread", "give false", "are false", "choose", "test"] = "spread"
    """What a null operand does."""
    jumps: Callable[..., Any] | None = None
    """Given the operands' ranges and then the value's: where it may be discontinuous."""
    cost: float = 3.0


def _where_it_changes(*ranges: ValueBounds) -> Any:
    return ranges[-1].low < ranges[-1].high


def _where_it_wraps(_a: ValueBounds, b: ValueBounds, result: ValueBounds) -> Any:
    return result.high - result.low >= intervals.size(b).high


def _comparison(value: Any, bounds: Rule, slope: Rule = slopes.unknown) -> Operation:
    return Operation(value, bounds, slope, "always", "give false", _where_it_changes)


def _logic(value: Any, bounds: Rule) -> Operation:
    return Operation(value, bounds, whole="always", nulls="are false")


def _rounding(value: Any, on_arrays: Callable[[Any], Any]) -> Operation:
    bounds = monotone(on_arrays, exact=True)
    return Operation(value, bounds, slopes.stepping, "always", jumps=_where_it_changes)


def _rising(function: Any, least: float = -np.inf, most: float = np.inf) -> Operation:
    return Operation(function, monotone(function, least, most), slopes.rising, cost=6.0)


def _falling(function: Any, least: float = -np.inf, most: float = np.inf) -> Operation:
    return _rising(function, least, most)._replace(slope=slopes.falling)


OPERATIONS: dict[str, Operation] = {
    "+": Operation(arithmetic.add, intervals.add, slopes.add, "kept"),
    "-": Operation(
        arithmetic.subtract,
        lambda a, b: intervals.add(a, intervals.negate(b)),
        slopes.subtract,
        "kept",
    ),
    "*": Operation(arithmetic.multiply, intervals.multiply, slopes.multiply, "kept"),
    "/": Operation(arithmetic.divide, intervals.divide, slopes.divide),
    "%": Operation(
        arithmetic.modulo, intervals.modulo, slopes.modulo, "kept", jumps=_where_it_wraps
    ),
    "^": Operation(maths.power, intervals.power, slopes.power),
    "negate": Operation(arithmetic.negate, intervals.negate, slopes.negate, "kept"),
    "<": _comparison(arithmetic.less, intervals.less, slopes.less),
    "<=": _comparison(arithmetic.at_most, intervals.at_most, slopes.less),
    ">": _comparison(arithmetic.greater, lambda a, b: intervals.less(b, a), slopes.greater),
    ">=": _comparison(arithmetic.at_least, lambda a, b: intervals.at_most(b, a), slopes.greater),
    "==": _comparison(arithmetic.equal, intervals.equal),
    "!=": _comparison(arithmetic.unequal, lambda a, b: intervals.is_false(intervals.equal(a, b))),
    "and": _logic(arithmetic.both, intervals.both),
    "or": _logic(arithmetic.either, intervals.either),
    "not": _logic(arithmetic.is_false, intervals.is_false),
    "is_null": Operation(
        arithmetic.never, lambda a: ValueBounds(0.0, 1.0, a.doubtful), whole="always", nulls="test"
    ),
    "where": Operation(arithmetic.where, intervals.where, slopes.where, "kept", "choose"),
    "min": Operation(arithmetic.lesser, intervals.lesser, slopes.lesser, "kept"),
    "max": Operation(arithmetic.larger, intervals.larger, slopes.larger, "kept"),
    "clip": Operation(arithmetic.clip, intervals.clip, slopes.clip, "kept"),
    "abs": Operation(arithmetic.size, intervals.size, slopes.size, "kept"),
    "sign": _rounding(arithmetic.sign, np.sign),
    "floor": _rounding(arithmetic.floor, np.floor),
    "ceil": _rounding(arithmetic.ceil, np.ceil),
    "round": _rounding(arithmetic.nearest, lambda x: np.trunc(x) + np.trunc(2 * np.modf(x)[0])),
    "round to digits": Operation(
        arithmetic.to_digits, intervals.to_digits, slopes.stepping, jumps=_where_it_changes
    ),
    "sqrt": Operation(arithmetic.root, intervals.root, slopes.root),
    "exp": Operation(maths.exp, intervals.exp, slopes.exp),
    "log": Operation(maths.log, intervals.log, slopes.log),
    "log2": _rising(maths.log2, 0.0),
    "log10": _rising(maths.log10, 0.0),
    "log1p": _rising(maths.log1p, -1.0),
    "expm1": _rising(maths.expm1),
    "sin": Operation(maths.sin, intervals.sin, slopes.sin),
    "cos": Operation(maths.cos, intervals.cos, slopes.cos),
    "tan": Operation(maths.tan, intervals.tan, slopes.tan),
    "asin": _rising(maths.asin, -1.0, 1.0),
    "acos": _falling(maths.acos, -1.0, 1.0),
    "atan": _rising(maths.atan),
    "atan2": Operation(
        maths.atan2, intervals.angle, jumps=lambda y, x, _: y.holds(0) & (x.low <= 0), cost=6.0
    ),
    "sinh": _rising(maths.sinh),
    "cosh": Operation(maths.cosh, lambda a: monotone(maths.cosh)(intervals.size(a)), cost=6.0),
    "tanh": _rising(maths.tanh),
    "erf": _rising(maths.erf),
    "erfc": _falling(maths.erfc),
    "normal_cdf": _rising(maths.normal_cdf),
    "normal_quantile": _rising(maths.normal_quantile, 0.0, 1.0),
    "lgamma": Operation(maths.lgamma, intervals.log_gamma, cost=20.0),
    # No text spells these. They stand for others, or guard them.
    "take a copy": Operation(arithmetic.copy, lambda a: a),
    "^ 2": Operation(arithmetic.square, lambda a: intervals.multiply(a, a)),
    "if exact": Operation(arithmetic.exact, lambda a: a, whole="kept"),
}

COMPARISONS = tuple(name for name, each in OPERATIONS.items() if each.nulls == "give false")


def may_jump(name: str, operands: list[ValueBounds], result: ValueBounds) -> Any:
    """Whether an operation may be discontinuous within its operands' ranges."""
    jumps = OPERATIONS[name].jumps if name in OPERATIONS else None
    return jumps(*operands, result) if jumps else np.False_
