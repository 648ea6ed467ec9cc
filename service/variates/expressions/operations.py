"""The table of functions. Each entry holds all of its rules: type, kernel, cost and nulls."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from variates.expressions import arithmetic, intervals, slopes
from variates.expressions.entries import Function, Operation, Reduction, Shorthand, Transform
from variates.expressions.intervals import Rule, ValueBounds, monotone
from variates.expressions.steps import Step
from variates.expressions.vectors import cash_flows, lookups, summaries, transforms
from variates.numerics import maths


def _where_it_changes(*ranges: ValueBounds) -> Any:
    return ranges[-1].low < ranges[-1].high


def _where_it_wraps(_a: ValueBounds, b: ValueBounds, result: ValueBounds) -> Any:
    return result.high - result.low >= intervals.size(b).high


def _comparison(value: Any, bounds: Rule, slope: Rule = slopes.unknown) -> Operation:
    return Operation(value, bounds, slope, "", "always", "give false", _where_it_changes)


def _logic(value: Any, bounds: Rule) -> Operation:
    return Operation(value, bounds, whole="always", nulls="are false")


def _rounding(value: Any, on_arrays: Callable[[Any], Any]) -> Operation:
    bounds = monotone(on_arrays, exact=True)
    return Operation(value, bounds, slopes.stepping, whole="always", jumps=_where_it_changes)


def _rising(function: Any, partial: str, least: float = -np.inf, most: float = np.inf) -> Operation:
    return Operation(function, monotone(function, least, most), slopes.rising, partial, cost=6.0)


def _falling(
    function: Any, partial: str, least: float = -np.inf, most: float = np.inf
) -> Operation:
    return _rising(function, partial, least, most)._replace(slope=slopes.falling)


def _summary(kernel: Any, **rules: Any) -> Reduction:
    return Reduction(kernel, takes="either", **rules)


def _pick(**rules: Any) -> Reduction:
    return Reduction(None, "kept", nulls="are entries", counts=True, **{"takes": "either", **rules})


def _scan(which: int) -> Transform:
    return Transform(transforms.scan(which), transforms.same_shape, keeps_time=True)


def _table(kernel: Any, **rules: Any) -> Transform:
    rules |= {"takes_labels": True, "cost": 30.0, "undefined": lookups.MUST_INCREASE}
    return Transform(kernel, lookups.from_a_table, 3, (1, 2), 0, **rules)


def _plain(value: Any) -> Operation:
    return Operation(value, lambda *_: ValueBounds(-np.inf, np.inf), cost=1.0)


# The calendar counts from 1 March of year 0, so that a leap day ends its year.
_QUARTER_DAYS = "(4 * (days + 719468) + 3)"
_OF_CENTURY = f"(4 * floor({_QUARTER_DAYS} % 146097 / 4) + 3)"
_YEAR = f"100 * floor({_QUARTER_DAYS} / 146097) + floor({_OF_CENTURY} / 1461)"
_OF_YEAR = f"floor({_OF_CENTURY} % 1461 / 4)"
_MONTH = f"floor((5 * {_OF_YEAR} + 2) / 153)"

_WITHIN = "an index must be whole, and within the vector's length"
_SIGNS: dict[str, Any] = {"takes_labels": True, "is_called": False}

FUNCTIONS: dict[str, Function] = {
    "+": Operation(arithmetic.add, intervals.add, slopes.add, "1; 1", "kept"),
    "-": Operation(
        arithmetic.subtract,
        lambda a, b: intervals.add(a, intervals.negate(b)),
        slopes.subtract,
        "1; -1",
        "kept",
    ),
    "*": Operation(arithmetic.multiply, intervals.multiply, slopes.multiply, "b; a", "kept"),
    "/": Operation(arithmetic.divide, intervals.divide, slopes.divide, "1 / b; -y / b"),
    "%": Operation(
        arithmetic.modulo,
        intervals.modulo,
        slopes.modulo,
        "1; -floor(a / b)",
        "kept",
        jumps=_where_it_wraps,
    ),
    "^": Operation(
        maths.power,
        intervals.power,
        slopes.power,
        "where(b == 0, 0, b * a ^ (b - 1)); where(y == 0, 0, y * log(a))",
    ),
    "negate": Operation(
        arithmetic.negate, intervals.negate, slopes.negate, "-1", "kept", is_called=False
    ),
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
    "where": Operation(
        arithmetic.where, intervals.where, slopes.where, whole="kept", nulls="choose"
    ),
    "min": Operation(arithmetic.lesser, intervals.lesser, slopes.lesser, "a < b; a >= b", "kept"),
    "max": Operation(arithmetic.larger, intervals.larger, slopes.larger, "a > b; a <= b", "kept"),
    "clip": Operation(
        arithmetic.clip, intervals.clip, slopes.clip, "b < a < c; a <= b; a >= c", "kept"
    ),
    "abs": Operation(arithmetic.size, intervals.size, slopes.size, "sign(a)", "kept"),
    "sign": _rounding(arithmetic.sign, np.sign),
    "floor": _rounding(arithmetic.floor, np.floor),
    "ceil": _rounding(arithmetic.ceil, np.ceil),
    "round": _rounding(arithmetic.nearest, lambda x: np.trunc(x) + np.trunc(2 * np.modf(x)[0])),
    "round to digits": Operation(
        arithmetic.to_digits, intervals.to_digits, slopes.stepping, "0; 0", jumps=_where_it_changes
    ),
    "sqrt": Operation(arithmetic.root, intervals.root, slopes.root, "0.5 / y"),
    "exp": Operation(maths.exp, intervals.exp, slopes.exp, "y"),
    "log": Operation(maths.log, intervals.log, slopes.log, "1 / a"),
    "log2": _rising(maths.log2, "1 / log(2) / a", 0.0),
    "log10": _rising(maths.log10, "1 / log(10) / a", 0.0),
    "log1p": _rising(maths.log1p, "1 / (1 + a)", -1.0),
    "expm1": _rising(maths.expm1, "exp(a)"),
    "sin": Operation(maths.sin, intervals.sin, slopes.sin, "cos(a)"),
    "cos": Operation(maths.cos, intervals.cos, slopes.cos, "-sin(a)"),
    "tan": Operation(maths.tan, intervals.tan, slopes.tan, "1 + y * y"),
    "asin": _rising(maths.asin, "1 / sqrt((1 - a) * (1 + a))", -1.0, 1.0),
    "acos": _falling(maths.acos, "-1 / sqrt((1 - a) * (1 + a))", -1.0, 1.0),
    "atan": _rising(maths.atan, "1 / (1 + a * a)"),
    "atan2": Operation(
        maths.atan2,
        intervals.angle,
        jumps=lambda y, x, _: y.holds(0) & (x.low <= 0),
        cost=6.0,
        partials="b / (a * a + b * b); -a / (a * a + b * b)",
    ),
    "sinh": _rising(maths.sinh, "cosh(a)"),
    "cosh": Operation(
        maths.cosh, lambda a: monotone(maths.cosh)(intervals.size(a)), cost=6.0, partials="sinh(a)"
    ),
    "tanh": _rising(maths.tanh, "1 / cosh(a) ^ 2"),
    "erf": _rising(maths.erf, "2 / sqrt(pi) * exp(-a * a)"),
    "erfc": _falling(maths.erfc, "-2 / sqrt(pi) * exp(-a * a)"),
    "normal_cdf": _rising(maths.normal_cdf, "exp(-a * a / 2) / sqrt(2 * pi)"),
    "normal_quantile": _rising(maths.normal_quantile, "sqrt(2 * pi) * exp(y * y / 2)", 0.0, 1.0),
    "lgamma": Operation(maths.lgamma, intervals.log_gamma, cost=20.0),
    # Reductions. With one argument, min and max are these.
    "first": _pick(),
    "last": _pick(),
    "sum": _summary(summaries.total, whole="kept", fewest=0, counts=True),
    "product": _summary(summaries.product, whole="kept", fewest=0),
    "mean": _summary(summaries.mean),
    "sd": _summary(summaries.sd, fewest=2),
    "min of one": _summary(summaries.least, whole="kept", counts=True),
    "max of one": _summary(summaries.greatest, whole="kept", counts=True),
    "length": Reduction(summaries.length, "always", 0, "are entries", cost=0.0),
    "any": Reduction(summaries.any_of, "always", 0, jumps=True),
    "all": Reduction(summaries.all_of, "always", 0, jumps=True),
    "argmin": Reduction(summaries.place_of_least, "always", cost=9.0, jumps=True),
    "argmax": Reduction(summaries.place_of_greatest, "always", cost=9.0, jumps=True),
    "median": Reduction(summaries.quantile, cost=30.0),
    "quantile": Reduction(
        summaries.quantile, arity=2, cost=30.0, undefined="a quantile's p must be from 0 to 1"
    ),
    "npv": Reduction(
        cash_flows.present_value, arity=2, over=1, undefined="npv's rate must be above -1"
    ),
    "irr": Reduction(cash_flows.rate_of_return, nulls="may arise", cost=60.0),
    "at": _pick(takes="series", arity=2),
    "first_time": Reduction(None, nulls="may arise", takes="series"),
    "integral": Reduction(None, fewest=0, takes="series"),
    # Transforms.
    "cumsum": _scan(transforms.SUM),
    "cumprod": _scan(transforms.PRODUCT),
    "cummin": _scan(transforms.LEAST),
    "cummax": _scan(transforms.GREATEST),
    "sort": Transform(transforms.sort, transforms.same_shape, cost=30.0),
    "diff": Transform(transforms.diff, transforms.one_shorter, cost=12.0),
    "keep": Transform(transforms.keep, transforms.some_components, 2, takes_labels=True, cost=12.0),
    "interp": _table(lookups.interpolate),
    "lookup": _table(lookups.look_up, jumps=True),
    # Moments. `date` and `datetime` also read one that is written in quotes.
    "date": Shorthand("days", True),
    "datetime": Shorthand("days * 86400000 + clock", True),
    "year": Shorthand(f"{_YEAR} + ({_MONTH} > 9)", True),
    "month": Shorthand(f"({_MONTH} + 2) % 12 + 1", True),
    "day": Shorthand(f"{_OF_YEAR} - floor((153 * {_MONTH} + 2) / 5) + 1", True),
    "weekday": Shorthand("(days + 3) % 7 + 1", True),
    "hour": Shorthand("floor(clock / 3600000)", True),
    "minute": Shorthand("floor(clock / 60000) % 60", True),
    "second": Shorthand("floor(clock / 1000) % 60", True),
    "hours": Shorthand("a / 24"),
    "minutes": Shorthand("a / 1440"),
    "seconds": Shorthand("a / 86400"),
    # Brackets spell these: x[2] of a vector and of a series, x[k], x[a:b] and [a, b].
    "index": _pick(takes="vector", is_called=False),
    "point": _pick(takes="series", is_called=False),
    "gather": Transform(
        lookups.gather, lookups.gathered, 2, keys=1, cost=15.0, undefined=_WITHIN, **_SIGNS
    ),
    "slice": Transform(transforms.cut, transforms.sliced, 3, undefined=_WITHIN, **_SIGNS),
    "list": Transform(transforms.join, transforms.joined, vectors=(), **_SIGNS),
    # No text spells these. They stand for others, or guard them.
    "its points": Reduction(None, "kept", 0, takes="series"),
    "is nan": _plain(arithmetic.is_nan),
    "is positive": _plain(arithmetic.is_positive),
    "marked if null": _plain(arithmetic.marked),
    "take a copy": Operation(arithmetic.copy, lambda a: a),
    "^ 2": Operation(arithmetic.square, lambda a: intervals.multiply(a, a)),
    "if exact": Operation(arithmetic.exact, lambda a: a, whole="kept", partials="1"),
}

OPERATIONS = {name: each for name, each in FUNCTIONS.items() if isinstance(each, Operation)}
"""The pointwise ones."""
COMPARISONS = tuple(name for name, each in OPERATIONS.items() if each.nulls == "give false")
TRUTHS = (*COMPARISONS, "and", "or", "not")


def function_of(step: Step) -> Function | None:
    """None for a name, a constant or a change of labels' codes."""
    is_unary = step.operation in ("min", "max") and len(step.operands) == 1
    return FUNCTIONS.get(f"{step.operation} of one" if is_unary else step.operation)


def is_pointwise(step: Step) -> bool:
    return isinstance(function_of(step), Operation)


def reduces(step: Step) -> bool:
    """Whether a step turns a series or a vector into less."""
    return isinstance(function_of(step), Reduction)


def has_jumps(steps: Iterable[Step]) -> bool:
    return any(each and each.jumps for each in map(function_of, steps))


def may_jump(name: str, operands: list[ValueBounds], result: ValueBounds) -> Any:
    """Whether an operation may be discontinuous within its operands' ranges."""
    jumps = OPERATIONS[name].jumps if name in OPERATIONS else None
    return jumps(*operands, result) if jumps else np.False_
