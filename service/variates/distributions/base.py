"""What every distribution offers: a sampler, and its theory."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import REAL, Domain
from variates.core.errors import Path, SpecError
from variates.core.memo import memoized
from variates.distributions.parametric import Parametric
from variates.distributions.registry import HOMES
from variates.distributions.sampler import Sampler
from variates.expressions.paper import denominator_of
from variates.numerics import units
from variates.numerics.inverse import (
    EVALUATIONS_WITHOUT_TABLE,
    SETUP_EVALUATIONS,
    TYPICAL_EVALUATIONS,
    Inverse,
    solve_each,
)
from variates.numerics.ranks import just_below
from variates.numerics.tails import Tails
from variates.specs.exports import Exports
from variates.specs.family import Family
from variates.specs.preparation import Preparation
from variates.streams.source import Source

DISTRIBUTIONS: Family["Distribution"] = Family(
    "Distribution", "distribution", "constant", exports=Exports("variates.distributions", HOMES)
)

Nature = Literal["continuous", "discrete", "mixed"]

_ROUNDING_SLACK = 2.0**-44
_HALF_SPACING = 1.01 * 2.0**-54  # of the floats just below 1, and a little for exp's own error
_NEGLIGIBLE_ODDS = 70.0


class Moments(NamedTuple):
    """Floats, or arrays for a vector's components. Infinite where they diverge, NaN if unknown."""

    mean: Any = math.nan
    variance: Any = math.nan


class AtomTerms(NamedTuple):
    numbers: Floats
    """Every value that has a chance of its own is a sum of whole multiples of these."""
    shift: float = 0.0
    """The size of what is added on the way to a draw, whose rounding error the draw keeps."""
    computed: bool = False
    """Whether the values come from arithmetic, and not straight from the spec."""

    @classmethod
    def of_denominator(cls, denominator: int) -> "AtomTerms":
        """For computed values that are multiples of 1 / `denominator`, or of no known unit if 0."""
        return cls(np.full(1, 1 / denominator if denominator else np.nan), computed=True)


class Distribution(Parametric):
    """A law of numbers, labels or vectors.

    A subclass that declares a `type` is registered. Its `@method` functions take `(source, out)`
    and write one item for each address. The theory below `lacks_cdf` is for scalar laws, and
    `support`, `tails` and `invert` must allow for parameters that are arrays.
    """

    is_drawn: ClassVar[bool] = True
    """False if it has no randomness of its own in a row, and so is no input of a sensitivity."""
    evaluations_by_row: ClassVar[int] = EVALUATIONS_WITHOUT_TABLE
    """How often `invert_rows` evaluates the cdf for one probability."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        super().__pydantic_init_subclass__(**kwargs)
        DISTRIBUTIONS.enrol(cls)

    @property
    def domain(self) -> Domain:
        """What a draw's floats stand for: reals, integers or labels, and a vector's width."""
        return REAL

    def check_can_nest(self) -> None:
        if not self.unresolved and self.opaque and self.domain.nesting:
            detail = "gives a list or an object, and so can stand only as a variable of a record"
            raise SpecError(f"{detail}; for one value from it, use formula")

    def prepare(self, preparation: Preparation) -> Sampler:
        """Check the limits, and build the sampler of the chosen method."""
        for place, each in self.expressions.items():
            preparation.limits.enforce("max_expression", len(each), "shorten it", *place)
        sampler: Sampler = super().prepare(preparation)
        return sampler

    def sampler(
        self,
        draw: Callable[..., None],
        cost: float,
        *,
        can_overflow: bool = True,
        uses_theory: bool = False,
    ) -> Sampler:
        """`draw` takes `(law, source, out)`, where `law` is this one with the rows' parameters.

        One that `uses_theory` of its parts, and not their samplers, gets theirs filled in too.
        """
        domain = self.domain._replace(nullable=True) if self.nullable else self.domain
        if not (self.expressions or (uses_theory and self.varies)):
            return Sampler(partial(draw, self), cost, domain, can_overflow or self.varies)
        laws = (part for _, part in self.walk()) if uses_theory else [self]
        cost += sum(each.expression.cost + 1 for law in laws for each in law.expressions.values())
        return Sampler(partial(self.fill_rows, draw, uses_theory), cost, domain)

    def inverting(
        self, transform: Callable[[Self, Floats], None], cost: float, can_overflow: bool = True
    ) -> Sampler:
        """The sampler in which `transform(law, u)` replaces each uniform by its quantile."""
        given = self.sampler(
            lambda law, _, u: transform(law, u), cost, can_overflow=can_overflow, uses_theory=True
        )

        def fill(source: Source, out: Floats) -> None:
            source.fill(out)
            given.fill(source, out)

        return replace(given, fill=fill, quantiles=given.fill)

    def invert_in_place(self, u: Floats) -> None:
        """Replace each uniform by its quantile."""
        u[:] = self.invert(Tails.of(u))

    def moments(self) -> Moments:
        """The mean and the variance. By default both are unknown."""
        return Moments()

    def support(self) -> tuple[float, float]:
        """The least and greatest values, of every component for a vector."""
        return -math.inf, math.inf

    @property
    def nature(self) -> Nature:
        """Whether it has a density, a mass function, or atoms beside a density."""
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
        """The log cdf and the log survival function, at any x, infinite ones included."""
        raise NotImplementedError

    def invert(self, tails: Tails) -> Floats:
        """The quantile function: the least x at which the cdf reaches each probability in (0, 1).

        The probabilities come as logs of both tails, so that neither end loses digits.
        """
        x = self.invert_rows(tails) if self.per_row else self.inverse.solve(tails.odds)
        return x if self.has_gaps else np.where(x == 5e-324, 0.0, x)  # it underflowed

    def invert_rows(self, tails: Tails) -> Floats:
        """`invert` where each probability has its own parameters."""
        ends, whole = self.support(), self.domain.kind != "real"
        return solve_each(lambda x, at: self.take(at).tails(x).odds, tails.odds, ends, whole)

    def invert_the_rest(self, x: Floats, tails: Tails) -> Floats:
        """Search for the quantiles that a quicker `invert_rows` left as NaN."""
        if (at := np.flatnonzero(np.isnan(x))).size:
            x[at] = Distribution.invert_rows(self.take(at), Tails(tails.lower[at], tails.upper[at]))
        return x

    @property
    def tails_cost(self) -> float:
        """The work of `tails` at one x, in uniforms that would take as long."""
        return 100.0

    @property
    def cdf_setup_cost(self) -> float:
        """The work of any tables that `tails` needs, as a sum's or a density's does."""
        return sum(law.cdf_setup_cost for law in self._parts_that_are_laws)

    @property
    def has_ready_cdf(self) -> bool:
        """Whether it has a cdf that needs no such table. Only then does a default rely on it."""
        return self.lacks_cdf() is None and not self.cdf_setup_cost

    @property
    def cdf_errors(self) -> Floats:
        """The absolute error of each tail, where cancellation or a table adds to its rounding."""
        return sum((law.cdf_errors for law in self._parts_that_are_laws), np.zeros(2))

    @property
    def _parts_that_are_laws(self) -> list["Distribution"]:
        return [part for _, part in self.parts() if isinstance(part, Distribution)]

    @property
    def inverts_directly(self) -> bool:
        """Whether `invert` is a formula, rather than a search."""
        return type(self).invert is not Distribution.invert

    @property
    def invert_cost(self) -> float:
        """The work of one quantile, in uniforms that would take as long."""
        search = self.evaluations_by_row if self.varies else TYPICAL_EVALUATIONS
        return self.tails_cost * (1 if self.inverts_directly else search)

    @property
    def inverse_setup_cost(self) -> float:
        """The work of the table from which a search for quantiles starts."""
        return 0.0 if self.inverts_directly else SETUP_EVALUATIONS * self.tails_cost

    def account_for_inverting(self, preparation: Preparation, *path: str | int) -> None:
        """Charge the set-up of the quantile function, before it is first used."""
        preparation.charge(self.cdf_setup_cost + self.inverse_setup_cost, *path)
        preparation.search_cost += 0.0 if self.inverts_directly else self.invert_cost

    def atom_terms(self) -> AtomTerms:
        """For a law that is not continuous, what its atoms are made of."""
        if self.nature == "continuous" or self.domain.kind == "integer":
            return AtomTerms(np.ones(int(self.nature != "continuous")))
        parts = [law.atom_terms() for law in self._parts_that_are_laws]
        if not parts:  # NaN is a multiple of no unit, so that such a law's draws are left alone
            return AtomTerms(np.full(1, np.nan))
        numbers, shifts, computed = zip(*parts, strict=True)
        return AtomTerms(np.concatenate(numbers), max(shifts), any(computed))

    @memoized
    def denominator(self) -> int:
        """On paper every draw is a multiple of 1 over this. It is 0 if none is known."""
        if self.domain.kind != "real":
            return 1
        return denominator_of(self.atom_terms().numbers) if self.nature == "discrete" else 0

    def blur(self, x: Floats) -> Floats:
        """How far from x an atom may lie that is at x on paper, as 3 × 0.1 is just past 0.3."""
        numbers, shift, computed = self.atom_terms()
        if not computed or units.add_exactly(numbers):
            return np.zeros(np.shape(x))
        error, unit = units.ROUNDING * (np.abs(x) + shift), units.common_unit(numbers)
        if self.nature != "discrete" or not units.are_multiples(numbers, unit):
            return np.asarray(error)
        spacing = unit[0] / unit[1]  # a long sum can be far out, but no other atom is this near
        return np.where(np.abs(x - np.rint(x / spacing) * spacing) <= error, spacing / 4, 0.0)

    def tails_before(self, x: Floats) -> Tails:
        """ln P(X < x) and ln P(X ≥ x)."""
        return self.tails(x if self.nature == "continuous" else just_below(x))

    def log_jump(self, x: Floats) -> Floats:
        """`log_pdf` for a discrete law, from its cdf. A mixed law has neither mass nor density."""
        jumps = self.tails_before(x).until(self.tails(x))
        return jumps if self.nature == "discrete" else np.full(x.shape, np.nan)

    @property
    def outruns_integers(self) -> bool:
        """Whether its `reach` may pass 2^53, by a chance that the law takes as negligible."""
        return False

    def reach(self) -> float:
        """A bound on the size of any draw that could occur in practice."""
        ends = np.array(self.support())
        if np.isinf(ends).any() and self.has_ready_cdf:
            ends = self.inverse.bisect(np.array([-_NEGLIGIBLE_ODDS, _NEGLIGIBLE_ODDS]))
        return float(np.abs(ends).max())

    @memoized
    def inverse(self) -> Inverse:
        """The root finder that inverts the cdf, for a law with no formula for its quantiles."""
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
        # A cdf that reaches p exactly, as a die's does 1/2, must not miss it by rounding error:
        # that of the logs, or that of p itself, which near 1 is a large share of 1 - p.
        of_logs = _ROUNDING_SLACK * np.maximum(1.0, np.abs(tails.odds))
        of_p = np.log1p(_HALF_SPACING / np.exp(tails.upper))
        return self.inverse.bisect(tails.odds - (of_logs + of_p) * self.has_gaps)


AnyDistribution = Annotated[Distribution, DISTRIBUTIONS]
"""A field that holds any distribution."""
