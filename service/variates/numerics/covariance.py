"""Checking a covariance matrix and finding a factor C with C Cᵀ equal to it.

Everything is judged on the correlation scale, so that units do not matter. Only factorisations
that are unique are used: raw eigenvectors differ from one BLAS to the next.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from variates.core.arrays import Matrix
from variates.core.errors import SpecError
from variates.core.meter import checkpoint
from variates.jit.compiler import kernel
from variates.numerics.blas import one_blas_thread

PORTABLE_DIMENSION = 64
"""Up to here a factor is the same bytes on every CPU. Beyond, it comes from LAPACK."""

_EPSILON = 2.0**-52
_ASYMMETRY = 1e-9
_INDEFINITENESS = 1e-11  # what rounding can do to a singular correlation matrix
_SAFE_PIVOT = 1e-10  # below this, plain Cholesky amplifies rounding error


class IndefiniteError(SpecError):
    """A symmetric matrix that no variables can have as their covariance."""


def check_square(rows: Sequence[Sequence[float]], *path: str | int) -> None:
    for index, row in enumerate(rows):
        if len(row) != len(rows):
            raise SpecError(
                f"row has length {len(row)}, but a square matrix of {len(rows)} rows needs "
                f"{len(rows)}",
                *path,
                index,
            )


def check_unit_diagonal(rows: Sequence[Sequence[float]], *path: str | int) -> None:
    for index, row in enumerate(rows):
        if abs(row[index] - 1) > _ASYMMETRY:
            detail = f"a correlation matrix has 1 on its diagonal, not {row[index]:.12g}"
            raise SpecError(detail, *path, index, index)


def factor_cost(size: int) -> float:
    """The work of `factor_covariance` at its worst."""
    return size**3 / 8 + 20 * size * size


@kernel
def _cholesky(residual: Matrix, pivoting: bool, tolerance: float, factor: Matrix) -> int:
    """Fill columns of `factor` until a pivot is within `tolerance` of 0, and return their number.

    `residual` is left holding what those columns do not explain.
    """
    size = len(residual)
    for column in range(size):
        pivot = column
        if pivoting:
            for i in range(size):
                pivot = i if residual[i, i] > residual[pivot, pivot] else pivot
        if not residual[pivot, pivot] > tolerance:
            return column
        root = math.sqrt(residual[pivot, pivot])
        for i in range(size):
            factor[i, column] = root if i == pivot else residual[i, pivot] / root
        for i in range(size):
            for j in range(size):
                spent = i == pivot or j == pivot
                residual[i, j] = (
                    0.0 if spent else residual[i, j] - factor[i, column] * factor[j, column]
                )
    return size


def _portable_factor(correlation: Matrix) -> Matrix | None:
    size = len(correlation)
    factor = np.zeros((size, size))
    if _cholesky(correlation.copy(), False, _SAFE_PIVOT, factor) == size:
        return factor
    residual = correlation.copy()
    rank = _cholesky(residual, True, 4 * size * _EPSILON, factor)
    return factor[:, :rank] if np.abs(residual).max() <= _INDEFINITENESS else None


def _lapack_factor(correlation: Matrix) -> Matrix | None:
    """By NumPy's LAPACK, which releases the GIL where SciPy's does not."""
    with one_blas_thread():
        with suppress(np.linalg.LinAlgError):
            factor = np.linalg.cholesky(correlation)
            if factor.diagonal().min() ** 2 > _SAFE_PIVOT:
                return np.asarray(factor)
        checkpoint()
        values, vectors = np.linalg.eigh(correlation)
        checkpoint()
        noise = len(values) * _EPSILON * values[-1]
        if values[0] < -max(noise, _INDEFINITENESS):
            return None
        kept = values > noise
        return np.asarray((vectors[:, kept] * np.sqrt(values[kept])) @ vectors[:, kept].T)


def _least_eigenvalue(matrix: Matrix) -> float:
    scale = np.abs(matrix).max()
    with one_blas_thread():
        return float(np.linalg.eigvalsh(matrix / scale)[0] * scale)


def _indefinite(covariance: Matrix, cause: str, *path: str | int) -> SpecError:
    least = _least_eigenvalue(covariance)
    # Where the variances differ hugely, the eigenvalue is lost in rounding and the cause says more.
    figure = f"its least eigenvalue is {least:.6g}" if least < 0 else "an eigenvalue is negative"
    return IndefiniteError(f"the matrix is not positive semi-definite: {figure}, {cause}", *path)


def correlation_of(covariance: Matrix, *path: str | int) -> Matrix:
    """The correlations that a symmetric matrix implies, whether or not they are possible."""
    variances = covariance.diagonal()
    if (variances < 0).any():
        i = int(variances.argmin())
        raise _indefinite(covariance, "as this variance is negative", *path, i, i)
    sd = np.sqrt(variances)
    scaled = np.where(covariance == 0, 0.0, covariance / sd[:, None] / sd)
    lopsided = (covariance != covariance.T) & ~(np.abs(scaled - scaled.T) <= _ASYMMETRY)
    if lopsided.any():
        i, j = map(int, np.argwhere(lopsided)[0])
        raise SpecError(
            f"the matrix must be symmetric, but entry [{i}][{j}] is {covariance[i, j]:.12g} and "
            f"entry [{j}][{i}] is {covariance[j, i]:.12g}",
            *path,
            i,
            j,
        )
    correlation: Matrix = (scaled + scaled.T) / 2
    np.fill_diagonal(correlation, 1.0)
    return correlation


def factor_covariance(covariance: Matrix, *path: str | int) -> Matrix:
    """C with C Cᵀ = `covariance`, or a refusal that points at `path`.

    C is the Cholesky factor. For a matrix that is singular, or nearly, it is the pivoted Cholesky
    factor (a column for each unit of rank) up to `PORTABLE_DIMENSION`, and then the symmetric root.
    """
    correlation = correlation_of(covariance, *path)
    if np.abs(correlation).max() > 1 + _ASYMMETRY:
        i, j = divmod(int(np.abs(correlation).argmax()), len(correlation))
        cause = f"as entry [{i}][{j}] implies a correlation of {correlation[i, j]:.12g}"
        raise _indefinite(covariance, cause, *path)
    portable = len(covariance) <= PORTABLE_DIMENSION
    factor = _portable_factor(correlation) if portable else _lapack_factor(correlation)
    if factor is None:
        least = _least_eigenvalue(correlation)
        cause = (
            f"or {least:.6g} as a correlation matrix; if its entries were rounded, send more digits"
        )
        raise _indefinite(covariance, cause, *path)
    return np.asarray(np.sqrt(covariance.diagonal())[:, None] * factor)
