"""Laws of the wait for successes: geometric and negative binomial."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.counting.poisson import LARGEST_MEAN
from variates.distributions.counting.tabulated import Tabulated
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import standard_gamma, transformed_rejection
from variates.distributions.sampling.convolution import convolve, countable_terms
from variates.distributions.sampling.standard_gamma import Shape, gammas
from variates.distributions.univariate import Discrete
from variates.jit.elementwise import elementwise
from variates.numerics import incomplete
from variates.numerics.incomplete import Shares
from variates.numerics.maths.exponential import log, log1p, log_of_positive
from variates.numerics.tails import Tails
from variates.specs.constraints import Rule
from variates.specs.fields import NAME, real
from variates.specs.preparation import Preparation
from variates.specs.spec import method, prepared_method
from variates.streams.source import Source


@elementwise
def _failures(u: float, log_q: float, least: float) -> float:
    return least + max(np.ceil(log_of_positive(1.0 - u) / log_q) - 1.0, 0.0)


class Waiting(Discrete):
    """Independent trials, repeated until some number of them succeed."""

    p: Annotated[float, real(ge=1e-12, le=1)]
    """The chance of success in each trial."""
    counts: Annotated[Literal["trials", "failures"], NAME] = "trials"
    """Whether a draw counts every trial, or the failures alone."""

    @property
    def _wanted(self) -> float:
        """The number of successes."""
        return 1.0

    @property
    def _least(self) -> float:
        return self._wanted if self.counts == "trials" else 0.0

    def moments(self) -> Moments:
        failures = self._wanted * (1 - self.p) / self.p
        return Moments(self._least + failures, failures / self.p)

    def support(self) -> tuple[Any, Any]:
        return self._least, np.where(self.p < 1, math.inf, self._least)[()]


class Geometric(Waiting):
    """The wait for the first success.

    P(k trials) = (1 - p)^(k - 1) p. A p below 1e-12 is refused, since one uniform could not tell
    neighbouring counts apart.
    """

    type: Literal["geometric"] = "geometric"

    examples = [{"p": 0.3}, {"p": 0.3, "counts": "failures"}]

    def _transform(self, u: Floats) -> None:
        _failures.in_place(u, log1p(-self.p), self._least)

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """The trials are ceil(ln(1 - U) / ln(1 - p))."""
        return self.inverting(Geometric._transform, 1.0, can_overflow=False)

    def log_mass(self, k: Floats) -> Floats:
        return math.log(self.p) + np.where(k > self._least, (k - self._least) * log1p(-self.p), 0.0)

    def tails_at(self, k: Floats) -> Tails:
        return Tails.of_upper((k - self._least + 1) * log1p(-self.p))

    def invert(self, tails: Tails) -> Floats:
        return np.asarray(self._least + np.fmax(np.ceil(tails.upper / log1p(-self.p)) - 1, 0.0))


class NegativeBinomial(Waiting, Tabulated):
    """The wait for several successes, or an overdispersed count.

    P(k failures) = C(k + successes - 1, k) p^successes (1 - p)^k. A p below 1e-12 is refused, and
    so are parameters under which a draw could pass 1e15.
    """

    type: Literal["negative_binomial"] = "negative_binomial"
    successes: Shape
    """The successes to wait for. It may be fractional if failures are counted."""

    examples = [{"successes": 4, "p": 0.3}]
    fixed_under = {"convolution": ("successes",)}
    rules = (
        countable_terms("successes"),
        Rule(
            "successes",
            lambda law: law.counts != "trials" or law.successes % 1 == 0,
            'must be a whole number if trials are counted; set counts to "failures"',
        ),
        Rule(
            "p",
            lambda law: law.largest_draw <= LARGEST_MEAN,
            f"a draw could reach {{law.largest_draw:.3g}}, over the limit of {LARGEST_MEAN:g}; "
            "raise it",
        ),
    )

    def choose_method(self) -> str:
        return "inversion" if self.has_short_table else "gamma_poisson"

    @property
    def largest_draw(self) -> Any:
        return (self.successes + 12 * np.sqrt(self.successes) + 80) * (1 - self.p) / self.p

    @property
    def _wanted(self) -> float:
        return self.successes

    @property
    def tail_length(self) -> float:
        return 1 / self.p

    @method("gamma_poisson", cost=standard_gamma.COST + transformed_rejection.COST)
    def _by_gamma_poisson(self, source: Source, out: Floats) -> None:
        """A Poisson variate with a gamma mean, in O(1). The default where a table would be long."""
        means = gammas(source.role("mean"), self.successes).values() * ((1 - self.p) / self.p)
        np.add(transformed_rejection.poissons(source, means), self._least, out=out)

    @method("convolution", cost=lambda law: law.successes)
    def _by_convolution(self, source: Source, out: Floats) -> None:
        """Add one geometric variate for each success."""
        log_q, least = log1p(-self.p), float(self.counts == "trials")
        convolve(source, int(self.successes), _failures.in_place, out, log_q, least)

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def log_mass(self, k: Floats) -> Floats:
        failures = k - self._least
        masses = incomplete.log_binomial_masses(self.successes, failures, Shares.of(self.p))
        return masses + log(self.successes / (self.successes + failures))

    def tails_at(self, k: Floats) -> Tails:
        return incomplete.beta_tails(self.successes, k - self._least + 1, Shares.of(self.p))
