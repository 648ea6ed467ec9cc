"""The stable laws, by Chambers, Mallows and Stuck (1976).

The angle is measured from the end at which a wholly skewed law has its short tail, so that nothing
cancels there. Both forms are for beta ≥ 0, and take an angle in (0, π) and an exponential variate.
"""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Distribution, Moments
from variates.numerics import maths
from variates.specs.fields import Positive, Real, real
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.source import Source

_COARSE_SHIFT = 1e12


def _sine_and_cosine(alpha: Any) -> tuple[Any, Any]:
    """Of π alpha / 2, with all their digits near their zeros."""
    nearer = np.minimum(alpha, 2 - alpha)
    return maths.sin(math.pi / 2 * nearer), maths.sin(math.pi / 2 * (1 - alpha))


def _usual(angle: Floats, waits: Floats, alpha: Any, beta: Any) -> Floats:
    sine, cosine = _sine_and_cosine(alpha)
    a, b = sine * (1 - beta), cosine + np.divide(beta * sine * sine, cosine)
    part, rest, height = alpha * angle, (1 - alpha) * angle, maths.sin(angle)
    lead = (b * maths.sin(part) - a * maths.cos(part)) / height
    base = np.abs(a * maths.cos(rest) + b * maths.sin(rest)) / (waits * height)
    return np.asarray(lead * maths.exp((1 - alpha) / alpha * maths.log(base)))


def _at_one(angle: Floats, waits: Floats, beta: Any, scale: Any) -> Floats:
    lever, height = (1 - beta) + 2 / math.pi * beta * angle, maths.sin(angle)
    logs = maths.log(scale) - maths.log(waits * height / lever)
    return np.asarray(2 / math.pi * beta * logs - lever * maths.cos(angle) / height)


class Stable(Distribution):
    """The limiting law of sums of heavy-tailed variates, in the S1 parameterisation.

    ln E exp(itX) = it location - |scale t|^alpha (1 - i beta sign(t) w), where w is
    tan(π alpha / 2), or -2 ln|t| / π at alpha = 1. So a skewed law moves off to infinity as alpha
    nears 1, and is back at 1 itself. Alpha runs from 0.1, below which draws could overflow. It has
    no cdf here, so `truncated` draws it by rejection, and a copula cannot hold it.
    """

    type: Literal["stable"] = "stable"
    alpha: Annotated[float, real(ge=0.1, le=2)]
    """The tails' index. At 2 the law is normal with variance 2 scale²."""
    beta: Annotated[float, real(ge=-1, le=1)] = 0.0
    """The skew. At 1 only the right tail is heavy, and at -1 only the left."""
    location: Real = 0.0
    """The mean, which exists for alpha above 1."""
    scale: Positive = 1.0
    """The unit of spread."""

    listing = Listing(LawGroup.BELLS, scipy="levy_stable(alpha, beta, location, scale)")
    examples = [{"alpha": 1.5, "beta": 0.5}]

    def review(self, preparation: Preparation) -> None:
        if self.varies or self.alpha == 1:
            return
        sine, cosine = _sine_and_cosine(self.alpha)
        if abs(shift := self.beta * sine / cosine) > _COARSE_SHIFT:
            detail = f"so near 1, the skew moves the law by {shift:.3g} scales"
            preparation.warn(f"{detail}, and draws are coarsely rounded; use exactly 1", "alpha")

    @method("chambers_mallows_stuck", cost=20)
    def _by_chambers_mallows_stuck(self, source: Source, out: Floats) -> None:
        """A formula in one uniform angle and one exponential variate."""
        angle, waits = math.pi * source.uniforms(), -maths.log(source.uniforms(1))
        skew, is_one = np.abs(self.beta), np.equal(self.alpha, 1)
        if not is_one.all():
            out[:] = _usual(angle, waits, self.alpha, skew)
        if is_one.any():
            np.copyto(out, _at_one(angle, waits, skew, self.scale), where=is_one)
        out *= np.where(self.beta < 0, -self.scale, self.scale)
        out += self.location

    def support(self) -> tuple[Any, Any]:
        low = np.where((self.alpha < 1) & (self.beta == 1), self.location, -np.inf)
        high = np.where((self.alpha < 1) & (self.beta == -1), self.location, np.inf)
        return low[()], high[()]

    def moments(self) -> Moments:
        if self.alpha <= 1:
            return Moments()
        return Moments(self.location, 2 * self.scale * self.scale if self.alpha == 2 else math.inf)
