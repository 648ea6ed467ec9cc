"""Laws with extra zeros."""

from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.distributions.base import AnyDistribution, AtomTerms, Moments, Nature
from variates.distributions.combinators.base import Combinator
from variates.distributions.parameters import slots
from variates.distributions.sampler import Sampler
from variates.numerics.tails import LOG_HALF, Tails, log_difference
from variates.specs.fields import Probability
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source


class ZeroInflated(Combinator):
    """Another law with extra zeros, such as a count of claims or a day's rain.

    X is 0 with the chance p, and otherwise a draw of `of`, which may be 0 too.
    """

    type: Literal["zero_inflated"] = "zero_inflated"
    of: AnyDistribution
    """The law of the other draws."""
    p: Probability
    """The chance of an extra 0."""

    default_method = "composition"
    listing = Listing(LawGroup.COMBINED)
    examples = [{"of": {"type": "poisson", "mean": 2}, "p": 0.3}]

    def check(self) -> None:
        slots.require_scalar(self.of, "of")
        super().check()

    @property
    def domain(self) -> Domain:
        return self.of.domain

    @prepared_method("composition")
    def _by_composition(self, preparation: Preparation) -> Sampler:
        """One uniform decides, and where it is above p the other law draws by its own method."""
        inner = preparation.sampler_of(self.of)

        def fill(law: ZeroInflated, source: Source, out: Floats) -> None:
            others, out[:] = np.flatnonzero(source.uniforms() > law.p), 0.0
            if others.size:
                out[others] = inner.draw(source.take(others).role("of"))

        return self.sampler(fill, 3 + inner.cost)

    @property
    def tails_cost(self) -> float:
        return self.of.tails_cost + 50

    @property
    def nature(self) -> Nature:
        if np.all(self.p == 0) or self.of.nature == "discrete":
            return self.of.nature
        return "discrete" if np.all(self.p == 1) else "mixed"

    @property
    def has_gaps(self) -> bool:
        return True

    def atom_terms(self) -> AtomTerms:
        terms = super().atom_terms()
        only_zero = self.nature != "continuous" and not terms.numbers.size
        return AtomTerms(np.ones(1)) if only_zero else terms

    def moments(self) -> Moments:
        if self.p == 1:
            return Moments(0.0, 0.0)
        mean, variance = self.of.moments()
        between = self.p * mean * mean if self.p else 0.0
        return Moments((1 - self.p) * mean, (1 - self.p) * (variance + between))

    def support(self) -> tuple[Any, Any]:
        """Where p is an expression, it may be anything."""
        low, high = (np.where(self.p == 1, 0.0, end)[()] for end in self.of.support())
        zero = np.where(self.p == 0, np.nan, 0.0)
        return np.fmin(low, zero), np.fmax(high, zero)

    def reach(self) -> float:
        return self.of.reach()

    def _blend(self, zero_counts: Any, log_of_other: Any) -> Floats:
        rest = np.where(self.p == 1, -np.inf, np.log1p(-self.p) + log_of_other)
        return np.asarray(np.logaddexp(np.log(self.p * zero_counts), rest))

    def log_pdf(self, x: Floats) -> Floats:
        blended = self._blend(x == 0, self.of.log_pdf(x))
        return blended + (np.nan if self.nature == "mixed" else 0.0)

    def tails(self, x: Floats) -> Tails:
        lower, upper = self.of.tails(x)
        return Tails.of_smaller(self._blend(x >= 0, lower), self._blend(x < 0, upper))

    @property
    def inverts_directly(self) -> bool:
        return self.of.inverts_directly

    def invert(self, tails: Tails) -> Floats:
        if not self.inverts_directly:
            return super().invert(tails)
        zero, log_p = np.zeros(self.row_count), np.log(self.p)
        negative, positive = (
            tails.odds <= self.tails_before(zero).odds,
            tails.odds > self.tails(zero).odds,
        )
        lower = np.where(positive, log_difference(tails.lower, log_p), tails.lower)
        upper = np.where(negative, log_difference(tails.upper, log_p), tails.upper)
        logs = np.where(negative | positive, [lower, upper] - np.log1p(-self.p), LOG_HALF)
        return np.where(negative | positive, self.of.invert(Tails.of_smaller(*logs)), 0.0)
