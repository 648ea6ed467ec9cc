"""Johnson's transformations of a normal variate: the unbounded one, and the bounded one."""

from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.interval import OnInterval, between
from variates.distributions.sampling import standard_normal
from variates.distributions.sampling.standard_gamma import Shape
from variates.distributions.standardised import ByQuantile
from variates.distributions.theory.quadrature import numerical_moments
from variates.distributions.univariate import ClosedForm
from variates.numerics import maths
from variates.numerics.incomplete import Shares
from variates.numerics.tails import Chances, Tails, Uniforms
from variates.specs.fields import Positive, Real
from variates.specs.listing import LawGroup, Listing


class JohnsonSU(ByQuantile):
    """A bell with any skew, and tails heavier than the normal's.

    X = location + scale sinh((Z - gamma) / delta).
    """

    type: Literal["johnson_su"] = "johnson_su"
    gamma: Real
    """The skew. A positive one leans to the left."""
    delta: Shape
    """The larger, the narrower and the nearer to normal."""
    location: Real = 0.0
    """The amount added after scaling."""
    scale: Positive = 1.0
    """The unit of spread."""

    listing = Listing(LawGroup.BELLS, scipy="johnsonsu(gamma, delta, location, scale)")
    examples = [{"gamma": 1, "delta": 2}]

    def standard_quantile(self, chance: Chances) -> Floats:
        return maths.sinh((chance.normal - self.gamma) / self.delta)

    def standard_tails(self, z: Floats) -> Tails:
        return standard_normal.tails(self.gamma + self.delta * np.arcsinh(z))

    def standard_log_pdf(self, z: Floats) -> Floats:
        log_bell = standard_normal.log_pdf(self.gamma + self.delta * np.arcsinh(z))
        return np.asarray(log_bell + np.log(self.delta) - np.log(np.hypot(1.0, z)))

    def standard_moments(self) -> tuple[float, float]:
        square, shift = self.delta**-2, self.gamma / self.delta
        mean = -np.exp(square / 2) * np.sinh(shift) if shift else 0.0
        return mean, np.expm1(square) * (np.exp(square) * np.cosh(2 * shift) + 1) / 2


class JohnsonSB(OnInterval, ClosedForm):
    """A value on a range, whose share of it has a normal logit.

    X = low + (high - low) / (1 + exp(-(Z - gamma) / delta)).
    """

    type: Literal["johnson_sb"] = "johnson_sb"
    gamma: Real
    """The skew. A positive one moves the mass towards `low`."""
    delta: Shape
    """The larger, the narrower. Below 0.71 there can be two peaks."""
    low: Real = 0.0
    """The least value."""
    high: Real = 1.0
    """The greatest value."""

    listing = Listing(LawGroup.BOUNDED, scipy="johnsonsb(gamma, delta, low, high - low)")
    examples = [{"gamma": 1, "delta": 2, "low": 1, "high": 4}]

    def _quantile(self, chance: Chances) -> Floats:
        odds = maths.exp((chance.normal - self.gamma) / self.delta)
        between.in_place(odds, 1.0, self.low, self.high)
        return odds

    def transform(self, u: Floats) -> None:
        u[:] = self._quantile(Uniforms(u))

    def invert(self, tails: Tails) -> Floats:
        return self._quantile(tails)

    def _normal(self, shares: Shares) -> Floats:
        return self.gamma + self.delta * (shares.log_p - shares.log_q)

    def share_tails(self, shares: Shares) -> Tails:
        return standard_normal.tails(self._normal(shares))

    def share_log_pdf(self, shares: Shares) -> Floats:
        log_stretch = np.log(self.delta) - shares.log_p - shares.log_q
        inside = standard_normal.log_pdf(self._normal(shares)) + log_stretch
        return np.where(log_stretch < np.inf, inside, -np.inf)

    def moments(self) -> Moments:
        """Measured from the end that the mass is near, where floats resolve it best."""
        shares = self.replaced({"gamma": abs(self.gamma), "low": 0.0, "high": 1.0})
        (mean, variance), width = numerical_moments(shares), self.high - self.low
        mean = self.low + width * mean if self.gamma > 0 else self.high - width * mean
        return Moments(mean, width * (width * variance))
