"""The Bernoulli and binomial laws."""

from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import INTEGER, Domain
from variates.core.memo import memoized
from variates.distributions.base import Moments
from variates.distributions.counting.finite import Finite
from variates.distributions.counting.panjer import Panjer
from variates.distributions.parametric import stacked
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import transformed_rejection
from variates.distributions.sampling.convolution import convolve, countable_terms
from variates.distributions.theory.atoms import Atoms, RowAtoms, atoms_of
from variates.jit.elementwise import elementwise
from variates.numerics import incomplete
from variates.numerics.incomplete import Shares
from variates.numerics.tails import Tails
from variates.specs.constraints import for_method
from variates.specs.fields import Natural, Probability
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import method, prepared_method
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

    listing = Listing(
        LawGroup.COUNTS, scipy="bernoulli(p)", numpy="binomial(1, p)", r="rbinom(n, 1, p)"
    )
    examples = [{"p": 0.2}]

    @property
    def domain(self) -> Domain:
        return INTEGER

    @memoized
    def atoms(self) -> Atoms | RowAtoms:
        return atoms_of(np.array([0.0, 1.0]), stacked((1 - self.p, self.p)))

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """1 if U > 1 - p."""
        return self.inverting(lambda law, u: _succeeds.in_place(u, law.p), 1.0, can_overflow=False)


class Binomial(Panjer):
    """The number of successes in a fixed number of trials.

    P(k) = C(trials, k) p^k (1 - p)^(trials - k), for up to 2^53 trials and any p, however small.
    """

    type: Literal["binomial"] = "binomial"
    trials: Natural
    """The number of trials."""
    p: Probability
    """The chance of success in each."""

    listing = Listing(
        LawGroup.COUNTS,
        scipy="binom(trials, p)",
        numpy="binomial(trials, p)",
        r="rbinom(n, trials, p)",
    )
    examples = [{"trials": 20, "p": 0.3}]
    fixed_under = {"convolution": ("trials",)}
    rules = (
        countable_terms("trials"),
        for_method(
            "convolution",
            lambda law: (law._rarer == 0) | (law._rarer >= _LEAST_CONVOLVED_CHANCE),
            f"cannot resolve a chance below {_LEAST_CONVOLVED_CHANCE:g}; use the default method",
        ),
        for_method(
            "transformed_rejection",
            lambda law: law.varies or law.trials * law._rarer >= transformed_rejection.LEAST_MEAN,
            f"needs {transformed_rejection.LEAST_MEAN:g} expected successes and failures; "
            "use inversion",
        ),
    )

    def choose_method(self) -> str:
        return "inversion" if self.has_short_table else "transformed_rejection"

    @property
    def _rarer(self) -> Any:
        return np.minimum(self.p, 1 - self.p)

    @method("transformed_rejection", cost=transformed_rejection.COST)
    def _by_transformed_rejection(self, source: Source, out: Floats) -> None:
        """Hörmann's BTRS, in O(1). The default where a table would be long, or parameters vary."""
        out[:] = transformed_rejection.binomials(source, 1.0 * self.trials, self.p, 1 - self.p)

    @method("convolution", cost=lambda law: law.trials + 1)
    def _by_convolution(self, source: Source, out: Floats) -> None:
        """Add one Bernoulli variate for each trial."""
        convolve(source, self.trials, _succeeds.in_place, out, self.p)

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def moments(self) -> Moments:
        return Moments(self.trials * self.p, self.trials * self.p * (1 - self.p))

    def support(self) -> tuple[float, float]:
        return 1.0 * self.trials * (self.p == 1), 1.0 * self.trials * (self.p > 0)

    def log_mass(self, k: Floats) -> Floats:
        return incomplete.log_binomial_masses(k, self.trials - k, Shares.of(self.p))

    def tails_at(self, k: Floats) -> Tails:
        return incomplete.beta_tails(k + 1, self.trials - k, Shares.of(self.p)).mirrored()
