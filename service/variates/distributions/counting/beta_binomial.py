"""The beta-binomial law."""

from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.counting.summed import Summed
from variates.distributions.sampling import standard_gamma, transformed_rejection
from variates.distributions.sampling.standard_gamma import Shape, gammas
from variates.numerics import beta_binomial
from variates.numerics.tails import Tails
from variates.specs.fields import Natural
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source


class BetaBinomial(Summed):
    """The successes in trials that share one unknown chance: an overdispersed binomial count.

    P(k) = C(trials, k) B(k + alpha, trials - k + beta) / B(alpha, beta), for up to 2^53 trials and
    shapes from 1e-100 to 1e15.
    """

    type: Literal["beta_binomial"] = "beta_binomial"
    trials: Natural
    """The number of trials."""
    alpha: Shape
    """The weight towards success, in the beta law of the chance."""
    beta: Shape
    """The weight towards failure."""

    listing = Listing(LawGroup.COUNTS, scipy="betabinom(trials, alpha, beta)")
    examples = [{"trials": 12, "alpha": 0.7, "beta": 2}]
    mass_cost = 200.0

    def choose_method(self) -> str:
        return "inversion" if self.has_short_table else "beta_mixing"

    @property
    def tail_length(self) -> float:
        """Where the masses rise again at an end, this spans the whole support."""
        return 1 + self.trials / (self.alpha + self.beta)

    @method("beta_mixing", cost=2 * standard_gamma.COST + 2 * transformed_rejection.COST)
    def _by_beta_mixing(self, source: Source, out: Floats) -> None:
        """A binomial variate with a beta chance, in O(1). The default where a table is long."""
        x, y = gammas(source.role("alpha"), self.alpha), gammas(source.role("beta"), self.beta)
        odds = x.over(y).values()
        p, q = 1 / (1 + 1 / odds), 1 / (1 + odds)
        out[:] = transformed_rejection.binomials(source, 1.0 * self.trials, p, q)

    @property
    def sum_cost(self) -> float:
        return beta_binomial.tails_cost(self.trials)

    def moments(self) -> Moments:
        total = self.alpha + self.beta
        mean, inflation = self.trials * (self.alpha / total), (total + self.trials) / (total + 1)
        return Moments(mean, mean * (self.beta / total) * inflation)

    def support(self) -> tuple[Any, Any]:
        return 0.0, 1.0 * self.trials

    def log_mass(self, k: Floats) -> Floats:
        return beta_binomial.log_masses(k, self.trials - k, self.alpha, self.beta)

    def sum_tails(self, k: Floats) -> Tails:
        return beta_binomial.tails(k, np.maximum(self.trials - k, 1), self.alpha, self.beta)
