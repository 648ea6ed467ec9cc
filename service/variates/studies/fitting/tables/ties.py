"""The copula of a table's numeric columns, from their ranks."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix
from variates.numerics.deferred import special
from variates.studies.fitting.fitted import Allowance, Criterion, Json

_TERMS = 24
_STRONGEST = 0.9999
_ROWS_FOR_TAILS, _COLUMNS_FOR_TAILS = 5000, 30
_DFS = (2.0, 3.0, 4.5, 7.0, 11.0, 18.0, 30.0)
_PLAIN_BEND = 0.15


class Scores(NamedTuple):
    """For each value, the mean of a normal variate over the ranks that the value takes up."""

    values: Floats
    """NaN for a null."""
    terms: Floats
    """Their coefficients, as a function of that variate, in Hermite's polynomials from degree 1."""
    ranks: Floats


def scores_of(x: Floats, weights: Floats, cases: Ints) -> Scores:
    """Ranked within each case."""
    values, ranks, terms = np.full(x.size, np.nan), np.full(x.size, np.nan), np.zeros(_TERMS)
    present = ~np.isnan(x)
    for case in np.unique(cases[present]):
        rows = np.flatnonzero(present & (cases == case))
        places = np.unique(x[rows], return_inverse=True)[1]
        shares = np.bincount(places, weights[rows]) / (total := weights[rows].sum())
        cuts = special.ndtri(np.clip((below := np.cumsum(shares))[:-1], 1e-16, 1 - 1e-16))
        density = np.exp(-cuts * cuts / 2) / math.sqrt(2 * math.pi)
        means = -np.diff(density, prepend=0.0, append=0.0) / shares
        values[rows], ranks[rows] = means[places], (below - shares / 2)[places]
        weighted, before, term = (
            np.diff(means) * density * total,
            np.zeros(cuts.size),
            np.ones(cuts.size),
        )
        for k in range(1, _TERMS + 1):
            terms[k - 1] += weighted @ term / math.sqrt(k)
            before, term = term, (cuts * term - math.sqrt(k - 1) * before) / math.sqrt(k)
    return Scores(values, terms / weights[present].sum(), ranks)


def _valid(matrix: Matrix) -> Matrix:
    """Pairs that were found apart need not make a correlation matrix."""
    values, vectors = np.linalg.eigh(matrix)
    matrix = (vectors * np.maximum(values, 1e-5)) @ vectors.T
    matrix /= np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    np.fill_diagonal(matrix := np.round((matrix + matrix.T) / 2, 10), 1.0)
    return np.asarray(matrix)


def _correlations(z: Matrix, weights: Floats) -> Matrix:
    """Of columns whose means are 0, each pair over the rows that have both."""
    present, z = ~np.isnan(z) * 1.0, np.nan_to_num(z)
    squares = (z * z * weights[:, None]).T @ present
    found: Matrix = (z * weights[:, None]).T @ z / np.sqrt(squares * squares.T)
    return np.nan_to_num(found)


def _latent(z: Matrix, terms: Matrix, weights: Floats) -> Matrix:
    """The correlations of normal variates whose scores, ties and all, correlate as these do."""
    # The first term is the scores' variance, as they are the variate's conditional means.
    wanted = _correlations(z, weights) * np.sqrt(np.outer(terms[:, 0], terms[:, 0]))
    low, high = np.full(wanted.shape, -_STRONGEST), np.full(wanted.shape, _STRONGEST)
    for _ in range(40):
        middle, found = (low + high) / 2, np.zeros(wanted.shape)
        for term in terms.T[::-1]:
            found = (found + np.outer(term, term)) * middle
        low, high = np.where(found < wanted, middle, low), np.where(found < wanted, high, middle)
    np.fill_diagonal(low, 1.0)
    return _valid(low)


def _student(u: Matrix, weights: Floats, start: Matrix, df: float) -> tuple[float, Matrix]:
    """The copula's log-likelihood at its best correlations, which a fixed point gives."""
    size, matrix = u.shape[1], start
    distinct, places = np.unique(u, return_inverse=True)
    t = (special.stdtrit(df, distinct) if df < math.inf else special.ndtri(distinct))[places]
    squares = (t * np.linalg.solve(matrix, t.T).T).sum(1)
    for _ in range(7 if df < math.inf else 1):
        matrix = _valid(_correlations(t, weights / (1 + squares / df)))
        squares = (t * np.linalg.solve(matrix, t.T).T).sum(1)
    if df == math.inf:
        logs = ((t * t).sum(1) - squares) / 2
    else:
        logs = (df + 1) / 2 * np.log1p(t * t / df).sum(1) - (df + size) / 2 * np.log1p(squares / df)
        logs += math.lgamma((df + size) / 2) + (size - 1) * math.lgamma(df / 2)
        logs -= size * math.lgamma((df + 1) / 2)
    return float(weights @ logs - weights.sum() * np.linalg.slogdet(matrix)[1] / 2), matrix


def copula_of(
    scores: Mapping[str, Scores], weights: Floats, criterion: Criterion, allowance: Allowance
) -> Json:
    """Gaussian, or Student's if the columns with few ties show that extremes come together."""
    size, terms = len(scores), np.array([each.terms for each in scores.values()])
    allowance.charge(size * size * (weights.size + 3e3 + size))
    matrix = _latent(np.stack([each.values for each in scores.values()], 1), terms, weights)
    copula: Json = {"type": "gaussian", "variables": list(scores)}
    smooth = np.flatnonzero(terms[:, 0] > 0.97)[:_COLUMNS_FOR_TAILS]
    u = np.stack([each.ranks for each in scores.values()], 1)[:, smooth]
    rows = np.flatnonzero(~np.isnan(u).any(1))
    rows = rows[:: 1 + rows.size // (_ROWS_FOR_TAILS + 1)]
    if smooth.size > 1 and rows.size > 10 * smooth.size:
        within = np.ix_(smooth, smooth)

        def fitted(df: float) -> tuple[float, Matrix]:
            allowance.charge(1e3 * rows.size * smooth.size)
            return _student(u[rows], weights[rows], matrix[within], df)

        heights = [fitted(df)[0] for df in _DFS]
        best = min(max(int(np.argmax(heights)), 1), len(_DFS) - 2)
        bend, slope, _ = np.polyfit(
            np.log(_DFS[best - 1 : best + 2]), heights[best - 1 : best + 2], 2
        )
        df = math.exp(np.clip(-slope / (2 * bend), 0, 4)) if bend < 0 else _DFS[np.argmax(heights)]
        height, own = fitted(df)
        price = math.log(weights[rows].sum()) / 2 if criterion == "bic" else 1.0
        if height > fitted(math.inf)[0] + price:
            matrix[within], copula = own, {**copula, "type": "student_t", "df": round(df, 3)}
    return {**copula, "correlation": _valid(matrix).tolist()}


def bent_pairs(scores: Mapping[str, Scores], weights: Floats) -> list[tuple[str, str]]:
    """Those in which one column rises and then falls with the other, which no copula here keeps."""
    names = [name for name, each in scores.items() if each.terms[0] > 0.9]
    if len(names) < 2:
        return []
    z = np.nan_to_num(np.stack([scores[name].values for name in names], 1))
    sizes = np.abs(z) - np.average(np.abs(z), 0, weights)
    found = _correlations(np.hstack([sizes, z]), weights)[: len(names), len(names) :]
    np.fill_diagonal(found, 0.0)
    plain = np.abs(found) > max(_PLAIN_BEND, 5 / math.sqrt(weights.sum()))
    return [(names[i], names[j]) for i, j in np.argwhere(np.triu(plain | plain.T))]
