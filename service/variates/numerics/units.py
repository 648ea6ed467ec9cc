"""Adding decimals as on paper, where 0.1 + 0.2 - 0.3 is 0.

The numbers that people type are multiples of some unit, such as a tenth or a sixtieth. A sum that
is within its own rounding error of a multiple is replaced by the float nearest to that multiple.
Errors then never build up, and sums that are equal on paper are equal floats, so that a plain
comparison decides a tie. Any other sum is left as it is.
"""

import math
from fractions import Fraction

import numpy as np

from variates.core.arrays import MAX_INTEGER, Floats
from variates.jit.compiler import inline, kernel

Unit = tuple[float, float]
"""A numerator and a denominator. Kept apart, they make three tenths 0.3, which 3 × 0.1 is not."""

NO_UNIT: Unit = (0.0, 0.0)
"""Leaves every sum as floats give it."""

ROUNDING = 2.0**-50
"""Bounds the error of a few operations, as a share of the size of their operands."""

SAME_TIME = 2.0**-50
"""Times that differ by this share or less differ by rounding error alone."""

_MOST_MULTIPLES = 2.0**50
_NEAR = 2.9 * 2.0**-53  # with two roundings in the test and three in a sum, under `ROUNDING`
_SAFE = 2.0**46  # so few multiples that the errors of a sum stay far below one unit
_EXACT_DIGITS = 15
_ODDS_AGAINST_CHANCE = 1000
_MOST_TRIES = 32


@inline
def of_multiple(multiple: float, unit: Unit) -> float:
    return multiple * unit[0] / unit[1] + 0.0  # never -0.0


@inline
def in_units(x: float, unit: Unit) -> float:
    multiple: float = np.rint(x * (unit[1] / unit[0]))
    return multiple


@inline
def snapped_one(x: float, error: float, unit: Unit) -> float:
    multiple = in_units(x, unit)
    nearest = of_multiple(multiple, unit)
    return nearest if abs(nearest - x) <= error and abs(multiple) < _MOST_MULTIPLES else x


@inline
def add(a: float, b: float, unit: Unit) -> float:
    """a + b, as on paper if both are multiples of the unit or differ from such by one amount."""
    return snapped_one(a + b, ROUNDING * (abs(a) + abs(b)), unit) if unit[0] else a + b


@inline
def count_of(x: float, unit: Unit) -> float:
    """The units in x, or NaN unless it is so near a multiple that `add` must round its sums."""
    multiple = in_units(x, unit)
    is_near = abs(x * (unit[1] / unit[0]) - multiple) <= _NEAR * abs(multiple)
    return multiple if is_near & (abs(multiple) < _SAFE) else math.nan


@inline
def add_on(total: float, count: float, term: float, unit: Unit) -> tuple[float, float]:
    """`add` for a running total, with its `count_of`. The next sum then waits for no division."""
    if not unit[0]:
        return total + term, count
    count += count_of(term, unit)
    if abs(count) < _SAFE:
        return of_multiple(count, unit), count
    return add(total, term, unit), math.nan


@kernel
def are_countable(values: Floats, unit: Unit) -> bool:
    """Whether each is the very float of a multiple, and all can be summed in whole units."""
    most, countable = _SAFE / max(1, values.size), True
    for i in range(values.size):
        multiple = in_units(values[i], unit)
        countable &= (of_multiple(multiple, unit) == values[i]) & (abs(multiple) < most)
    return countable


@kernel
def _snap_all(values: Floats, error: float, unit: Unit) -> None:
    for i in range(values.size):
        values[i] = snapped_one(values[i], error + ROUNDING * abs(values[i]), unit)


def snap(values: Floats, unit: Unit, error: float = 0.0) -> Floats:
    """Move each value that is a multiple but for rounding, and a further `error`, onto it."""
    if unit == NO_UNIT:
        return values
    snapped = np.ascontiguousarray(values)
    _snap_all(snapped.reshape(-1), error, unit)
    return snapped


def on_paper(x: float, unit: Unit) -> float:
    """`snap` for one number."""
    return float(snap(np.array([x]), unit)[0])


def are_multiples(numbers: Floats, unit: Unit) -> bool:
    return unit != NO_UNIT and not _strays(numbers, unit).size


def _strays(numbers: Floats, unit: Unit) -> Floats:
    """The numbers that are not multiples of the unit."""
    with np.errstate(all="ignore"):
        multiples = np.rint(numbers * (unit[1] / unit[0]))
        near = np.abs(multiples * unit[0] / unit[1] - numbers) <= ROUNDING * np.abs(numbers)
    return numbers[~(near & (np.abs(multiples) < _MOST_MULTIPLES))]


def _fraction_meant(x: float) -> Fraction | None:
    """The decimal or simple fraction that a positive float stands for, if it is plain which."""
    exact, decimal = Fraction(x), Fraction(f"{x:.{_EXACT_DIGITS}g}")
    is_decimal = abs(decimal - exact) <= ROUNDING / 2 * exact
    # Some fraction with denominator q lies within 1 / q² of any number, by chance alone.
    resolution = decimal.denominator if is_decimal else min(1 / ROUNDING / x, 2.0**106)
    simple = exact.limit_denominator(max(1, math.isqrt(int(resolution) // _ODDS_AGAINST_CHANCE)))
    if abs(simple - exact) <= ROUNDING / 2 * exact:
        return simple
    return decimal if is_decimal else None


def _unit_in_terms_of(base: float, sizes: Floats) -> tuple[Unit, int]:
    """The greatest fraction of `base` that divides the sizes, and how many it does not divide."""
    unit, numerator, denominator, strays, skipped = NO_UNIT, 0, 1, sizes, 0
    for _ in range(_MOST_TRIES):
        if not strays.size:
            break
        size, strays = float(strays[0]), strays[1:]
        if size / base < MAX_INTEGER and (meant := _fraction_meant(size / base)):
            top, bottom = (
                math.gcd(numerator, meant.numerator),
                math.lcm(denominator, meant.denominator),
            )
            if bottom < MAX_INTEGER and meant * bottom < _MOST_MULTIPLES * top:
                numerator, denominator, unit = top, bottom, (base * top, float(bottom))
                strays = _strays(strays, unit)
                continue
        skipped += 1
    return unit, skipped + strays.size


def common_unit(numbers: Floats) -> Unit:
    """The greatest unit of which the numbers are multiples, or as many of them as can be."""
    sizes = np.unique(np.abs(numbers[np.isfinite(numbers) & (numbers != 0)]))
    if not sizes.size:
        return 1.0, 1.0
    unit, missed = _unit_in_terms_of(1.0, sizes)
    if missed:  # multiples of π, say, are still simple fractions of each other
        other, also_missed = _unit_in_terms_of(float(sizes[0]), sizes)
        return other if also_missed < missed else unit
    return unit


def add_exactly(numbers: Floats) -> bool:
    """Whether these are whole numbers, halves, quarters or eighths, which floats add exactly."""
    return bool((np.abs(numbers) <= MAX_INTEGER).all()) and not np.any(numbers % 0.125)
