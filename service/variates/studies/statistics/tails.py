"""Quantiles with their intervals, and the mean on each side of them."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Cube, Floats, Ints, Matrix
from variates.numerics.deferred import special
from variates.numerics.maths import normal_quantile
from variates.studies.statistics.intervals import student
from variates.studies.statistics.summaries import Means
from variates.studies.statistics.tallies import Grouping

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


def _for_each_distinct(function: Callable[[int], float], counts: Ints) -> Floats:
    distinct, places = np.unique(counts, return_inverse=True)
    return np.array(list(map(function, distinct.tolist())), np.float64)[places]


def _worth(values: Matrix, quantiles: Floats, grouping: Grouping, confidence: float) -> Ints:
    """How many independent items would tell as much of the share that is below a row's quantile.

    This is Korn and Graubard's effective size. An atom has two sides, and the worse one counts.
    """
    sides = np.array([values < quantiles[:, None], values <= quantiles[:, None]])
    below = np.where(np.isnan(values), np.nan, sides).reshape(2 * len(values), -1)
    items, units = Means.of(below, None, grouping).of_all_rows()
    share, z = items.sum_a / items.units, -normal_quantile((1 - confidence) / 2)
    # Units that all agree may do so by chance, so one item's worth is added.
    variance = units.variance_of_ratio(share) + 1 / (items.units * items.units)
    widening = _for_each_distinct(
        lambda count: student(count - 1, confidence) / z if z and count > 1 else 1.0, units.units
    )
    telling = (share > 0) & (share < 1) & (units.units > 1)
    sizes = np.where(telling, share * (1 - share) / (variance * widening * widening), np.inf)
    least = sizes.reshape(2, -1).min(axis=0)
    # If the values are all alike, they are taken to be worth what mirrored pairs would be.
    alike = np.maximum(units.units, items.units / 2)[len(values) :]
    return np.asarray(np.maximum(1, np.where(least < np.inf, least, alike)), np.int64)


def _safe_ends(ordered: Matrix, worth: Ints, share: float, confidence: float) -> Floats:
    """Each row's last value that is safely within this share of the law, or else NaN."""
    n = ordered.shape[1]
    ranks = _for_each_distinct(lambda size: _rank(size, share, confidence) * n // size, worth)
    enough = (ranks > 0) & (_rank(n, share, confidence) > 0)
    return np.where(enough, ordered[np.arange(len(ordered)), ranks.astype(np.int64) - 1], np.nan)


def _means_of_first(ordered: Matrix, shares: Floats) -> Matrix:
    """Of each share of each row's values. The one on the border counts in part."""
    first, sizes = ordered[:, :1], shares * ordered.shape[1]
    sums = ordered - first
    np.cumsum(sums, axis=1, out=sums)
    whole = np.minimum(sizes.astype(np.int64), ordered.shape[1] - 1)
    excess = sums[:, whole - 1] + (sizes - whole) * (ordered[:, whole] - first)
    return np.where(whole > 0, first + excess / sizes, first)


def _tails_of_equally_many(
    values: Matrix, ordered: Matrix, wanted: Sequence[float], grouping: Grouping, confidence: float
) -> Cube:
    """Rows by `KEYS` by probabilities. `ordered` has the values that are not null."""
    found, shares = np.empty((len(KEYS), len(values), len(wanted))), np.array(wanted)
    quantiles, lows, highs, above, below = found
    quantiles[:] = np.quantile(ordered, wanted, axis=1).T
    worth = np.full(len(values), ordered.shape[1])
    for place, p in enumerate(wanted):
        meter.checkpoint()
        if grouping.unit != "item":
            worth = _worth(values, quantiles[:, place], grouping, confidence)
        lows[:, place] = _safe_ends(ordered, worth, p, confidence)
        highs[:, place] = _safe_ends(ordered[:, ::-1], worth, 1 - p, confidence)
    above[:] = _means_of_first(ordered[:, ::-1], 1 - shares)
    below[:] = _means_of_first(ordered, shares)
    return found.transpose(1, 0, 2) + 0.0


def tails_of(
    parts: Sequence[Matrix], wanted: Sequence[float], grouping: Grouping, confidence: float
) -> Iterator[dict[str, list[float | None]]]:
    """For each row, the lists called `KEYS`. The parts hold its values in order, NaN for null."""
    step = max(1, BLOCK_SIZE // (sum(part.shape[1] for part in parts) + len(wanted)))
    for first in range(0, len(parts[0]), step):
        meter.checkpoint()
        values = np.concatenate([part[first : first + step] for part in parts], axis=1)
        ordered, counts = np.sort(values), np.count_nonzero(values == values, axis=1)
        found = np.full((len(values), len(KEYS), len(wanted)), np.nan)
        for n in np.unique(counts[counts > 0]):
            rows = slice(None) if (counts == n).all() else counts == n
            found[rows] = _tails_of_equally_many(
                values[rows], ordered[rows, :n], wanted, grouping, confidence
            )
        listed = found.astype(object)
        listed[np.isnan(found)] = None
        yield from (dict(zip(KEYS, lists, strict=True)) for lists in listed.tolist())
