"""The estimates at all of a long fan's ordinary points at once, as `estimate_of` gives each.

A point is ordinary if it is well clear of every doubt. The others are left to `estimate_of`.
"""

from typing import Any

import numpy as np

from variates.core.arrays import Bools, Floats
from variates.studies.statistics.doubts import Traits
from variates.studies.statistics.intervals import Finding, student
from variates.studies.statistics.tallies import Unit

_KEYS = ("mean", "standard_error", "ci_low", "ci_high", "relative_error", "sd", "min", "max", "n")
_SMALL, _LARGE = 1e-80, 1e80  # cubes of such sizes stay in range


def _is_hardly_skewed(summary: Any, mean: Floats) -> Bools:
    cubes = summary.sum_mmm - (turn := mean - summary.slope) * (
        3 * summary.sum_mmb - turn * (3 * summary.sum_mbb - turn * summary.sum_bbb)
    )
    size = np.abs(cubes / summary.units / (summary.squares_around(mean) / summary.units) ** 1.5)
    return np.asarray((size < 1.9) | ((size < 3.9) & (summary.units > 11 * size * size)))


@np.errstate(all="ignore")
def ordinary_findings(
    items: Any, units: Any, unit: Unit, traits: Traits, confidence: float
) -> list[Finding | None]:
    """Takes each `Summary` with an array in each field, and gives None where a point is not."""
    found: list[Finding | None] = [None] * len(items.units)
    if traits.ratio or (unit == "replicate" and traits.can_jump):
        return found
    mean = np.clip(items.sum_a / items.sum_b, items.least, items.most)
    plain, error = (np.sqrt(each.variance_of_ratio(mean)) for each in (items, units))
    size = np.maximum(np.abs(items.least), np.abs(items.most))
    is_ordinary = (items.others > 0) & (units.units > 1) & (size < _LARGE) & (mean != 0)
    is_ordinary &= (error > _SMALL) & (error > 1e-10 * size) & (error > 2e-3 * plain)
    is_ordinary &= _is_hardly_skewed(items, mean) & _is_hardly_skewed(units, mean)
    if unit == "pair":
        is_ordinary &= error <= plain
    freedoms, which = np.unique(np.where(is_ordinary, units.units - 1, 1.0), return_inverse=True)
    reach = np.array([student(each, confidence) for each in freedoms.tolist()])[which] * error
    ends, relative = (mean - reach, mean + reach), np.minimum(error / np.abs(mean), 1e308)
    spread = plain * np.sqrt(items.units), items.least, items.most, items.units.astype(np.int64)
    columns = (each[is_ordinary].tolist() for each in (mean, error, *ends, relative, *spread))
    for row, *numbers in zip(np.flatnonzero(is_ordinary).tolist(), *columns, strict=True):
        found[row] = Finding(dict(zip(_KEYS, numbers, strict=False)), True)
    return found
