"""The principal axes of a covariance matrix, from any factor of it, by one-sided Jacobi rotations.

LAPACK's eigenvectors differ from one CPU to the next where eigenvalues are equal or close. These
are the same bytes everywhere, and rotations keep the covariance whether or not they converge.
"""

import math

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.meter import checkpoint
from variates.jit.compiler import inline, kernel

_MOST_SWEEPS = 30
_ORTHOGONAL = 1e-13
_NEGLIGIBLE = 1e-9


def axes_cost(size: int) -> float:
    """The work of `principal_axes`, in uniforms that would take as long."""
    return 2.0 * size**3 + 200.0 * size**2


@inline
def _dot(a: Floats, b: Floats) -> float:
    """In four sums, so that the additions overlap."""
    first = second = third = fourth = 0.0
    for j in range(a.size // 4):
        first, second = first + a[4 * j] * b[4 * j], second + a[4 * j + 1] * b[4 * j + 1]
        third, fourth = third + a[4 * j + 2] * b[4 * j + 2], fourth + a[4 * j + 3] * b[4 * j + 3]
    for j in range(a.size - a.size % 4, a.size):
        first += a[j] * b[j]
    return (first + second) + (third + fourth)


@kernel
def _rotate_with_later_rows(axes: Matrix, row: int, variances: Floats) -> bool:
    """Make a row orthogonal to each later one in turn, and say whether any needed it."""
    a, moved = axes[row], False
    variances[row] = _dot(a, a)
    for other in range(row + 1, len(axes)):
        b = axes[other]
        product = _dot(a, b)
        if abs(product) > _ORTHOGONAL * math.sqrt(abs(variances[row] * variances[other])):
            ratio = (variances[other] - variances[row]) / (2.0 * product)
            tangent = math.copysign(1.0 / (abs(ratio) + math.sqrt(1.0 + ratio * ratio)), ratio)
            cosine = 1.0 / math.sqrt(1.0 + tangent * tangent)
            for j in range(a.size):
                a[j], b[j] = cosine * (a[j] - tangent * b[j]), cosine * (b[j] + tangent * a[j])
            variances[row] -= tangent * product
            variances[other] += tangent * product
            moved |= tangent != 0.0
    return moved


def principal_axes(factor: Matrix) -> tuple[Floats, Matrix]:
    """The eigenvalues of C Cᵀ, largest first, and the factor whose columns are its eigenvectors.

    Each column's first entry that is not negligible is positive. C's entries must be about 1 or
    less, so that no product overflows.
    """
    axes, variances = np.array(factor.T, order="C"), np.zeros(factor.shape[1])
    for entries in factor:  # in order, as no sum may depend on the CPU
        variances += entries * entries
    for _ in range(_MOST_SWEEPS):
        moved = False
        for row in range(len(axes)):
            checkpoint()
            moved |= _rotate_with_later_rows(axes, row, variances)
        if not moved:
            break
    sizes = np.abs(axes)
    leading = (sizes > _NEGLIGIBLE * sizes.max(axis=1, keepdims=True)).argmax(axis=1)
    axes[axes[np.arange(len(axes)), leading] < 0] *= -1.0
    order = np.argsort(-variances, kind="stable")
    return variances[order], axes[order].T
