"""The beta law."""

import math
from abc import abstractmethod
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.interval import OnInterval, between
from variates.distributions.sampling import standard_gamma
from variates.distributions.sampling.standard_gamma import Shape, gammas
from variates.jit.compiler import kernel
from variates.numerics import beta_inverse, incomplete
from variates.numerics.deferred import special
from variates.numerics.incomplete import Shares
from variates.numerics.maths import exp
from variates.numerics.tails import Tails
from variates.specs.fields import Real
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source


@kernel
def _apply_factor(x: Floats, y: Floats, log_ratio: Floats) -> None:
    """Shrink whichever side has the smaller factor, so that the other never underflows."""
    for i in range(x.size):
        shrink = exp(-abs(log_ratio[i]))
        x[i] *= shrink if log_ratio[i] < 0.0 else 1.0
        y[i] *= 1.0 if log_ratio[i] < 0.0 else shrink


class BetaFamily(OnInterval):
    """A beta law, however its parameters are named."""

    default_method = "gamma_ratio"
    evaluations_by_row = beta_inverse.TYPICAL_EVALUATIONS

    @property
    @abstractmethod
    def _shapes(self) -> tuple[Any, Any]: ...

    @method("gamma_ratio", cost=2 * standard_gamma.COST)
    def _by_gamma_ratio(self, source: Source, out: Floats) -> None:
        """X / (X + Y) for gamma variates of shapes alpha and beta, held as logs when tiny."""
        alpha, beta = self._shapes
        x, y = gammas(source.role("alpha"), alpha), gammas(source.role("beta"), beta)
        log_ratio = x.log_factor - y.log_factor
        if not isinstance(log_ratio, float):
            _apply_factor(x.body, y.body, log_ratio)
        out[:] = x.body
        between.in_place(out, y.body, *self.support())

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def share_moments(self) -> Moments:
        alpha, beta = self._shapes
        total = alpha + beta
        return Moments(alpha / total, alpha / total * (beta / total) / (total + 1))

    def share_log_pdf(self, shares: Shares) -> Floats:
        alpha, beta = self._shapes
        inside = incomplete.log_beta_kernel(alpha, beta, shares) - shares.log_p - shares.log_q
        at_low = special.xlogy(alpha - 1, 0.0) + math.log(beta)
        at_high = special.xlogy(beta - 1, 0.0) + math.log(alpha)
        return np.where(shares.p == 0, at_low, np.where(shares.q == 0, at_high, inside))

    def share_tails(self, shares: Shares) -> Tails:
        return incomplete.beta_tails(*self._shapes, shares)

    def invert_rows(self, tails: Tails) -> Floats:
        p, q, _, _ = beta_inverse.beta_odds(*self._shapes, tails).shares
        return self.invert_the_rest(between(p, q, *self.support()), tails)


class Beta(BetaFamily):
    """A share between 0 and 1, or of the way from `low` to `high`.

    The share's density is proportional to x^(alpha - 1) (1 - x)^(beta - 1). Shapes run from 1e-100
    to 1e15. At tiny ones, draws round to exactly an end, in the right proportion.
    """

    type: Literal["beta"] = "beta"
    alpha: Shape
    """The weight towards `high`."""
    beta: Shape
    """The weight towards `low`."""
    low: Real = 0.0
    """The least value."""
    high: Real = 1.0
    """The greatest value."""

    listing = Listing(
        LawGroup.BOUNDED,
        scipy="beta(alpha, beta, low, high - low)",
        numpy="low + (high - low) * beta(alpha, beta)",
        r="low + (high - low) * rbeta(n, alpha, beta)",
    )
    examples = [
        Example("From 0 to 1", {"alpha": 2, "beta": 5}),
        Example("Other bounds", {"alpha": 2, "beta": 3, "low": -1, "high": 4}),
    ]

    @property
    def _shapes(self) -> tuple[Any, Any]:
        return self.alpha, self.beta
