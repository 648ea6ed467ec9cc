"""Laws of the wait for successes: geometric and negative binomial."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.distributions.base import Moments
from variates.distributions.counting.panjer import Panjer
from variates.distributions.counting.poisson import LARGEST_MEAN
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
from variates.specs.constraints import Rule, for_method
from variates.specs.fields import NAME, real
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import method, prepared_method
from variates.specs.varying import Context
from variates.streams.source import Source


@elementwise
def geometric_quantile(u: float, log_q: float, least: float) -> float:
    """`least` plus the failures before a success, given the log of the chance of a failure."""
    return least + max(np.ceil(log_of_positive(1.0 - u) / log_q) - 1.0, 0.0)


LEAST_CHANCE = 1e-12
_POISSON_LIMIT = 2.0**-170  # a smaller dispersion changes no digit

Chance = Annotated[float, real(ge=LEAST_CHANCE, le=1)]
Counts = Annotated[Literal["trials", "failures"], NAME]


class Geometric(Discrete):
    """The wait for the first success.

    P(k trials) = (1 - p)^(k - 1) p. A p below 1e-12 is refused, since one uniform could not tell
    neighbouring counts apart.
    """

    type: Literal["geometric"] = "geometric"
    p: Chance
    """The chance of success in each trial."""
    counts: Counts = "trials"
    """Whether a draw counts every trial, or the failures alone."""

    listing = Listing(LawGroup.COUNTS, scipy="geom(p)", numpy="geometric(p)", r="1 + rgeom(n, p)")
    examples = [
        Example("Counting trials", {"p": 0.3}),
        Example("Counting failures", {"p": 0.3, "counts": "failures"}),
    ]

    @property
    def _least(self) -> float:
        return float(self.counts == "trials")

    def _transform(self, u: Floats) -> None:
        geometric_quantile.in_place(u, log1p(-self.p), self._least)

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """The trials are ceil(ln(1 - U) / ln(1 - p))."""
        return self.inverting(Geometric._transform, 1.0, can_overflow=False)

    def moments(self) -> Moments:
        failures = (1 - self.p) / self.p
        return Moments(self._least + failures, failures / self.p)

    def support(self) -> tuple[Any, Any]:
        return self._least, np.where(self.p < 1, math.inf, self._least)[()]

    def log_mass(self, k: Floats) -> Floats:
        return math.log(self.p) + np.where(k > self._least, (k - self._least) * log1p(-self.p), 0.0)

    def tails_at(self, k: Floats) -> Tails:
        return Tails.of_upper((k - self._least + 1) * log1p(-self.p))

    def invert(self, tails: Tails) -> Floats:
        return np.asarray(self._least + np.fmax(np.ceil(tails.upper / log1p(-self.p)) - 1, 0.0))


def _within_reach(field: str, remedy: str) -> Rule:
    return Rule(
        field,
        lambda law: getattr(law, field) is None or law.largest_draw <= LARGEST_MEAN,
        f"a draw could reach {{law.largest_draw:.3g}}, over the limit of {LARGEST_MEAN:g}; "
        f"{remedy}",
    )


class NegativeBinomial(Panjer):
    """The wait for several successes, or an overdispersed count.

    P(k failures) = C(k + successes - 1, k) p^successes (1 - p)^k. With `mean` and `dispersion`,
    successes = 1 / dispersion and p = 1 / (1 + mean dispersion). Parameters under which a draw
    could pass 1e15 are refused, and so is a given p below 1e-12.
    """

    type: Literal["negative_binomial"] = "negative_binomial"
    p: Chance | None = None
    """The chance of success in each trial."""
    counts: Counts = "trials"
    """Whether a draw counts every trial, or the failures alone, as it does with `mean`."""
    successes: Shape | None = None
    """The successes to wait for. It may be fractional if failures are counted."""
    mean: Annotated[float, real(ge=0, le=LARGEST_MEAN)] | None = None
    """The mean of a count from 0: with `dispersion`, in place of `successes` and `p`."""
    dispersion: Annotated[float, real(ge=0, le=1e100)] | None = None
    """The variance is mean + dispersion × mean², so 0 gives the Poisson law."""

    listing = Listing(
        LawGroup.COUNTS,
        scipy="nbinom(successes, p, loc=successes)",
        numpy="successes + negative_binomial(successes, p)",
        r="successes + rnbinom(n, successes, p)",
    )
    examples = [
        Example("Trials to a success count", {"successes": 4, "p": 0.3}),
        Example("By mean and dispersion", {"mean": 6, "dispersion": 0.5}),
    ]
    alternatives = (("successes", "p"), ("mean", "dispersion"))
    matched_alternative = 1
    fixed_under = {"convolution": ("successes",)}
    rules = (
        for_method(
            "convolution", lambda law: law.mean is None, "needs successes and p; use the default"
        ),
        countable_terms("successes"),
        Rule(
            "successes",
            lambda law: law.counts != "trials" or law.successes % 1 == 0,
            'must be a whole number if trials are counted; set counts to "failures"',
        ),
        _within_reach("p", "raise it"),
        _within_reach("mean", "lower it, or the dispersion"),
    )

    def finish(self, context: Context | None) -> None:
        if self.mean is not None:  # before a method is chosen, which depends on the range
            if self.counts == "trials" and "counts" in self.model_fields_set:
                raise SpecError("a count with a mean starts from 0; leave it out", "counts")
            self.fill_in(counts="failures")
        super().finish(context)

    def choose_method(self) -> str:
        return "inversion" if self.has_short_table else "gamma_poisson"

    @property
    def _wanted(self) -> Any:
        """The number of successes."""
        if self.dispersion is None:
            return self.successes
        return 1 / np.maximum(self.dispersion, _POISSON_LIMIT)

    @property
    def _odds(self) -> Any:
        """(1 - p) / p."""
        return self.mean / self._wanted if self.p is None else (1 - self.p) / self.p

    @property
    def _shares(self) -> Shares:
        if self.p is not None:
            return Shares.of(self.p)
        assert self.mean is not None
        odds = np.atleast_1d(self._odds)
        log_p = -log1p(odds)
        log_q = np.where(odds > 1, -log1p(1 / odds), log(self.mean) - log(self._wanted) + log_p)
        return Shares(1 / (1 + odds), odds / (1 + odds), log_p, log_q)

    @property
    def _least(self) -> Any:
        return self._wanted if self.counts == "trials" else 0.0

    @property
    def largest_draw(self) -> Any:
        return (self._wanted + 12 * np.sqrt(self._wanted) + 80) * self._odds

    @property
    def tail_length(self) -> float:
        return float(1 + self._odds) if self.p is None else 1 / self.p

    @method("gamma_poisson", cost=standard_gamma.COST + transformed_rejection.COST)
    def _by_gamma_poisson(self, source: Source, out: Floats) -> None:
        """A Poisson variate with a gamma mean, in O(1). The default where a table would be long."""
        means = gammas(source.role("mean"), self._wanted).values() * self._odds
        np.add(transformed_rejection.poissons(source, means), self._least, out=out)

    @method("convolution", cost=lambda law: law.successes)
    def _by_convolution(self, source: Source, out: Floats) -> None:
        """Add one geometric variate for each success."""
        assert self.p is not None
        log_q, least = log1p(-self.p), float(self.counts == "trials")
        convolve(source, int(self._wanted), geometric_quantile.in_place, out, log_q, least)

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def moments(self) -> Moments:
        if self.p is None:
            return Moments(self.mean, self.mean * (1 + self._odds))
        failures = self._wanted * (1 - self.p) / self.p
        return Moments(self._least + failures, failures / self.p)

    def support(self) -> tuple[Any, Any]:
        can_fail = self.mean if self.p is None else self.p < 1
        return self._least, np.where(np.asarray(can_fail), math.inf, self._least)[()]

    def log_mass(self, k: Floats) -> Floats:
        failures = k - self._least
        masses = incomplete.log_binomial_masses(self._wanted, failures, self._shares)
        return np.asarray(masses + log(self._wanted / (self._wanted + failures)))

    def tails_at(self, k: Floats) -> Tails:
        return incomplete.beta_tails(self._wanted, k - self._least + 1, self._shares)
