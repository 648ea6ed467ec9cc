"""The multivariate normal law."""

from functools import cached_property
from typing import Literal

import numpy as np

from variates.core import covariance
from variates.core.arrays import Floats, Matrix
from variates.core.compiler import kernel
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.fields import NonNegative, Real, RealMatrix, SomeItems
from variates.core.preparation import Preparation
from variates.core.products import LinearMap
from variates.core.source import Source
from variates.core.spec import method
from variates.distributions.base import Distribution, Moments
from variates.distributions.standard_normal import normal_rows


@kernel
def _add_to_rows(shift: Floats, rows: Matrix) -> None:
    for i in range(len(rows)):
        for j in range(shift.size):
            rows[i, j] += shift[j]


class MultivariateNormal(Distribution):
    """A vector of correlated normal variates.

    X = mean + C Z, where C Cᵀ is the covariance and Z holds independent standard normals. The
    covariance may be singular, but an indefinite one is refused. Draws are the same bytes on every
    CPU up to dimension 64, and agree to rounding error above it.
    """

    type: Literal["multivariate_normal"] = "multivariate_normal"
    mean: SomeItems[Real] = ()
    """The mean of each component. The default is zeros."""
    covariance: RealMatrix | None = None
    """A symmetric, positive semi-definite matrix."""
    sd: SomeItems[NonNegative] | None = None
    """The standard deviation of each component: with `correlation`, in place of `covariance`."""
    correlation: RealMatrix | None = None
    """A positive semi-definite matrix with 1 on its diagonal, to go with `sd`."""

    alternatives = (("covariance",), ("sd", "correlation"))
    examples = [
        {"mean": [1, 2, 3], "covariance": [[3, 1, 2], [1, 2, 1], [2, 1, 5]]},
        {"sd": [1, 10], "correlation": [[1, 0.9], [0.9, 1]]},
    ]

    @property
    def _matrix_field(self) -> str:
        return "correlation" if self.covariance is None else "covariance"

    @property
    def _matrix(self) -> tuple[tuple[float, ...], ...]:
        return self.covariance or self.correlation or ()

    def check(self) -> None:
        size = len(self._matrix)
        covariance.check_square(self._matrix, self._matrix_field)
        covariance.check_unit_diagonal(self.correlation or (), "correlation")
        self.settle(mean=self.mean or (0.0,) * size)
        for name, entries in (("mean", self.mean), ("sd", self.sd)):
            if entries is not None and len(entries) != size:
                detail = f"has length {len(entries)}, but the {self._matrix_field} is {size}×{size}"
                raise SpecError(f"{detail}; give one entry for each row", name)

    def prepare(self, preparation: Preparation) -> None:
        size, field = len(self.mean), self._matrix_field
        preparation.limits.enforce("max_dimension", size, "use a smaller matrix", field)
        preparation.spend(covariance.factoring_cost(size), field)
        if size > covariance.PORTABLE_DIMENSION:
            preparation.reproducible = "rounding"
        _ = self._factor

    @cached_property
    def _factor(self) -> LinearMap:
        factor = covariance.factor_covariance(np.array(self._matrix), self._matrix_field)
        return LinearMap(factor if self.sd is None else np.array(self.sd)[:, None] * factor)

    @cached_property
    def _centre(self) -> Floats:
        return np.array(self.mean)

    @property
    def domain(self) -> Domain:
        return Domain("real", len(self.mean))

    def cost(self) -> float:
        return self._factor.inputs + self._factor.cost

    @method("cholesky")
    def _by_cholesky(self, source: Source, out: Matrix) -> None:
        """C is the Cholesky factor.

        If the matrix is singular, C is the pivoted Cholesky factor up to dimension 64, and the
        symmetric root above that.
        """
        self._factor.apply(normal_rows(source, self._factor.inputs), out)
        _add_to_rows(self._centre, out)

    def moments(self) -> Moments:
        return Moments(self._centre, np.sum(self._factor.matrix**2, axis=1))
