"""Factoring a user's correlation or covariance matrix, with the `repair` of an invalid one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Matrix
from variates.core.errors import SpecError
from variates.numerics import covariance
from variates.numerics.nearest import nearest_correlation
from variates.specs.preparation import Preparation


class Factored(NamedTuple):
    factor: Matrix
    correlation: Matrix
    """The one that the factor has."""
    change: tuple[int, int, float] | None = None
    """If it was repaired: the place of the largest change, and the entry that stood there."""

    def report(self, preparation: Preparation, field: str, names: Sequence[str] = ()) -> None:
        """`names` are those of a copula's variables, whose correlations are latent."""
        if self.change:
            (i, j, before), preparation.reproducible = self.change, "rounding"
            after = self.correlation[i, j]
            pair = f" (the latent one of {names[i]} and {names[j]})" if names else ""
            preparation.warn(
                "it is not positive semi-definite, and was repaired; the largest change is "
                f"{abs(after - before):.4g}, in correlation [{i}][{j}]{pair}, "
                f"from {before:.4g} to {after:.4g}",
                field,
            )


def repaired_factor(matrix: Matrix, repair: bool, field: str, converted: bool = False) -> Factored:
    """`converted` says that the matrix is not the one in `field`, but follows from it."""
    correlation = covariance.correlation_of(matrix, field)
    try:
        return Factored(covariance.factor_covariance(matrix, field), correlation)
    except covariance.IndefiniteError as error:
        if not (repair and np.isfinite(correlation).all()):
            lead = "once converted to latent correlations, " * converted
            remedy = 'or set "repair": true, to use the nearest valid matrix'
            raise SpecError(f"{lead}{error.faults[0].detail}; {remedy}", field) from None
    nearest, root = nearest_correlation(correlation)
    i, j = divmod(int(np.abs(nearest - correlation).argmax()), len(matrix))
    return Factored(np.sqrt(matrix.diagonal())[:, None] * root, nearest, (i, j, correlation[i, j]))
