"""The exponential of a large matrix, by products alone.

SciPy's holds Python's lock throughout, which stops a server for seconds. A product lets go of it,
and the request can pause or stop between one and the next.
"""

import math

import numpy as np

from variates.core.arrays import Matrix
from variates.core.meter import checkpoint

_DEGREE = 8
_HALVINGS_BELOW_ONE = 5  # at a norm of 2^-5, the first term left out is 3e-18 of the first


def exponential_by_squaring(matrix: Matrix) -> Matrix:
    """It works on exp - 1, so that small entries keep their digits."""
    halvings = max(0, math.frexp(np.abs(matrix).sum(axis=1).max())[1] + _HALVINGS_BELOW_ONE)
    small = np.ldexp(matrix, -halvings)
    excess = small / _DEGREE
    for power in range(_DEGREE - 1, 0, -1):
        checkpoint()
        excess = (small + small @ excess) / power
    for _ in range(halvings):
        if not np.isfinite(excess).all():
            return np.full_like(matrix, np.nan)
        checkpoint()
        excess = 2 * excess + excess @ excess
    return excess + np.eye(len(matrix))
