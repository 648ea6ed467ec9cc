"""Quantiles with their intervals, and the mean on each side of them."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.estimation.statistics.intervals import student
from variates.estimation.statistics.summaries import Means
from variates.estimation.statistics.tallies import Grouping
from variates.numerics.deferred import special
from variates.numerics.maths import normal_quantile

KEYS = ("quantiles", "quantile_low", "quantile_high", "mean_above", "mean_below")

_COST_OF_SORTING = 30
_COST_OF_A_PROBABILITY = 20_000
_COST_OF_A_COUNT = 10


def cost_of_tails(count: int, probabilities: int, grouping: Grouping) -> float:
    """For one row of values."""
    each = _COST_OF_A_PROBABILITY + (grouping.unit != "item") * _COST_OF_A_COUNT * count
    return _COST_OF_SORTING * count + probabilities * each


@lru_cache(maxsize=4096)
def _rank(n: int, p: float, confidence: float) -> int:
    """Of n independent values, the greatest rank that is safely below the quantile, or else 0."""

    def is_likely(k: int) -> bool:
        # Rounded, since SciPy's last digits differ from one CPU to the next.
        return float(f"{special.betaincc(k + 1, n - k, p):.9g}") > (1 - confidence) / 2

    return bisect_left(range(n), True, key=is_likely)


def _worth(values: Floats, quantile: float, grouping: Grouping, confidence: float) -> int:
    """How many independent items would tell as much of the share that is below a quantile.

    This is Korn and Graubard's effective size. An atom has two sides, and the worse one counts.
    """
    below = np.where(np.isnan(values), np.nan, np.array([values < quantile, values <= quantile]))
    sizes, z = [], -normal_quantile((1 - confidence) / 2)
    for items, units, *_ in Means.of(below, None, grouping).samples():
        share = items.sum_a / items.units
        if 0 < share < 1 and units.units > 1:
            # Units that all agree may do so by chance, so one item's worth is added.
            variance = units.variance_of_ratio(share) + 1 / (items.units * items.units)
            widening = student(units.units - 1, confidence) / z if z else 1.0
            sizes.append(share * (1 - share) / (variance * widening * widening))
    # If the values are all alike, they are taken to be worth what mirrored pairs would be.
    return max(1, int(min(sizes, default=max(units.units, items.units / 2))))


def _mean_of_first(ordered: Floats, sums: Floats, share: float) -> float:
    """Of this share of the values. The one on the border counts in part."""
    size = share * ordered.size
    whole = min(int(size), ordered.size - 1)
    if not whole:
        return float(ordered[0])
    return float(
        ordered[0] + (sums[whole - 1] + (size - whole) * (ordered[whole] - ordered[0])) / size
    )


def _means_of_first(ordered: Floats, shares: Sequence[float]) -> list[float | None]:
    sums = ordered - ordered[0]
    np.cumsum(sums, out=sums)
    return [_mean_of_first(ordered, sums, share) + 0.0 for share in shares]


def tails_of(
    values: Floats, wanted: Sequence[float], grouping: Grouping, confidence: float
) -> dict[str, list[float | None]]:
    """The lists called `KEYS`, from every item's value in order, with NaN for null."""
    meter.checkpoint()
    ordered = values[~np.isnan(values)]
    ordered.sort()
    if not (n := ordered.size):
        return {key: [None] * len(wanted) for key in KEYS}
    quantiles = (np.quantile(ordered, wanted) + 0.0).tolist()
    lows: list[float | None] = []
    highs: list[float | None] = []
    for p, quantile in zip(wanted, quantiles, strict=True):
        meter.checkpoint()
        worth = n if grouping.unit == "item" else _worth(values, quantile, grouping, confidence)
        for ends, side, share in ((lows, ordered, p), (highs, ordered[::-1], 1 - p)):
            rank = math.floor(_rank(worth, share, confidence) * n / worth)
            enough = rank and _rank(n, share, confidence)
            ends.append(float(side[rank - 1]) + 0.0 if enough else None)
    above = _means_of_first(ordered[::-1], [1 - p for p in wanted])
    lists = quantiles, lows, highs, above, _means_of_first(ordered, wanted)
    return dict(zip(KEYS, lists, strict=True))
