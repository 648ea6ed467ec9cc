"""Noticing when rounding decides a comparison, `floor`, `ceil` or `%` in an expression.

A value that can tie carries a bound on its rounding error. A whole number has none to speak of
(`EXACT`), and a draw from a continuous law cannot tie (None, or NaN among others), so neither
costs anything. A warning needs two things. Some value must miss a tie by less than its error, and
so get another answer than the tie would. And such values must outnumber those that miss it by a
little more, which tells an atom from values that are merely dense there.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.expressions.operations import COMPARISONS
from variates.expressions.parser import Step
from variates.expressions.reductions import apply_step, summarise
from variates.expressions.shapes import reduces
from variates.expressions.values import NULL, Value, any_null, as_columns, combine

EXACT = 0.0
EPSILON = 2.0**-52
DECISIONS = (*COMPARISONS, "floor", "ceil", "%")

NULL_VALUE = NULL._replace(error=EXACT)

_ALWAYS_WHOLE = (*COMPARISONS, "floor", "ceil", "and", "or", "not")
_KEEP_WHOLE = ("+", "-", "*", "%", "negate", "abs")
_A_LITTLE_MORE = 16
_POWERS = np.array([float(f"1e{k}") for k in range(-12, 300)])
_SIZES = np.array([float(f"1e{k}") for k in range(-287, 24)])


def nearest_decimal(x: Any) -> Any:
    """Rounded to 13 significant digits."""
    scale = _POWERS[::-1][np.searchsorted(_SIZES, np.abs(x), side="right")]
    return np.round(x * scale) / scale


def _is_tidy(x: Any) -> Any:
    """Whether it looks as a person would write it, which rounding error all but never does."""
    slack = np.where(np.abs(x) < 1e-9, EPSILON * np.abs(x), 0.0)  # 10^23 and up are not exact
    return (8 * x == np.round(8 * x)) | (np.abs(x - nearest_decimal(x)) <= slack)


def is_exact(value: Value) -> bool:
    return value.error is not None and not np.ndim(value.error) and value.error == EXACT


def with_error(value: Value, error: Any) -> Value:
    spread = np.broadcast_to(error, np.shape(value.data)) if np.ndim(error) else error
    return Value(value.data, value.null, spread)


def of_number(number: float) -> float:
    return EXACT if number.is_integer() else EPSILON * abs(number)


def of_sums(sizes: Floats, terms: Ints) -> Floats:
    """The most that rounding moves running totals, each of so many terms and up to such a size."""
    return np.asarray((EPSILON * (8 + terms) * sizes.T).T)


def _aligned(operands: list[Value]) -> list[Value]:
    vectors = any(np.ndim(each.data) == 2 for each in operands)
    return [each.mapped(as_columns) for each in operands] if vectors else operands


def of_operation(operation: str, operands: list[Value], result: Value) -> Any:
    """The error of a pointwise result: its own rounding, and what each operand's error does."""
    if operation in _ALWAYS_WHOLE:
        return EXACT
    operands = _aligned(operands)
    if operation in ("where", "min", "max"):
        a, b = operands[-2:]
        if (is_exact(a) and is_exact(b)) or (a.error is None and b.error is None):
            return a.error
        errors = (np.nan if side.error is None else side.error for side in (a, b))
        return np.where(result.data == a.data, *errors)
    if any(each.error is None for each in operands):
        return None
    if operation in _KEEP_WHOLE and all(map(is_exact, operands)):
        return EXACT
    if operation == "%":
        a, b = operands
        return a.error + b.error * (1 + np.abs(a.data / b.data))
    error = EPSILON * np.abs(result.data)
    for place, each in enumerate(operands):
        if not is_exact(each):
            moved = [*operands[:place], Value(each.data + each.error), *operands[place + 1 :]]
            error = error + np.abs(combine(operation, moved).data - result.data)
    return error


def of_reduction(operation: str, offsets: Ints, value: Value, result: Value) -> Any:
    """The error of the `sum`, `mean`, `min` or `max` of each run of values."""
    if value.error is None:
        return None
    if is_exact(value):
        return EPSILON * np.abs(result.data) if operation == "mean" else EXACT
    errors = np.broadcast_to(value.error, value.data.shape)
    if operation in ("min", "max"):
        return summarise("max", offsets, Value(np.fmax(errors, 0.0))).data
    own, sizes = (summarise(operation, offsets, Value(v)) for v in (errors, np.abs(value.data)))
    return own.data + of_sums(sizes.data, np.diff(offsets))


def count_close_calls(operation: str, operands: list[Value]) -> tuple[int, int]:
    """How many values rounding decided, and how many missed a tie by a little more."""
    if any(each.error is None for each in operands) or all(map(is_exact, operands)):
        return 0, 0
    operands = _aligned(operands)
    a, b = operands[0], operands[-1]
    excused: Callable[[Any], Any] = _is_tidy
    if operation == "%":
        gap, error = np.abs(b.data - a.data % b.data), of_operation("%", operands, a)
        excused = lambda x: x == np.round(x)  # noqa: E731 - 0.3 % 0.1 is tidy, and wrong
    else:
        b = b if operation in COMPARISONS else Value(np.round(a.data), error=EXACT)
        gap, error = np.abs(a.data - b.data), a.error + b.error
    close = np.atleast_1d((gap <= _A_LITTLE_MORE * error) & (gap > 0))
    if (null := any_null(a.null, b.null)) is not None:
        close &= ~null
    if not close.any():
        return 0, 0
    x, y, within = (np.broadcast_to(v, close.shape)[close] for v in (a.data, b.data, gap <= error))
    decided = within & ~(excused(x) & excused(y))
    if operation != "%":
        sides = [Value(x), Value(y)][: len(operands)]
        decided &= (
            combine(operation, sides).data != combine(operation, [Value(y)] * len(sides)).data
        )
    return int(decided.sum()), int((~within).sum())


def tracked(step: Step, operands: list[Value], result: Value) -> Value:
    """The result of a step that is no reduction over time, with its error."""
    if step.operation in ("index", "first", "last", "recode"):
        return result
    if not reduces(step):
        return with_error(result, of_operation(step.operation, operands, result))
    rows, width = operands[0].data.shape
    offsets, flat = np.arange(rows + 1) * width, operands[0].mapped(np.ravel)
    return with_error(result, of_reduction(step.operation, offsets, flat, result))


def follow(steps: Sequence[Step], named: Mapping[str, Value]) -> tuple[Value, list[Step]]:
    """The value of an expression on rows, with its error, and the steps that rounding decided."""
    values, decided = list[Value](), list[Step]()
    for step in steps:
        if operands := [values[each] for each in step.operands]:
            values.append(tracked(step, operands, apply_step(step, operands)))
            if step.operation in DECISIONS:
                within, nearly = count_close_calls(step.operation, operands)
                decided += [step] * (within > nearly)
        elif step.operation == "number":
            values.append(Value(np.float64(step.value), error=of_number(step.value)))
        else:
            values.append(named[step.value] if step.operation == "name" else NULL_VALUE)
    return values[-1], decided


def warning_for(decision: Step) -> str:
    return (
        f"rounding decides {decision.operation!r} for some items, as decimals such as 0.1 are not "
        "exact; work in whole units, or leave a margin, as in x > 0.3 + 1e-9"
    )
