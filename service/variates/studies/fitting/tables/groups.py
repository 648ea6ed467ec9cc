"""Which label a column depends on."""

import math
from collections.abc import Mapping

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.reading.columns import DataColumn

FEWEST_IN_A_CASE = 8
MOST_CASES = 40
_BINS = 8
_PLAIN_EFFECT = 0.005  # of log-likelihood for each row: a correlation of 0.1


def groups_of(column: DataColumn, weights: Floats) -> Ints:
    """Each row's label, or one more for a null, or two more for a label too rare for a case."""
    size = len(column.labels)
    codes = np.nan_to_num(column.values, nan=size).astype(np.int64)
    totals = np.bincount(codes, weights, size + 1)
    common = np.argsort(-totals, kind="stable")[:MOST_CASES]
    has_a_case = np.isin(np.arange(size + 1), common) & (totals >= FEWEST_IN_A_CASE)
    return np.where(has_a_case[codes], codes, size + 1)


def _of_table(a: Ints, b: Ints, weights: Floats) -> tuple[float, int]:
    """The gain in log-likelihood from letting b's shares depend on a, and the parameters added."""
    a, b = (np.unique(each, return_inverse=True)[1] for each in (a, b))
    rows, columns = int(a.max()) + 1, int(b.max()) + 1
    counts = np.bincount(a * columns + b, weights, rows * columns).reshape(rows, columns)
    expected = np.outer(counts.sum(1), counts.sum(0)) / counts.sum()
    return float(np.nansum(counts * np.log(counts / expected))), (rows - 1) * (columns - 1)


def _of_means(groups: Ints, scores: Floats, weights: Floats) -> tuple[float, int]:
    totals, sums = np.bincount(groups, weights), np.bincount(groups, weights * scores)
    mean = sums.sum() / totals.sum()
    between = np.nansum(np.square(sums - mean * totals) / totals)
    share = min(between / (weights @ np.square(scores - mean) or 1.0), 1 - 1e-12)
    return -float(totals.sum()) * math.log1p(-share) / 2, int(np.count_nonzero(totals)) - 1


def _beyond_chance(gain: float, added: int) -> float:
    """The gain, less what chance would give once in some thousands of times."""
    return gain - (added + 4 * math.sqrt(2 * added) + 7) / 2 if added else 0.0


def strengths(
    column: DataColumn, scores: Floats, labels: Mapping[str, Ints], weights: Floats
) -> dict[str, float]:
    """How much each label that bears on a column adds to its log-likelihood, for each row.

    `scores` are a number's normal scores. It may depend on a label by its mean, or its shape.
    """
    present, found = ~np.isnan(column.values), {}
    if column.labels:
        classes = groups_of(column, weights)
    else:
        classes = np.where(
            present, np.clip(np.floor(1.5 * scores + _BINS / 2), 0, _BINS - 1), _BINS
        )
    for name, groups in labels.items():
        gains = [_of_table(groups, classes.astype(np.int64), weights)]
        if not column.labels:
            gains.append(_of_means(groups[present], scores[present], weights[present]))
        if (gain := max(_beyond_chance(*each) for each in gains) / weights.sum()) > 0:
            found[name] = gain
    return {name: gain for name, gain in found.items() if gain > _PLAIN_EFFECT / 5}


def strongest(found: Mapping[str, float], least: float = 0.0) -> str | None:
    return max((name for name in found if found[name] > least), key=found.__getitem__, default=None)


def left_over(
    column: DataColumn, scores: Floats, labels: Mapping[str, Ints], weights: Floats, cases: Ints
) -> str | None:
    """A label that plainly bears on a column within its `cases`, where `scores` were ranked."""
    if not column.labels:
        return strongest(strengths(column, scores, labels, weights), _PLAIN_EFFECT)
    own, found = groups_of(column, weights), {}
    for name, groups in labels.items():
        parts = [
            _of_table(groups[at], own[at], weights[at])
            for at in (cases == c for c in np.unique(cases))
        ]
        gain, added = map(sum, zip(*parts, strict=True))
        found[name] = _beyond_chance(gain, int(added)) / weights.sum()
    return strongest(found, _PLAIN_EFFECT)
