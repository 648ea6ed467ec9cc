"""The Dirichlet law."""

from typing import Annotated, Literal

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.domain import Domain
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Moments
from variates.distributions.parametric import stacked
from variates.distributions.sampling import standard_gamma
from variates.distributions.sampling.standard_gamma import Shape, gammas
from variates.jit.compiler import kernel
from variates.numerics.maths import exp
from variates.specs.fields import SomeItems, or_vector
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source

_MOST_ROLES = 16


@kernel
def _lift(log_factors: Matrix) -> None:
    """Make each row's largest factor 1, so that its sum cannot underflow."""
    for row in range(len(log_factors)):
        top = log_factors[row, 0]
        for j in range(log_factors.shape[1]):
            top = max(top, log_factors[row, j])
        for j in range(log_factors.shape[1]):
            log_factors[row, j] -= top


@kernel
def _normalise(rows: Matrix) -> None:
    for row in range(len(rows)):
        total = 0.0
        for j in range(rows.shape[1]):
            total += rows[row, j]
        for j in range(rows.shape[1]):
            rows[row, j] /= total


class Dirichlet(Distribution):
    """A vector of shares that sum to 1.

    X(i) = G(i) / Σ G, for gamma variates of shapes alpha(i), from 1e-100 to 1e15. At tiny shapes
    one share rounds to 1 and the others to 0, in the right proportion.
    """

    type: Literal["dirichlet"] = "dirichlet"
    alpha: Annotated[SomeItems[Shape], or_vector(Shape)]
    """The weight of each share."""

    listing = Listing(LawGroup.VECTORS, scipy="dirichlet(alpha)", numpy="dirichlet(alpha)")
    examples = [{"alpha": [2, 3, 5]}]

    @memoized
    def _shapes(self) -> Floats:
        return stacked(self.alpha)

    @property
    def domain(self) -> Domain:
        return Domain("real", len(self.alpha))

    @method("gamma_ratio", cost=lambda law: 2 * standard_gamma.COST * len(law.alpha))
    def _by_gamma_ratio(self, source: Source, out: Matrix) -> None:
        """Gamma variates over their sum, held as logs when tiny."""
        log_factors, small = np.empty_like(out), self._shapes.min() < 1
        if len(self.alpha) <= _MOST_ROLES:  # a role for each is faster, but takes a Python loop
            for j, shape in enumerate(self.alpha):
                drawn = gammas(source.role("alpha", j), shape)
                out[:, j] = drawn.body
                if small:
                    log_factors[:, j] = drawn.log_factor
        else:
            shapes = np.broadcast_to(self._shapes.T, out.shape).flatten()
            drawn = gammas(source.children(0, len(self.alpha)), shapes)
            out.reshape(-1)[:], log_factors.reshape(-1)[:] = drawn
        if small:
            _lift(log_factors)
            out *= exp(log_factors)
        _normalise(out)

    def moments(self) -> Moments:
        total = self._shapes.sum()
        mean = self._shapes / total
        return Moments(mean, mean * (1 - mean) / (total + 1))

    def support(self) -> tuple[float, float]:
        return 0.0, 1.0
