"""Quantiles with their intervals, and the mean on each side of them with its error."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Cube, Floats, Ints, Matrix
from variates.numerics.deferred import special
from variates.numerics.maths import normal_quantile
from variates.studies.statistics.intervals import student
from variates.studies.statistics.summaries import Means, Summary
from variates.studies.statistics.tallies import Grouping

KEYS = (
    "quantiles",
    "quantile_low",
    "quantile_high",
    "mean_above",
    "mean_below",
    "mean_above_error",
    "mean_below_error",
)

_FEWEST_IN_A_TAIL = 1.5  # one value tells nothing of a spread
_FREEDOM_OF_A_CARRIER = 1.0
_COST_OF_SORTING = 30
_COST_OF_A_PROBABILITY = 20_000
_COST_OF_A_COUNT = 20


def cost_of_tails(count: float, probabilities: int, dependent: bool) -> float:
    """For one row of values, which are `dependent` unless each is an independent item's."""
    each = _COST_OF_A_PROBABILITY + dependent * _COST_OF_A_COUNT * count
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


class _Sampled(NamedTuple):
    """How the values of a row came: one for each item, or in clusters."""

    grouping: Grouping
    sizes: Floats | None = None
    """The number of each item's values, in a pool."""
    owners: Ints | None = None

    @property
    def is_independent(self) -> bool:
        return self.grouping.unit == "item" and self.sizes is None

    def summaries(self, terms: Matrix) -> list[Any]:
        """Of each row's mean, over the items and over the units, with an array in each field."""
        if self.sizes is None or self.owners is None:
            return Means.of(terms, None, self.grouping).of_all_rows()
        sums = np.array([np.bincount(self.owners, row, self.sizes.size) for row in terms], float)
        return Means.of(sums, np.tile(self.sizes, (len(sums), 1)), self.grouping).of_all_rows()


def _freedom(units: Any, shares: Floats) -> Floats:
    """Satterthwaite's, where a few items hold most of a tail's points. Skewness shows how few."""
    rows = zip(map(Summary._make, zip(*units, strict=True)), shares, strict=True)
    carriers = np.array(
        [each.units / (np.square(each.skewness(share)) or 1e-9) for each, share in rows]
    )
    return np.asarray(np.minimum(units.units - 1, np.ceil(_FREEDOM_OF_A_CARRIER * carriers) + 1))


def _worth(values: Matrix, quantiles: Floats, sampled: _Sampled, confidence: float) -> Ints:
    """How many independent items would tell as much of the share that is below a row's quantile.

    This is Korn and Graubard's effective size. An atom has two sides, and the worse one counts.
    """
    sides = np.array([values < quantiles[:, None], values <= quantiles[:, None]])
    below = np.where(np.isnan(values), np.nan, sides).reshape(2 * len(values), -1)
    items, units = sampled.summaries(below)
    share = items.sum_a / items.sum_b
    # Units that all agree may do so by chance, so one value's worth is added.
    variance = units.variance_of_ratio(share) + 1 / (items.sum_b * items.sum_b)
    z = -normal_quantile((1 - confidence) / 2)
    freedom = units.units - 1 if sampled.sizes is None else _freedom(units, share)
    widening = _for_each_distinct(
        lambda count: student(count, confidence) / z if z and count > 0 else 1.0,
        np.asarray(freedom),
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


def _errors_of_first(ordered: Matrix, quantiles: Matrix, shares: Floats) -> Matrix:
    """The errors of `_means_of_first`, times the shares, for independent values.

    The mean of a tail is its quantile, plus the mean excess over that, over its share. To first
    order the quantile's own error cancels, which leaves that of the mean excess.
    """
    n, shifted = ordered.shape[1], ordered - ordered[:, :1]
    within = np.floor(shares * (n - 1)).astype(np.int64)
    sums, squares = (np.cumsum(each, axis=1)[:, within] for each in (shifted, shifted * shifted))
    count, reach = within + 1, quantiles - ordered[:, :1]
    excess = count * reach - sums
    around = squares - sums * (sums / count) + excess * excess * (1 / count - 1 / n)
    return np.asarray(np.sqrt(np.maximum(around, 0.0) / (n * max(n - 1, 1))))


def _errors_of_excesses(values: Matrix, quantiles: Floats, sampled: _Sampled) -> Matrix:
    """The same from the spread between units: above each row's quantile, and below it."""
    gaps = values - quantiles[:, None]
    items, units = sampled.summaries(np.maximum(np.concatenate([gaps, -gaps]), 0.0))
    errors = np.sqrt(units.variance_of_ratio(items.sum_a / items.sum_b))
    return np.where(units.units > 1, errors, np.nan).reshape(2, -1)


def _tails_of_equally_many(
    values: Matrix, ordered: Matrix, wanted: Sequence[float], sampled: _Sampled, confidence: float
) -> Cube:
    """Rows by `KEYS` by probabilities. `ordered` has the values that are not null."""
    found, shares = np.empty((len(KEYS), len(values), len(wanted))), np.array(wanted)
    (quantiles, lows, highs, above, below), errors = found[:5], found[5:]
    quantiles[:] = np.quantile(ordered, wanted, axis=1).T
    worth, sides = np.full(len(values), n := ordered.shape[1]), np.array([1 - shares, shares])
    for place, p in enumerate(wanted):
        meter.checkpoint()
        if not sampled.is_independent:
            worth = _worth(values, quantiles[:, place], sampled, confidence)
            errors[:, :, place] = _errors_of_excesses(values, quantiles[:, place], sampled)
        lows[:, place] = _safe_ends(ordered, worth, p, confidence)
        highs[:, place] = _safe_ends(ordered[:, ::-1], worth, 1 - p, confidence)
    for rows, means, error, share in zip(
        (ordered[:, ::-1], ordered), (above, below), errors, sides, strict=True
    ):
        means[:] = _means_of_first(rows, share)
        if sampled.is_independent:
            error[:] = _errors_of_first(rows, quantiles, share)
        error[:] = np.where(
            (share * n > _FEWEST_IN_A_TAIL) & np.isfinite(error), error / share, np.nan
        )
    return found.transpose(1, 0, 2) + 0.0


def tails_of(
    parts: Sequence[Matrix], wanted: Sequence[float], grouping: Grouping, confidence: float
) -> Cube:
    """Rows by `KEYS` by probabilities. The parts hold a row's values in order, NaN for null."""
    step = max(1, BLOCK_SIZE // (sum(part.shape[1] for part in parts) + len(wanted)))
    every = np.full((len(parts[0]), len(KEYS), len(wanted)), np.nan)
    for first in range(0, len(parts[0]), step):
        meter.checkpoint()
        values = np.concatenate([part[first : first + step] for part in parts], axis=1)
        ordered, counts = np.sort(values), np.count_nonzero(values == values, axis=1)
        found = every[first : first + step]
        for n in np.unique(counts[counts > 0]):
            rows = slice(None) if (counts == n).all() else counts == n
            found[rows] = _tails_of_equally_many(
                values[rows], ordered[rows, :n], wanted, _Sampled(grouping), confidence
            )
    return every


def pooled_tails(
    points: Sequence[Floats],
    counts: Sequence[Matrix],
    wanted: Sequence[float],
    grouping: Grouping,
    confidence: float,
) -> Cube:
    """The same for one pool, from its points and the number that each item has."""
    values, (sizes,) = np.concatenate(points)[None], np.concatenate(counts, axis=1)
    if not values.size:
        return np.full((1, len(KEYS), len(wanted)), np.nan)
    sampled = _Sampled(grouping, sizes, np.arange(sizes.size).repeat(sizes.astype(np.int64)))
    return _tails_of_equally_many(values, np.sort(values), wanted, sampled, confidence)
