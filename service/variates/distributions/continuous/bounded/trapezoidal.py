"""The trapezoidal law."""

from typing import Any, Literal, NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.interval import OnInterval, between
from variates.distributions.univariate import ClosedForm
from variates.numerics.incomplete import Shares
from variates.numerics.tails import Tails
from variates.specs.constraints import ordered, within
from variates.specs.fields import Real
from variates.specs.listing import LawGroup, Listing


class _Profile(NamedTuple):
    """The shares of the width that rise, stay level and fall, seen from one end."""

    near: Any
    top: Any
    far: Any

    @property
    def area(self) -> Any:
        """At a height of 1."""
        return (1 + self.top) / 2

    def mirrored(self) -> "_Profile":
        return _Profile(self.far, self.top, self.near)

    def log_mass(self, distance: Floats) -> Floats:
        near, top, far = self
        falling = np.maximum(distance - near - top, 0.0)
        lost = np.where(far > 0, falling * (falling / far), 0.0) / 2
        rising = 2 * np.log(distance) - np.log(2 * near)
        inside = np.where(distance < near, rising, np.log(distance - near / 2 - lost))
        return np.asarray(inside - np.log(self.area))

    def distance(self, p: Floats, q: Floats) -> Floats:
        """Within which the mass is p: the sum of what it covers of each part."""
        near, top, far = self
        area = p * self.area
        covered = np.sqrt(2 * near * np.minimum(area, near / 2))
        area -= near / 2
        covered += np.clip(area, 0.0, top)
        area -= top
        height = np.sqrt(q * (2 * self.area / np.maximum(far, 1e-300)))
        return np.asarray(covered + np.maximum(area, 0.0) / (0.5 + 0.5 * height))


class Trapezoidal(OnInterval, ClosedForm):
    """A density that rises in a straight line, stays level, and falls in a straight line.

    Any of the three parts may have no width.
    """

    type: Literal["trapezoidal"] = "trapezoidal"
    low: Real
    """The least value."""
    top_low: Real
    """Where the level part starts."""
    top_high: Real
    """Where it ends."""
    high: Real
    """The greatest value."""

    listing = Listing(
        LawGroup.JUDGEMENT,
        scipy="trapezoid((top_low - low) / (high - low), "
        "(top_high - low) / (high - low), low, high - low)",
    )
    examples = [{"low": 0, "top_low": 1, "top_high": 3, "high": 5}]
    rules = (*within("top_low"), *within("top_high"), ordered("top_low", "top_high"))

    @property
    def _profile(self) -> _Profile:
        parts = self.top_low - self.low, self.top_high - self.top_low, self.high - self.top_high
        return _Profile(*(part / (self.high - self.low) for part in parts))

    def transform(self, u: Floats) -> None:
        share = self._profile.distance(u, 1.0 - u)
        np.minimum(self.low + (self.high - self.low) * share, self.high, out=u)

    def invert(self, tails: Tails) -> Floats:
        profile, p, q = self._profile, tails.p, tails.q
        before, after = profile.distance(p, q), profile.mirrored().distance(q, p)
        return between(before, after, self.low, self.high)

    def share_tails(self, shares: Shares) -> Tails:
        profile = self._profile
        return Tails.of_smaller(profile.log_mass(shares.p), profile.mirrored().log_mass(shares.q))

    def share_log_pdf(self, shares: Shares) -> Floats:
        near, _, far = profile = self._profile
        height = np.fmin(np.fmin(shares.p / near, shares.q / far), 1.0)
        return np.asarray(np.log(height / profile.area))

    def share_moments(self) -> tuple[float, float]:
        near, top, far = profile = self._profile
        masses = np.array([near / 2, top, far / 2]) / profile.area
        means = np.array([2 * near / 3, near + top / 2, 1 - 2 * far / 3])
        variances = np.square(profile) / [18, 12, 18]
        return (mean := masses @ means), masses @ (variances + (means - mean) ** 2)
