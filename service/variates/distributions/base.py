"""What every distribution offers: filling an array, and its theory."""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import REAL, Domain
from variates.core.errors import Path
from variates.core.memo import memoized
from variates.numerics.inverse import SETUP_EVALUATIONS, TYPICAL_EVALUATIONS, Inverse
from variates.numerics.ranks import just_below
from variates.numerics.tails import Tails
from variates.specs.family import Family
from variates.specs.spec import Drawable
from variates.streams.source import Source

DISTRIBUTIONS: Family["Distribution"] = Family("Distribution", "distribution")

Nature = Literal["continuous", "discrete", "mixed"]

_ROUNDING_SLACK = 2.0**-44
_NEGLIGIBLE_ODDS = 70.0


class Moments(NamedTuple):
    """Floats, or arrays for a vector's components. Infinite where they diverge, NaN if unknown."""

    mean: Any = math.nan
    variance: Any = math.nan


class Distribution(Drawable):
    """A law of numbers, labels or vectors.

    A subclass that declares a `type` is registered. Its `@method` functions take `(source, out)`
    and write one item for each address. The theory below `lacks_cdf` is for scalar laws.
    """

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        super().__pydantic_init_subclass__(**kwargs)
        DISTRIBUTIONS.enrol(cls)

    @property
    def domain(self) -> Domain:
        return REAL

    @property
    def can_overflow(self) -> bool:
        """False only if `prepare` proves every draw finite, so that blocks need no check."""
        return True

    def fill(self, source: Source, out: Floats) -> None:
        self.algorithm(source, out)

    def draw(self, source: Source) -> Floats:
        """One item for each address."""
        out = np.empty((source.size, *self.domain.shape))
        self.fill(source, out)
        return out

    def moments(self) -> Moments:
        return Moments()

    def support(self) -> tuple[float, float]:
        """The least and greatest values, of every component for a vector."""
        return -math.inf, math.inf

    @property
    def nature(self) -> Nature:
        return "continuous"

    @property
    def has_gaps(self) -> bool:
        """Whether the cdf may be flat somewhere inside the support."""
        return self.nature != "continuous"

    def lacks_cdf(self) -> Path | None:
        """The path to the part that has no cdf (empty for this law itself), or None if all do."""
        return ()

    def log_pdf(self, x: Floats) -> Floats:
        """The log of the density, or of the mass if discrete, at any x. NaN if unknown."""
        return np.full(x.shape, np.nan)

    def tails(self, x: Floats) -> Tails:
        """The cdf and survival function, at any x, infinite ones included."""
        raise NotImplementedError

    def invert(self, tails: Tails) -> Floats:
        """The least x at which the cdf reaches each probability in (0, 1)."""
        x = self.inverse.solve(tails.odds)
        return x if self.has_gaps else np.where(x == 5e-324, 0.0, x)  # it underflowed

    def tails_cost(self) -> float:
        """The work of `tails` at one x, in uniforms that would take as long."""
        return 100.0

    @property
    def inverts_directly(self) -> bool:
        """Whether `invert` is a formula, rather than a search."""
        return False

    def invert_cost(self) -> float:
        return self.tails_cost() * (1 if self.inverts_directly else TYPICAL_EVALUATIONS)

    def inverse_setup_cost(self) -> float:
        return 0.0 if self.inverts_directly else SETUP_EVALUATIONS * self.tails_cost()

    def tails_before(self, x: Floats) -> Tails:
        """ln P(X < x) and ln P(X ≥ x)."""
        return self.tails(x if self.nature == "continuous" else just_below(x))

    def log_jump(self, x: Floats) -> Floats:
        """`log_pdf` for a discrete law, from its cdf. A mixed law has neither mass nor density."""
        jumps = self.tails_before(x).until(self.tails(x))
        return jumps if self.nature == "discrete" else np.full(x.shape, np.nan)

    def reach(self) -> float:
        """A bound on the size of any draw that could occur in practice."""
        ends = np.array(self.support())
        if np.isinf(ends).any() and self.lacks_cdf() is None:
            ends = self.inverse.bisect(np.array([-_NEGLIGIBLE_ODDS, _NEGLIGIBLE_ODDS]))
        return float(np.abs(ends).max())

    @memoized
    def inverse(self) -> Inverse:
        whole = self.domain.kind != "real"
        return Inverse(lambda x: self.tails(x).odds, *self.support(), whole)

    def quantile(self, p: Floats) -> Floats:
        """The quantile function on [0, 1], for a few probabilities."""
        low, high = self.support()
        inner = self._inner_quantile(Tails.of(np.where((p > 0) & (p < 1), p, 0.5)))
        return np.where(p == 0, low, np.where(p == 1, high, inner))

    def _inner_quantile(self, tails: Tails) -> Floats:
        if self.inverts_directly and not self.has_gaps:
            return self.invert(tails)
        # A cdf that reaches p exactly, as a die's does 1/2, must not miss it by rounding error.
        slack = _ROUNDING_SLACK * np.maximum(1.0, np.abs(tails.odds))
        return self.inverse.bisect(tails.odds - slack * self.has_gaps)


AnyDistribution = Annotated[Distribution, DISTRIBUTIONS]
"""A field that holds any distribution."""
