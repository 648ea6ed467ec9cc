"""The simple operations of expressions, on single floats, for the interpreter's loops.

True is 1 and false is 0. NaN stands for undefined and spreads through everything, comparisons
included, except a branch of `where` that is not taken and the side of `and` or `or` that does not
matter.
"""

import math

import numpy as np

from variates.jit.compiler import inline

_POWERS_OF_TEN = np.array([float(f"1e{k}") for k in range(309)])


@inline
def copy(a: float) -> float:
    return a


@inline
def add(a: float, b: float) -> float:
    return a + b


@inline
def subtract(a: float, b: float) -> float:
    return a - b


@inline
def multiply(a: float, b: float) -> float:
    return a * b


@inline
def square(a: float) -> float:
    return a * a


@inline
def divide(a: float, b: float) -> float:
    return a / (b + 0.0)  # the sum turns -0 into 0, so 1/0 has one sign


@inline
def modulo(a: float, b: float) -> float:
    """With the sign of b."""
    rest: float = np.fmod(a, b)
    rest = rest + b if (rest != 0.0) & ((b < 0.0) != (rest < 0.0)) else rest
    return math.copysign(0.0, b) if rest == 0.0 else rest


@inline
def negate(a: float) -> float:
    return -a


@inline
def _unless_undefined(a: float, b: float, holds: bool) -> float:
    return math.nan if (a != a) | (b != b) else 1.0 if holds else 0.0


@inline
def less(a: float, b: float) -> float:
    return _unless_undefined(a, b, a < b)


@inline
def at_most(a: float, b: float) -> float:
    return _unless_undefined(a, b, a <= b)


@inline
def greater(a: float, b: float) -> float:
    return _unless_undefined(a, b, a > b)


@inline
def at_least(a: float, b: float) -> float:
    return _unless_undefined(a, b, a >= b)


@inline
def equal(a: float, b: float) -> float:
    return _unless_undefined(a, b, a == b)


@inline
def unequal(a: float, b: float) -> float:
    return _unless_undefined(a, b, a != b)


@inline
def both(a: float, b: float) -> float:
    return 0.0 if (a == 0.0) | (b == 0.0) else _unless_undefined(a, b, True)


@inline
def either(a: float, b: float) -> float:
    return 1.0 if (abs(a) > 0.0) | (abs(b) > 0.0) else _unless_undefined(a, b, False)


@inline
def is_false(a: float) -> float:
    return _unless_undefined(a, a, a == 0.0)


@inline
def never(a: float) -> float:
    return _unless_undefined(a, a, False)


@inline
def where(condition: float, a: float, b: float) -> float:
    return math.nan if condition != condition else a if condition != 0.0 else b


@inline
def lesser(a: float, b: float) -> float:
    return (a if (a < b) | (a != a) else b) + 0.0  # never -0


@inline
def larger(a: float, b: float) -> float:
    return (a if (a > b) | (a != a) else b) + 0.0


@inline
def clip(a: float, low: float, high: float) -> float:
    return lesser(larger(a, low), high) if low <= high else math.nan


@inline
def size(a: float) -> float:
    return abs(a)


@inline
def sign(a: float) -> float:
    return 1.0 if a > 0.0 else -1.0 if a < 0.0 else a + 0.0


@inline
def root(a: float) -> float:
    return math.sqrt(a)


@inline
def floor(a: float) -> float:
    return float(np.floor(a))


@inline
def ceil(a: float) -> float:
    return float(np.ceil(a))


@inline
def nearest(a: float) -> float:
    """Halves go away from zero."""
    whole: float = np.trunc(a)
    return whole + (math.copysign(1.0, a) if abs(a - whole) >= 0.5 else 0.0)


@inline
def to_digits(a: float, digits: float) -> float:
    """As on paper: the float nearest to 2.675 is just below it, and still goes to 2.68."""
    if digits != np.floor(digits):
        return math.nan
    unit, size = _POWERS_OF_TEN[np.uint64(min(abs(digits), 308.0))], abs(a)
    below: float = np.floor(size * unit if digits > 0.0 else size / unit)
    below += size >= ((below + 0.5) / unit if digits > 0.0 else (below + 0.5) * unit)
    rounded: float = below / unit if digits > 0.0 else below * unit
    return math.copysign(rounded, a) + 0.0 if below < 2.0**52 else a


@inline
def exact(a: float) -> float:
    """An integer, unless it is too large for floats to hold every one."""
    return a if abs(a) < 2.0**53 else math.nan


@inline
def is_nan(a: float) -> float:
    return 1.0 if a != a else 0.0


@inline
def is_positive(a: float) -> float:
    return 1.0 if a > 0.0 else 0.0


@inline
def marked(a: float, null: float) -> float:
    """NaN for a null, which leaves only the infinities to stand for a mistake."""
    return math.nan if null != 0.0 else a if a == a else math.inf
