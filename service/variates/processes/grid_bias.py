"""How far an integral's straight lines between the points of a grid are out."""

import math
from collections.abc import Mapping

import numpy as np

from variates.core.arrays import Floats
from variates.expressions.values import Value, as_columns, or_false

TOTALS = SIZE, _ABOVE, _BELOW, _SQUARES = "size", "error above", "error below", "squared error"
"""Sums over the items, of the integral of |f| and of the trapezium rule's estimated error."""

_NOTABLE_BIAS = 0.005


def grid_errors(t: Floats, value: Value) -> dict[str, float]:
    """The `TOTALS` for some paths on a grid of three times or more.

    The rule's error on a step of length h is h³ f'' / 12, with f'' from the neighbouring points.
    """
    steps = np.diff(t)
    cubes = steps**3 / 2
    cubes[[0, -1]] *= 2  # an inner step has a neighbour on each side, and takes their mean
    bends = np.pad((cubes[:-1] + cubes[1:]) / (t[2:] - t[:-2]) / 6, 1)
    weights = -np.diff(np.pad(-np.diff(bends) / steps, 1))
    heights = as_columns(or_false(value)).reshape(-1, t.size, *as_columns(value.data).shape[1:])
    errors = np.nan_to_num(np.einsum("ptc,t->p", heights, weights))
    widths = (np.append(steps, 0) + np.append(0, steps)) / 2
    size = np.nan_to_num(np.einsum("ptc,t->", np.abs(heights), widths))
    sums = size, errors[errors > 0].sum(), -errors[errors < 0].sum(), np.square(errors).sum()
    return dict(zip(TOTALS, map(float, sums), strict=True))


def about_the_grid(totals: Mapping[str, float], items: int, finer_grid: str) -> str | None:
    """A warning if the mean error is notable, and is not mere noise."""
    bias = totals[_ABOVE] - totals[_BELOW]
    noise = math.sqrt(max(0.0, totals[_SQUARES] - bias * bias / items))
    if not abs(bias) > max(_NOTABLE_BIAS * totals[SIZE], 5 * noise):
        return None
    percent = float(f"{100 * abs(bias) / totals[SIZE]:.1g}")
    return (
        "integral(...) joins the grid's points by straight lines, but the series bends between "
        f"them, so it is too {'high' if bias > 0 else 'low'} by roughly {percent:g}%; "
        f"{finer_grid} makes the bias smaller"
    )
