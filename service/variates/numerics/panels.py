"""Chebyshev series on panels, for integrating and interpolating where theory has no formula.

The nodes include both ends, so a step or a kink anywhere in a panel shows in its last terms.
Arrays hold a row for each node or term, and a column for each panel.
"""

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.numerics.deferred import fft

_DEGREE = 16
_ORDERS = np.arange(_DEGREE + 1.0)
SIZE = _DEGREE + 1
"""The nodes in a panel."""
_SHARES = (1 - np.cos(np.pi * _ORDERS / _DEGREE))[:, None] / 2


def nodes(left: Floats, right: Floats) -> Matrix:
    points = left + (right - left) * _SHARES
    points[-1] = right
    return np.asarray(np.minimum(points, right))


def series(values: Matrix) -> Matrix:
    """Through the values at the nodes."""
    terms: Matrix = fft.dct(values[::-1], 1, axis=0) / _DEGREE
    terms[[0, -1]] /= 2
    return terms


def roughness(terms: Matrix) -> Floats:
    """About the most by which a series misses its function."""
    return np.asarray(np.abs(terms[-3:]).max(axis=0))


def mean(terms: Matrix) -> Floats:
    """Over the panel, which is Clenshaw and Curtis's rule."""
    return np.asarray((terms[::2] / (1 - _ORDERS[::2, None] ** 2)).sum(axis=0))


def evaluate(terms: Matrix, share: Floats) -> Floats:
    """Each series, at its own share of the way through its panel."""
    return np.asarray(np.polynomial.chebyshev.chebval(2 * share - 1, terms, tensor=False))
