"""The Bernoulli and binomial laws."""

from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import INTEGER, Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Moments
from variates.distributions.counting.finite import Finite
from variates.distributions.counting.tabulated import Tabulated
from variates.distributions.sampling import transformed_rejection
from variates.distributions.sampling.atoms import Atoms
from variates.distributions.sampling.convolution import check_terms, convolve
from variates.jit.elementwise import elementwise
from variates.numerics import incomplete
from variates.numerics.incomplete import Shares
from variates.numerics.tails import Tails
from variates.specs.fields import Natural, Probability
from variates.specs.spec import method
from variates.streams.source import Source

_LEAST_CONVOLVED_CHANCE = 1e-12


@elementwise
def _succeeds(u: float, p: float) -> float:
    return 1.0 if 1.0 - u < p else 0.0


class Bernoulli(Finite):
    """One trial: 1 for a success, and 0 for a failure.

    P(1) = p, resolved to 2^-52.
    """

    type: Literal["bernoulli"] = "bernoulli"
    p: Probability
    """The chance of a 1."""

    examples = [{"p": 0.2}]

    @property
    def domain(self) -> Domain:
        return INTEGER

    @memoized
    def atoms(self) -> Atoms:
        return Atoms(np.array([0.0, 1.0]), np.array([1 - self.p, self.p]))

    @method("inversion")
    def _by_inversion(self, source: Source, out: Floats) -> None:
        """1 if U > 1 - p."""
        source.fill(out)
        _succeeds.in_place(out, self.p)


class Binomial(Tabulated):
    """The number of successes in a fixed number of trials.

    P(k) = C(trials, k) p^k (1 - p)^(trials - k), for up to 2^53 trials and any p, however small.
    """

    type: Literal["binomial"] = "binomial"
    trials: Natural
    """The number of trials."""
    p: Probability
    """The chance of success in each."""

    examples = [{"trials": 20, "p": 0.3}]

    def choose_method(self) -> str:
        return "inversion" if self.has_short_table else "transformed_rejection"

    def check(self) -> None:
        check_terms(self.method, self.trials, "trials")
        rarer = min(self.p, 1 - self.p)
        if self.method == "convolution" and 0 < rarer < _LEAST_CONVOLVED_CHANCE:
            detail = f"convolution cannot resolve a chance below {_LEAST_CONVOLVED_CHANCE:g}"
            raise SpecError(f"{detail}; use the default method", "method")
        least = transformed_rejection.LEAST_MEAN
        if self.method == "transformed_rejection" and self.trials * rarer < least:
            detail = f"transformed_rejection needs {least:g} expected successes and failures"
            raise SpecError(f"{detail}; use inversion", "method")

    @method("transformed_rejection")
    def _by_transformed_rejection(self, source: Source, out: Floats) -> None:
        """Hörmann's BTRS, in O(1). The default where a table would be long."""
        out[:] = transformed_rejection.binomials(source, float(self.trials), self.p, 1 - self.p)

    @method("convolution")
    def _by_convolution(self, source: Source, out: Floats) -> None:
        """Add one Bernoulli variate for each trial."""
        convolve(source, self.trials, lambda u: _succeeds.in_place(u, self.p), out)

    def method_cost(self) -> float:
        return self.trials + 1 if self.method == "convolution" else transformed_rejection.COST

    def tails_cost(self) -> float:
        return incomplete.COST

    def moments(self) -> Moments:
        return Moments(self.trials * self.p, self.trials * self.p * (1 - self.p))

    def support(self) -> tuple[float, float]:
        return float(self.trials * (self.p == 1)), float(self.trials * (self.p > 0))

    def log_mass(self, k: Floats) -> Floats:
        return incomplete.log_binomial_masses(k, self.trials - k, Shares.of(self.p))

    def tails_at(self, k: Floats) -> Tails:
        return incomplete.beta_tails(k + 1, self.trials - k, Shares.of(self.p)).mirrored()
