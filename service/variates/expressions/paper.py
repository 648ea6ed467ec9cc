"""Making an expression decide as it would on paper, where three steps of 0.1 reach 0.3.

A step's denominator is a whole number d such that the step is always a multiple of 1 / d on paper,
or 0 if none is known. Such a step is rounded to its multiple wherever it leads to a decision, or to
a result that is asked to be exact. Everything else is left as floats give it.
"""

import math
from collections.abc import Callable, Container, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from variates.core.arrays import Floats
from variates.expressions.operations import FUNCTIONS, OPERATIONS
from variates.expressions.steps import Step
from variates.numerics import units

_LARGEST = 10**15
_LARGEST_OF_A_RESULT = 10**9  # with more digits, a number may be near a multiple by chance
_ADDING = ("+", "-", "%", "sum")
_PICKING = (
    "negate",
    "abs",
    "min",
    "max",
    "clip",
    "if exact",
    "take a copy",
    "index",
    "first",
    "last",
    "list",
)


def denominator_of(numbers: Floats) -> int:
    if units.add_exactly(numbers) and not np.any(numbers % 1):
        return 1
    unit = units.common_unit(numbers)
    rational = unit[0].is_integer() and units.are_multiples(numbers, unit)
    return int(unit[1]) if rational and unit[1] <= _LARGEST else 0


@lru_cache(maxsize=2**14)
def _denominator_of_number(number: float) -> int:
    whole = not math.isfinite(number) or (number.is_integer() and abs(number) < _LARGEST)
    return 1 if whole else denominator_of(np.array([number]))


def _of_constant(step: Step) -> int:
    if step.operation == "vector":
        return denominator_of(np.array(step.value))
    return _denominator_of_number(float(step.value)) if step.operation == "number" else 1


def is_inexact(denominator: int) -> bool:
    """Whether floats miss some of its multiples."""
    return bool(denominator & (denominator - 1))


def _of_operation(operation: str, given: list[int], last: Step) -> int:
    if operation in (*_ADDING, *_PICKING, "where"):
        return math.lcm(*given[operation == "where" :])
    if operation == "recode" or getattr(FUNCTIONS.get(operation), "whole", "") == "always":
        return 1
    if operation == "*":
        return math.prod(given)
    if last.operation != "number" or not (given[-1] and math.isfinite(last.value)):
        return 0
    if operation == "/":
        return given[0] * abs(Fraction(round(last.value * given[-1]), given[-1]).numerator)
    if operation == "^" and last.value in (2, 3, 4):
        return int(given[0] ** int(last.value))
    if operation == "round to digits" and last.value.is_integer():
        return int(10 ** min(max(int(last.value), 0), 16))
    return 0


def denominators(
    steps: Sequence[Step], of_name: Callable[[str], int], unknown: int = 0
) -> list[int]:
    """One for each step. With 1 for the `unknown`, they are those of atoms, as in max(x, 0.1)."""
    found: list[int] = []
    for step in steps:
        if step.operands:
            given = [found[each] for each in step.operands]
            own = _of_operation(step.operation, given, steps[step.operands[-1]])
        elif step.operation == "name":
            own = of_name(step.value)
        else:
            own = _of_constant(step)
        found.append(own if 0 < own <= _LARGEST else unknown)
    return found


def _to_round(steps: Sequence[Step], found: Sequence[int], results: Iterable[int]) -> set[int]:
    wanted = set(results)
    for step in steps:
        rules = OPERATIONS.get(step.operation)
        if rules and (rules.jumps or rules.nulls == "are false"):
            wanted.update(step.operands)
        elif step.operation == "where":
            wanted.add(step.operands[0])
    for place in range(len(steps) - 1, -1, -1):
        if place in wanted and found[place]:
            wanted.update(steps[place].operands)
    return {place for place in wanted if is_inexact(found[place])}


def with_rounding(
    steps: Sequence[Step], found: Sequence[int], results: Iterable[int], exact: Container[str] = ()
) -> tuple[list[Step], list[int]]:
    """The steps, rounded by their denominators, and the new place of each old one.

    `results` are places to round although they decide nothing, and `exact` names need no rounding.
    """
    to_round, new, moved = _to_round(steps, found, results), list[Step](), list[int]()

    def emit(operation: str, *operands: int, value: float | None = None) -> int:
        new.append(Step(operation, operands, value, 0))
        return len(new) - 1

    def multiple(place: int, denominator: int) -> int:
        return emit("round", emit("*", place, denominator))

    for place, step in enumerate(steps):
        new.append(step._replace(operands=tuple(moved[each] for each in step.operands)))
        own, operation = len(new) - 1, step.operation
        is_rounded = operation in (*_PICKING, "where", "round to digits") or (
            operation == "name" and step.value in exact
        )
        if operation == "%" and is_inexact(found[place]):
            d = emit("number", value=float(found[place]))
            emit("/", emit("%", *(multiple(each, d) for each in new[own].operands)), d)
        elif place in to_round and not is_rounded:
            d = emit("number", value=float(found[place]))
            emit("/", multiple(own, d), d)
        moved.append(len(new) - 1)
    return new, moved


def on_paper(
    steps: Sequence[Step], of_name: Callable[[str], int]
) -> tuple[list[Step], list[int], int]:
    """One expression's steps with their rounding, the old ones' places, and its denominator."""
    found = denominators(steps, of_name)
    computed = steps[-1].operands and found[-1] <= _LARGEST_OF_A_RESULT
    return *with_rounding(steps, found, [len(steps) - 1] if computed else []), found[-1]
