"""Sums of independent variates."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.errors import LimitError, Path
from variates.core.memo import memoized
from variates.distributions.base import AnyDistribution, AtomTerms, Distribution, Moments, Nature
from variates.distributions.combinators.base import (
    Combinator,
    check_exact_integers,
    common_width,
)
from variates.distributions.computed import budget, odds_table
from variates.distributions.computed.sums import tails_of_sum
from variates.distributions.parameters import slots
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.branches import common_domain
from variates.distributions.sampling.convolution import MOST_TERMS, add_up, add_up_each
from variates.numerics.tails import Tails
from variates.specs.constraints import Rule
from variates.specs.fields import SomeItems, whole
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.specs.varying import Context
from variates.streams.source import Source

_MOST_ROLES = 16
_MOST_CONVOLVED = 3


class Sum(Combinator):
    """The total of independent variates.

    The terms are different laws, or n copies of one. Integer terms that could total 2^53 are
    refused. Two or three fixed terms that have a cdf give one too, by quadrature, to about 1e-11
    and in tails down to 1e-20. More terms can be truncated only by rejection.
    """

    type: Literal["sum"] = "sum"
    terms: SomeItems[AnyDistribution] | None = None
    """The law of each term."""
    of: AnyDistribution | None = None
    """The law of every term: with `n`, in place of `terms`."""
    n: Annotated[int, whole(ge=0, le=MOST_TERMS)] | None = None
    """The number of terms. Inside a record it may vary, which makes a compound law, and be 0."""

    default_method = "convolution"
    alternatives = (("terms",), ("of", "n"))
    rules = (Rule("n", lambda law: law.per_row or law.n != 0, "must be at least 1, not 0"),)
    listing = Listing(LawGroup.COMBINED)
    examples = [
        Example("Three dice", {"of": {"type": "discrete_uniform", "low": 1, "high": 6}, "n": 3}),
        Example("Two different laws", {"terms": [{"type": "normal"}, {"type": "exponential"}]}),
    ]

    @property
    def _laws(self) -> tuple[Distribution, ...]:
        return (self.of,) if self.of else self.terms or ()

    @property
    def _copies(self) -> int:
        return 1 if self.n is None else self.n

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        is_free = context.has_free_positions and not self.of
        return super().resolved_fields(context._replace(has_free_positions=is_free))

    def check(self) -> None:
        common_width(self._laws, "terms")
        for path, law in zip((path for path, _ in self.parts()), self._laws, strict=True):
            slots.require_numbers(law, *path)
        super().check()

    def choose_inverting_method(self) -> str:
        """Atoms may be too many to list, and each term is inverted in any case."""
        return super().choose_inverting_method() if self._suits_a_table else "convolution"

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        check_exact_integers(self, preparation)

    @memoized
    def domain(self) -> Domain:
        return common_domain([law.domain for law in self._laws])

    @prepared_method("convolution")
    def _by_convolution(self, preparation: Preparation) -> Sampler:
        """Draw each term by its own method, and add them in order."""
        samplers = [preparation.sampler_of(law) for law in self._laws]
        each, first = sum(sampler.cost + 1 for sampler in samplers), samplers[0]

        limits = preparation.limits

        def compound(law: Any, source: Source, out: Floats) -> None:
            with law.errors_at("n"):
                if (
                    (rows := source.rows)
                    and rows.timed
                    and law.n.max(initial=0) > limits.max_points
                ):
                    raise LimitError(
                        f"for {rows.place(int(law.n.argmax()))}, {law.n.max():,.0f} terms is over "
                        f"the limit of {limits.max_points:,} (max_points); the model may explode, "
                        "so end it sooner, or draw the total from a law of its own"
                    )
                limits.enforce("max_draws", law.n.sum() * each, "use fewer terms")
            add_up_each(source.role("of"), law.n.astype(np.int64), first, out)

        def by_children(law: Sum, source: Source, out: Floats) -> None:
            terms = source.role("of")
            add_up(source, law._copies, lambda *span: first.draw(terms.children(*span)), out)

        def by_roles(law: Sum, source: Source, out: Floats) -> None:
            out[:] = 0.0
            for index, sampler in enumerate(samplers * law._copies):
                out += sampler.draw(source.role("term", index))

        if self.expressions:  # the record measures the cost, which depends on its other variables
            return self.sampler(compound, each)
        # A role for each of a few simple terms is faster than children, but takes a Python loop.
        many = self.of and (self._copies > _MOST_ROLES or any(self.of.parts()))
        return self.sampler(by_children if many else by_roles, self._copies * each)

    def atom_terms(self) -> AtomTerms:
        return super().atom_terms()._replace(computed=self.nature != "continuous")

    @property
    def cost_is_random(self) -> bool:
        return bool(self.expressions)

    def moments(self) -> Moments:
        parts = zip(*(law.moments() for law in self._laws), strict=True)
        return Moments(*(self._copies * sum(part) for part in parts))

    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(law.support() for law in self._laws), strict=True)
        return self._copies * sum(lows), self._copies * sum(highs)

    def reach(self) -> float:
        """By Hoeffding's inequality, where that beats adding the terms' own bounds."""
        each = sum(law.reach() for law in self._laws)
        likely = np.max(np.abs(self.moments().mean)) + 12 * math.sqrt(self._copies) * each
        return float(np.fmin(self._copies * each, likely))

    @memoized
    def nature(self) -> Nature:
        natures = {law.nature for law in self._laws}
        if self.expressions and natures != {"discrete"}:
            return "mixed"  # no terms make 0
        return "continuous" if "continuous" in natures else max(natures)

    # A single term is its own sum, and keeps its theory.

    @property
    def _single(self) -> bool:
        return not (self.expressions or self.per_row) and self._copies * len(self._laws) == 1

    def lacks_cdf(self) -> Path | None:
        few = not self.varies and self._copies * len(self._laws) <= _MOST_CONVOLVED
        return super().lacks_cdf() if self._single or few else ()

    @property
    def has_gaps(self) -> bool:
        return any(law.has_gaps for law in self._laws)

    def log_pdf(self, x: Floats) -> Floats:
        if self._single:
            return self._laws[0].log_pdf(x)
        listed = self.nature == "discrete" and self.lacks_cdf() is None
        return self.log_jump(x) if listed else super().log_pdf(x)

    @memoized
    def _tails(self) -> Callable[[Floats], Tails]:
        with self.errors_at():
            return self._laws[0].tails if self._single else tails_of_sum(self._laws * self._copies)

    def tails(self, x: Floats) -> Tails:
        return self._tails(x) if x.size else Tails(x, x)

    @property
    def tails_cost(self) -> float:
        return self._laws[0].tails_cost if self._single else odds_table.COST

    @property
    def cdf_setup_cost(self) -> float:
        return super().cdf_setup_cost + (0 if self._single else budget.TYPICAL_COST)

    @property
    def cdf_errors(self) -> Floats:
        return super().cdf_errors + (0 if self._single else budget.ERROR)
