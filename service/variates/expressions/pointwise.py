"""What each operation does to arrays, in portable maths.

True is 1 and false is 0. NaN stands for undefined and spreads through everything, comparisons
included, except a branch of `where` that is not taken and the side of `and` or `or` that does not
matter.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.numerics import maths

Operation = Callable[..., Any]


def _comparison(compare: Operation) -> Operation:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b))


def _truth(x: Any) -> Any:
    return np.abs(np.sign(x))


def _and(a: Any, b: Any) -> Any:
    return np.where((a == 0) | (b == 0), 0.0, _truth(a) * _truth(b))


def _or(a: Any, b: Any) -> Any:
    return 1 - _and(1 - _truth(a), 1 - _truth(b))


def _where(condition: Any, a: Any, b: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, a, b))


def _power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and exponent in (2, 0.5):
        return base * base if exponent == 2 else np.sqrt(base)
    return maths.power(np.asarray(base), exponent)


def _portable(function: Operation) -> Operation:
    return lambda x: function(np.asarray(x))


OPERATIONS: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": lambda a, b: np.divide(a, b + 0.0),  # the sum turns -0 into 0, so 1/0 has one sign
    "%": np.mod,
    "^": _power,
    "negate": np.negative,
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "==": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
    "and": _and,
    "or": _or,
    "not": lambda x: 1 - _truth(x),
    "where": _where,
    # Which of 0 and -0 these return depends on the CPU, so both become 0.
    "min": lambda a, b: np.minimum(a, b) + 0.0,
    "max": lambda a, b: np.maximum(a, b) + 0.0,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "floor": np.floor,
    "ceil": np.ceil,
    **{name: _portable(getattr(maths, name)) for name in ("exp", "log", "sin", "cos", "tan")},
}
