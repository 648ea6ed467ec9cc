"""The multivariate t law."""

import math
from typing import Annotated, Literal

import numpy as np

from variates.core.arrays import Matrix
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Moments
from variates.distributions.parameters.correlations import Factored, repaired_factor
from variates.distributions.parametric import stacked
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import standard_gamma
from variates.distributions.sampling.standard_gamma import Gammas, gammas
from variates.distributions.sampling.standard_normal import normal_rows
from variates.numerics import covariance
from variates.numerics.products import LinearMap
from variates.specs.fields import Flag, Real, RealMatrix, SomeItems, or_vector, real
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source


class MultivariateT(Distribution):
    """A vector of correlated Student's t variates, whose extremes come together.

    X = location + C Z / sqrt(χ²(df) / df), where C Cᵀ is `scale` and Z holds independent standard
    normals. The matrix may be singular, but an indefinite one needs `repair`. Draws are the same
    bytes on every CPU up to dimension 64, and agree to rounding error above it.
    """

    type: Literal["multivariate_t"] = "multivariate_t"
    df: Annotated[float, real(ge=0.1, le=1e15)]
    """The degrees of freedom. The mean exists above 1, and the covariance above 2."""
    scale: RealMatrix
    """A symmetric, positive semi-definite matrix. The covariance is df / (df - 2) times it."""
    location: Annotated[SomeItems[Real], or_vector(Real)] = ()
    """The centre of each component. The default is zeros."""
    repair: Flag | None = None
    """Whether an indefinite matrix is replaced, with a warning, by one with the same diagonal and
    the nearest valid correlations."""

    fixed = ("scale",)
    listing = Listing(LawGroup.VECTORS, scipy="multivariate_t(location, scale, df)")
    examples = [{"df": 5, "scale": [[2, 1], [1, 2]], "location": [0, 10]}]

    def check(self) -> None:
        size = len(self.scale)
        covariance.check_square(self.scale, "scale")
        self.fill_in(location=self.location or (0.0,) * size)
        if len(self.location) != size:
            detail = f"has length {len(self.location)}, but the scale is {size}×{size}"
            raise SpecError(f"{detail}; give one entry for each row", "location")

    def review(self, preparation: Preparation) -> None:
        size = len(self.scale)
        preparation.limits.enforce("max_dimension", size, "use a smaller matrix", "scale")
        preparation.make_room_for_factor(size, "scale", repair=bool(self.repair))
        self._factored.report(preparation, "scale")

    @memoized
    def _factored(self) -> Factored:
        return repaired_factor(np.array(self.scale), bool(self.repair), "scale")

    @property
    def domain(self) -> Domain:
        return Domain("real", len(self.scale))

    @prepared_method("ratio")
    def _by_ratio(self, preparation: Preparation) -> Sampler:
        """A multivariate normal variate over the root of one gamma variate."""
        factor = LinearMap(self._factored.factor)

        def fill(law: MultivariateT, source: Source, out: Matrix) -> None:
            factor.apply(normal_rows(source, factor.inputs), out)
            body, log_factor = gammas(source.role("df"), law.df / 2)
            out *= Gammas(np.sqrt(law.df / 2 / body), -0.5 * log_factor).values()[:, None]
            out += stacked(law.location).T

        return self.sampler(fill, 2 * factor.outputs + factor.cost + standard_gamma.COST)

    def moments(self) -> Moments:
        diagonal = np.diagonal(self.scale)
        if self.df <= 1:
            return Moments(math.nan * diagonal, math.nan * diagonal)
        inflation = self.df / (self.df - 2) if self.df > 2 else math.inf
        return Moments(np.array(self.location), np.where(diagonal, diagonal * inflation, 0.0))
