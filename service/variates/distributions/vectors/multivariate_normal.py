"""The multivariate normal law."""

from typing import Annotated, Literal

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Moments
from variates.distributions.parameters.correlations import Factored, repaired_factor
from variates.distributions.parametric import stacked
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.standard_normal import normal_rows
from variates.jit.compiler import kernel
from variates.numerics import covariance
from variates.numerics.conditioning import condition, conditioning_cost, role_of_given
from variates.numerics.products import LinearMap
from variates.specs.fields import Flag, Natural, NonNegative, Real, RealMatrix, SomeItems, or_vector
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.model import Model
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source


@kernel
def _add_to_rows(shift: Floats, rows: Matrix) -> None:
    for i in range(len(rows)):
        for j in range(shift.size):
            rows[i, j] += shift[j]


class GivenComponents(Model):
    """Known values of some components."""

    indices: SomeItems[Natural]
    """The places of the known components, from 0."""
    values: SomeItems[Real]
    """The value of each."""

    def check(self) -> None:
        if len(self.values) != len(self.indices):
            detail = (
                f"has length {len(self.values)}; give one for each of {len(self.indices)} indices"
            )
            raise SpecError(detail, "values")
        if len(set(self.indices)) < len(self.indices):
            raise SpecError("an index is repeated; give each once", "indices")


class MultivariateNormal(Distribution):
    """A vector of correlated normal variates.

    X = mean + C Z, where C Cᵀ is the covariance and Z holds independent standard normals. The
    covariance may be singular, but an indefinite one needs `repair`. Draws are the same bytes on
    every CPU up to dimension 64, and agree to rounding error above it.
    """

    type: Literal["multivariate_normal"] = "multivariate_normal"
    mean: Annotated[SomeItems[Real], or_vector(Real)] = ()
    """The mean of each component. The default is zeros."""
    covariance: RealMatrix | None = None
    """A symmetric, positive semi-definite matrix."""
    sd: Annotated[SomeItems[NonNegative], or_vector(NonNegative)] | None = None
    """The standard deviation of each component: with `correlation`, in place of `covariance`."""
    correlation: RealMatrix | None = None
    """A positive semi-definite matrix with 1 on its diagonal, to go with `sd`."""
    given: GivenComponents | None = None
    """Components to condition on. They come back fixed."""
    repair: Flag | None = None
    """Whether an indefinite matrix is replaced, with a warning, by one with the same variances and
    the nearest valid correlations."""

    fixed = ("covariance", "correlation", "given")
    alternatives = (("covariance",), ("sd", "correlation"))
    listing = Listing(
        LawGroup.VECTORS,
        scipy="multivariate_normal(mean, covariance)",
        numpy="multivariate_normal(mean, covariance)",
        r="MASS::mvrnorm(n, mean, covariance)",
    )
    examples = [
        Example(
            "By covariance", {"mean": [1, 2, 3], "covariance": [[3, 1, 2], [1, 2, 1], [2, 1, 5]]}
        ),
        Example("By sd and correlation", {"sd": [1, 10], "correlation": [[1, 0.9], [0.9, 1]]}),
        Example(
            "Given one component",
            {
                "covariance": [[3, 1, 2], [1, 2, 1], [2, 1, 5]],
                "given": {"indices": [2], "values": [4]},
            },
        ),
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
        self.fill_in(mean=self.mean or (0.0,) * size)
        for name, entries in (("mean", self.mean), ("sd", self.sd)):
            if entries is not None and len(entries) != size:
                detail = f"has length {len(entries)}, but the {self._matrix_field} is {size}×{size}"
                raise SpecError(f"{detail}; give one entry for each row", name)
        for field in self.expressions if self.given else ():
            raise SpecError("cannot vary from row to row if components are given", *field)
        for place, index in enumerate(self.given.indices if self.given else ()):
            if index >= size:
                raise SpecError(
                    f"must be from 0 to {size - 1}, not {index}", "given", "indices", place
                )

    def review(self, preparation: Preparation) -> None:
        size, field = len(self.mean), self._matrix_field
        preparation.limits.enforce("max_dimension", size, "use a smaller matrix", field)
        preparation.make_room_for_factor(size, field, repair=bool(self.repair))
        self._factored.report(preparation, field)
        if self.given:
            preparation.charge(conditioning_cost(size, len(self.given.indices)), "given")

    @memoized
    def _factored(self) -> Factored:
        """Of the covariance or the correlation, whichever was given."""
        return repaired_factor(np.array(self._matrix), bool(self.repair), self._matrix_field)

    @memoized
    def _law(self) -> tuple[Floats, Matrix]:
        """The mean and the factor C."""
        mean = np.array(self.mean)
        factor = self._factored.factor
        factor = factor if self.sd is None else np.array(self.sd)[:, None] * factor
        if self.given:
            known, values = np.array(self.given.indices), np.array(self.given.values)
            with self.errors_at("given"):
                mean, factor, _ = condition(mean, factor, known, values)
        return mean, factor

    @property
    def domain(self) -> Domain:
        return Domain("real", len(self.mean))

    @prepared_method("cholesky")
    def _by_cholesky(self, preparation: Preparation) -> Sampler:
        """C is the Cholesky factor.

        If the matrix is singular, C is the pivoted Cholesky factor up to dimension 64, and the
        symmetric root above that.
        """
        factor = LinearMap(self._factored.factor if self.varies else self._law[1])
        role = role_of_given(self.given.indices) if self.given else None

        def fill(law: MultivariateNormal, source: Source, out: Matrix) -> None:
            factor.apply(normal_rows(source.role(role) if role else source, factor.inputs), out)
            if law.per_row:
                out *= stacked(law.sd or (1.0,)).T
                out += stacked(law.mean).T
            else:
                _add_to_rows(law._law[0], out)

        return self.sampler(fill, factor.inputs + factor.cost)

    def moments(self) -> Moments:
        return Moments(self._law[0], np.sum(self._law[1] ** 2, axis=1))
