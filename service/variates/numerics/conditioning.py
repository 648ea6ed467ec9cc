"""Conditioning a normal vector on some of its components.

This works on the factor C of X = mean + C Z, by projecting Z. The textbook Schur complement of the
covariance would leave rounding noise that looks like a negative variance.
"""

import hashlib
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix
from variates.core.errors import SpecError
from variates.jit.compiler import kernel

_DETERMINED = 1e-7  # a factor's error where the covariance is singular, as a share of the sd


@kernel
def _project(terms: Matrix, mean: Floats, known: Ints, values: Floats, sds: Floats) -> int:
    """Gram-Schmidt on Cᵀ, taking the least determined of the known components at each step."""
    rank, size = terms.shape
    left = np.empty(known.size)
    for used in range(min(rank, known.size)):
        left[:] = 0.0
        for k in range(rank):
            for j in range(known.size):
                left[j] += (terms[k, known[j]] / sds[j]) * (terms[k, known[j]] / sds[j])
        best = 0
        for j in range(known.size):
            best = j if left[j] > left[best] else best
        if not left[best] > _DETERMINED * _DETERMINED:
            return used
        length = math.sqrt(left[best]) * sds[best]
        direction, loadings = terms[:, known[best]] / length, np.zeros(size)
        surprise = (values[best] - mean[known[best]]) / length
        for k in range(rank):
            for i in range(size):
                loadings[i] += direction[k] * terms[k, i]
        for k in range(rank):
            for i in range(size):
                terms[k, i] -= direction[k] * loadings[i]
        for i in range(size):
            mean[i] += surprise * loadings[i]
    return min(rank, known.size)


def conditioning_cost(size: int, known: int) -> float:
    return size * size * known / 2


class Conditioned(NamedTuple):
    mean: Floats
    factor: Matrix
    redundant: int
    """How many known components, though they can vary, were fixed by the others."""


def condition(
    mean: Floats, factor: Matrix, known: Ints, values: Floats, agreement: float = 1e-5
) -> Conditioned:
    """The law of X, given X[known] = values. Errors point at `values`.

    A component that the others fix must be within `agreement` standard deviations of its value.
    """
    peaks = np.maximum(np.abs(factor[known]).max(axis=1, initial=0.0), 1e-300)
    squares = np.square(factor[known] / peaks[:, None])
    sds = peaks * np.sqrt(np.maximum(np.cumsum(squares, axis=1)[:, -1], 1.0))
    mean, terms = mean.copy(), np.array(factor.T, order="C")
    used = _project(terms, mean, known, values, sds)
    misses = np.abs(mean[known] - values) - 1e-12 * np.abs(values)
    if not (misses <= agreement * sds).all():
        worst = int(np.nan_to_num(misses / sds, nan=np.inf).argmax())
        raise SpecError(
            "is impossible, or too unlikely to compute: the covariance and the other values "
            f"fix it at {mean[known[worst]]:.10g}; correct it or leave it out",
            "values",
            worst,
        )
    mean[known], terms[:, known] = values, 0.0
    return Conditioned(mean, terms.T, int(np.count_nonzero(peaks > 1e-300)) - used)


def role_of_given(places: Sequence[float]) -> str:
    """People refine a draw with the seed that made it. Reusing its normals would be wrong."""
    packed = (np.sort(np.array(places, "<f8")) + 0.0).tobytes()
    return f"given/{hashlib.sha256(packed).hexdigest()[:16]}"
