"""Noticing when rounding decides a comparison, `floor`, `ceil` or `%` in an expression.

A value that can tie carries a bound on its rounding error. A whole number has none to speak of
(`EXACT`), and a draw from a continuous law cannot tie (None, or NaN among others), so neither
costs anything. A warning needs two things. Some value must miss a tie by less than its error, and
so get another answer than the tie would. And such values must outnumber those that miss it by a
little more, which tells an atom from values that are merely dense there.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.expressions.applying import summarise
from variates.expressions.fusion import combine, flattened
from variates.expressions.operations import COMPARISONS, function_of, is_pointwise
from variates.expressions.shapes import Shape
from variates.expressions.steps import Step
from variates.expressions.values import NULL, Value, any_null, as_runs

EXACT = 0.0
EPSILON = 2.0**-52
DECISIONS = (*COMPARISONS, "floor", "ceil", "%")

NULL_VALUE = NULL._replace(error=EXACT)

_ALWAYS_WHOLE = (*COMPARISONS, "floor", "ceil", "and", "or", "not")
_KEEP_WHOLE = ("+", "-", "*", "%", "negate", "abs", "take a copy")
_PICKS = ("index", "point", "at", "first", "last", "recode")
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
    return value._replace(error=spread)


def of_number(number: float) -> float:
    return EXACT if number.is_integer() else EPSILON * abs(number)


def of_sums(sizes: Floats, terms: Ints) -> Floats:
    """The most that rounding moves running totals, each of so many terms and up to such a size."""
    return np.asarray((EPSILON * (8 + terms) * sizes.T).T)


def of_operation(operation: str, operands: list[Value], result: Value) -> Any:
    """The error of a pointwise result: its own rounding, and what each operand's error does."""
    if operation in _ALWAYS_WHOLE:
        return EXACT
    operands = flattened(operands)[0]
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
    operands = flattened(operands)[0]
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


def _is_a_summary(step: Step) -> bool:
    return getattr(function_of(step), "takes", "") == "either"


def _of_another_function(shape: Shape, operands: list[Value]) -> Any:
    """Roughly, for one that has no rule of its own: as if it added up some tens of its entries."""
    if any(each.error is None for each in operands) and not shape.whole:
        return None
    sizes = (np.fmax.reduce(np.abs(each.data), axis=None, initial=0.0) for each in operands)
    return EXACT if shape.whole else 64 * EPSILON * max(sizes)


def tracked(step: Step, shape: Shape, operands: list[Value], result: Value) -> Value:
    """The result of a step that is no reduction over time, with its error."""
    if step.operation in _PICKS:
        return result
    if is_pointwise(step):
        return with_error(result, of_operation(step.operation, operands, result))
    if not _is_a_summary(step):
        return with_error(result, _of_another_function(shape, operands))
    runs = as_runs(operands[0])
    return with_error(result, of_reduction(step.operation, runs.offsets, runs, result))


SOME = 1.0
"""In place of an error that only the draws can tell."""


class Watch(NamedTuple):
    """The places at which rounding must be followed. All others may be fused."""

    decisions: frozenset[int] = frozenset()
    tracked: frozenset[int] = frozenset()
    """Those whose error is worked out from their operands'."""
    settled: Mapping[int, float | None] = {}
    """Those that they use whose error is known beforehand."""


def _foreseen(step: Step, shape: Shape, given: list[float | None]) -> float | None:
    name, alike = step.operation, len(set(given[-2:])) == 1
    if name in _ALWAYS_WHOLE or name == "null":
        return EXACT
    if name in ("number", "vector"):
        return SOME if np.any(np.mod(step.value, 1)) else EXACT
    if name in _PICKS:
        return given[0]
    if name == "first_time" or not given:
        return SOME
    if name in ("where", "min", "max") and len(given) > 1:
        return given[-1] if alike else SOME
    is_old = is_pointwise(step) or _is_a_summary(step) or name == "integral"
    if shape.whole and not is_old:
        return EXACT
    keeps_whole = name in _KEEP_WHOLE or (_is_a_summary(step) and name != "mean")
    return None if None in given else EXACT if keeps_whole and not any(given) else SOME


def watch(
    steps: Sequence[Step],
    shapes: Sequence[Shape],
    of_name: Callable[[str], float | None],
    also_the_result: bool = False,
) -> Watch:
    """`of_name` gives None, `EXACT` or `SOME`. Most decisions are on one of the first two kinds."""
    errors: list[float | None] = []
    decisions, wanted = set[int](), {len(steps) - 1} if also_the_result else set[int]()
    if not wanted and not any(step.operation in DECISIONS for step in steps):
        return Watch()
    for place, (step, shape) in enumerate(zip(steps, shapes, strict=True)):
        given = [errors[each] for each in step.operands]
        errors.append(
            of_name(step.value) if step.operation == "name" else _foreseen(step, shape, given)
        )
        if step.operation in DECISIONS and None not in given and any(given):
            decisions.add(place)
            wanted.update(step.operands)
    for place in range(len(steps) - 1, -1, -1):
        wanted.update(steps[place].operands if place in wanted and errors[place] else ())
    settled = {place: errors[place] for place in wanted if not errors[place]}
    return Watch(frozenset(decisions), frozenset(wanted - settled.keys()), settled)


def warning_for(decision: Step) -> str:
    return (
        f"rounding decides {decision.operation!r} for some items, as decimals such as 0.1 are not "
        "exact; work in whole units, or leave a margin, as in x > 0.3 + 1e-9"
    )
