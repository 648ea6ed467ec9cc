"""The beta law."""

import math
from typing import Literal

import numpy as np
from scipy import special

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.sampling import standard_gamma
from variates.distributions.sampling.standard_gamma import Shape, gammas
from variates.distributions.univariate import Univariate
from variates.jit.compiler import kernel
from variates.numerics import incomplete
from variates.numerics.incomplete import Shares
from variates.numerics.maths import exp
from variates.numerics.tails import Tails
from variates.specs.spec import method
from variates.streams.source import Source


@kernel
def _shares(x: Floats, y: Floats, out: Floats) -> None:
    for i in range(out.size):
        # The smaller share is the accurate one, and near 1 a draw has one rounding only.
        smaller = min(x[i], y[i]) / (x[i] + y[i])
        out[i] = smaller if x[i] < y[i] else 1.0 - smaller


@kernel
def _apply_factor(x: Floats, y: Floats, log_ratio: Floats) -> None:
    """Shrink whichever side has the smaller factor, so that the other never underflows."""
    for i in range(x.size):
        shrink = exp(-abs(log_ratio[i]))
        x[i] *= shrink if log_ratio[i] < 0.0 else 1.0
        y[i] *= 1.0 if log_ratio[i] < 0.0 else shrink


class Beta(Univariate):
    """A share between 0 and 1.

    The density is proportional to x^(alpha - 1) (1 - x)^(beta - 1). Shapes run from 1e-100 to 1e15.
    At tiny ones, draws round to exactly 0 or 1, in the right proportion.
    """

    type: Literal["beta"] = "beta"
    alpha: Shape
    """The weight towards 1."""
    beta: Shape
    """The weight towards 0."""

    default_method = "gamma_ratio"
    examples = [{"alpha": 2, "beta": 5}]

    @method("gamma_ratio", cost=2 * standard_gamma.COST)
    def _by_gamma_ratio(self, source: Source, out: Floats) -> None:
        """X / (X + Y) for gamma variates of shapes alpha and beta, held as logs when tiny."""
        x, y = gammas(source.role("alpha"), self.alpha), gammas(source.role("beta"), self.beta)
        log_ratio = x.log_factor - y.log_factor
        if not isinstance(log_ratio, float):
            _apply_factor(x.body, y.body, log_ratio)
        _shares(x.body, y.body, out)

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def moments(self) -> Moments:
        total = self.alpha + self.beta
        return Moments(self.alpha / total, self.alpha / total * (self.beta / total) / (total + 1))

    def support(self) -> tuple[float, float]:
        return 0.0, 1.0

    def log_pdf(self, x: Floats) -> Floats:
        shares = Shares.of(x)
        inside = incomplete.log_beta_kernel(self.alpha, self.beta, shares)
        at_zero = special.xlogy(self.alpha - 1, 0.0) + math.log(self.beta)
        at_one = special.xlogy(self.beta - 1, 0.0) + math.log(self.alpha)
        choices = [inside - shares.log_p - shares.log_q, at_zero, at_one]
        return np.asarray(np.select([(x > 0) & (x < 1), x == 0, x == 1], choices, -np.inf))

    def tails(self, x: Floats) -> Tails:
        return incomplete.beta_tails(self.alpha, self.beta, Shares.of(np.clip(x, 0.0, 1.0)))
