"""The triangular law."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.univariate import ClosedForm
from variates.jit.elementwise import elementwise
from variates.numerics.tails import Tails
from variates.specs.constraints import INTERVAL, for_method, within
from variates.specs.fields import Real
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source


@elementwise
def _quantile(u: float, low: float, high: float, rising: float, falling: float) -> float:
    """Each half is measured from its own end, where floats may be finest."""
    end, width, tail = (low, high - low, u) if u <= 0.5 else (high, low - high, 1.0 - u)
    near, far = (rising, falling) if u <= 0.5 else (falling, rising)
    root = math.sqrt(tail * near if tail <= near else (1.0 - tail) * far)
    return end + width * (root if tail <= near else (near + tail * far) / (1.0 + root))


class Triangular(ClosedForm):
    """A density that rises in a straight line to a peak, and falls in one.

    With c = (mode - low) / (high - low), X = low + (high - low) sqrt(c U) for U ≤ c, and likewise
    from the top. The mode may be at either end.
    """

    type: Literal["triangular"] = "triangular"
    low: Real
    """The least value."""
    mode: Real
    """The likeliest value."""
    high: Real
    """The greatest value."""

    listing = Listing(
        LawGroup.JUDGEMENT,
        scipy="triang((mode - low) / (high - low), low, high - low)",
        numpy="triangular(low, mode, high)",
    )
    examples = [{"low": 1, "mode": 2, "high": 5}]
    rules = (
        *INTERVAL,
        *within("mode"),
        for_method(
            "convolution",
            lambda law: law._is_symmetric(),
            "needs a symmetric law, with mode {law.middle:.16g}; use inversion",
        ),
    )

    @property
    def middle(self) -> float:
        return self.low + self._width / 2

    def _is_symmetric(self) -> Any:
        slack = 1e-12 * self._width + 2 * np.spacing(abs(self.middle))
        return abs(self.mode - self.middle) <= slack

    @property
    def _width(self) -> float:
        return self.high - self.low

    @property
    def _shares(self) -> tuple[float, float]:
        """Of the width, and of the mass, on each side of the mode."""
        return (self.mode - self.low) / self._width, (self.high - self.mode) / self._width

    def transform(self, u: Floats) -> None:
        _quantile.in_place(u, self.low, self.high, *self._shares)

    @method("convolution", cost=2)
    def _by_convolution(self, source: Source, out: Floats) -> None:
        """The mean of two uniforms. For a symmetric law only."""
        share = (source.uniforms() + source.uniforms(1)) / 2
        np.minimum(self.low + self._width * share, self.high, out=out)

    def moments(self) -> Moments:
        (rising, falling), width = self._shares, self._width
        return Moments(
            self.low + width / 3 * (1 + rising), width * width * (1 - rising * falling) / 18
        )

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def _distances(self, x: Floats) -> tuple[Floats, Floats]:
        return (x - self.low) / self._width, (self.high - x) / self._width

    def log_pdf(self, x: Floats) -> Floats:
        (before, after), (rising, falling) = self._distances(x), self._shares
        height = np.maximum(np.fmin(before / rising, after / falling), 0.0)
        return np.asarray(np.log(2 * height) - math.log(self._width))

    def tails(self, x: Floats) -> Tails:
        before, after = self._distances(np.clip(x, self.low, self.high))
        return Tails.of_smaller(
            _log_mass(before, *self._shares), _log_mass(after, *self._shares[::-1])
        )

    def invert(self, tails: Tails) -> Floats:
        tail, lower = np.exp(tails.smaller), tails.lower <= tails.upper
        near, far = (np.where(lower, a, b) for a, b in (self._shares, self._shares[::-1]))
        past_mode = (near + tail * far) / (1 + np.sqrt((1 - tail) * far))
        distance = self._width * np.where(tail <= near, np.sqrt(tail * near), past_mode)
        return np.asarray(np.where(lower, self.low + distance, self.high - distance))


def _log_mass(distance: Floats, near: float, far: float) -> Floats:
    """Within `distance` of one end, in forms that do not cancel."""
    beyond = distance - near
    before_mode = np.where(distance > 0, 2 * np.log(distance) - np.log(near), -np.inf)
    return np.where(beyond > 0, np.log(near + beyond * (2 - beyond / far)), before_mode)
