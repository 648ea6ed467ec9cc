"""The nearest correlation matrix, in the Frobenius norm.

It is the positive part of A + diag(y), for the y that gives that part a unit diagonal. That y
minimises a smooth convex function (Malick, 2004), so a quasi-Newton search finds it.
"""

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.meter import checkpoint
from variates.numerics.blas import one_blas_thread

MOST_STEPS = 200
_POLISHING_STEPS = 30


def nearest_correlation(matrix: Matrix) -> tuple[Matrix, Matrix]:
    """It, and a factor of it that is unique: its symmetric root."""
    from scipy.optimize import minimize  # slow to import, and seldom needed

    def positive_part(y: Floats) -> tuple[Floats, Matrix]:
        checkpoint()
        values, vectors = np.linalg.eigh(matrix + np.diag(y))
        return np.maximum(values, 0.0), vectors

    def dual(y: Floats) -> tuple[float, Floats]:
        values, vectors = positive_part(y)
        return 0.5 * values @ values - y.sum(), np.square(vectors) @ values - 1

    with one_blas_thread():
        options = {"ftol": 0.0, "gtol": 1e-10, "maxfun": MOST_STEPS - _POLISHING_STEPS}
        y = minimize(dual, np.zeros(len(matrix)), jac=True, method="L-BFGS-B", options=options).x
        for _ in range(_POLISHING_STEPS):  # the gradient still has digits when the value has none
            if np.abs(excess := dual(y)[1]).max() < 1e-12:
                break
            y -= excess
        values, vectors = positive_part(y)
        root = (vectors * np.sqrt(values)) @ vectors.T
        root /= np.linalg.norm(root, axis=1, keepdims=True)
        nearest = np.clip(root @ root.T, -1.0, 1.0)
    np.fill_diagonal(nearest, 1.0)
    return nearest, root
