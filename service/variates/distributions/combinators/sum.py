"""Sums of independent variates."""

import math
from typing import Annotated, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.errors import Path
from variates.core.memo import memoized
from variates.distributions.base import AnyDistribution, Distribution, Moments, Nature
from variates.distributions.combinators.base import (
    check_exact_integers,
    common_width,
    numeric_domain,
)
from variates.distributions.sampling import slots
from variates.distributions.sampling.convolution import MOST_TERMS, add_up
from variates.numerics.tails import Tails
from variates.specs.fields import SomeItems, whole
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.source import Source

_MOST_ROLES = 16


class Sum(Distribution):
    """The total of independent variates.

    The terms are different laws, or n copies of one. A sum of two or more has no cdf, so it can be
    truncated only by rejection. Integer terms that could total 2^53 are refused.
    """

    type: Literal["sum"] = "sum"
    terms: SomeItems[AnyDistribution] | None = None
    """The law of each term."""
    of: AnyDistribution | None = None
    """The law of every term: with `n`, in place of `terms`."""
    n: Annotated[int, whole(ge=1, le=MOST_TERMS)] | None = None
    """The number of terms."""

    alternatives = (("terms",), ("of", "n"))
    examples = [
        {"of": {"type": "discrete_uniform", "low": 1, "high": 6}, "n": 3},
        {"terms": [{"type": "normal"}, {"type": "exponential"}]},
    ]

    @property
    def _laws(self) -> tuple[Distribution, ...]:
        return (self.of,) if self.of else self.terms or ()

    @property
    def _copies(self) -> int:
        return self.n or 1

    def check(self) -> None:
        common_width(self._laws, "terms")
        for path, law in zip((path for path, _ in self.parts()), self._laws, strict=True):
            slots.require_numbers(law, *path)

    def prepare(self, preparation: Preparation) -> None:
        check_exact_integers(self)

    @memoized
    def domain(self) -> Domain:
        return numeric_domain(self._laws)

    def cost(self) -> float:
        return self._copies * sum(law.cost() + 1 for law in self._laws)

    @method("convolution")
    def _by_convolution(self, source: Source, out: Floats) -> None:
        """Draw each term by its own method, and add them in order."""
        # A role for each of a few simple terms is faster than children, but takes a Python loop.
        if (of := self.of) and (self._copies > _MOST_ROLES or any(of.parts())):
            add_up(
                source, self._copies, lambda *span: of.draw(source.role("of").children(*span)), out
            )
            return
        out[:] = 0.0
        for index, law in enumerate(self._laws * self._copies):
            out += law.draw(source.role("term", index))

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
        return "continuous" if "continuous" in natures else max(natures)

    # A single term is its own sum, and keeps its theory.

    @property
    def _single(self) -> bool:
        return self._copies * len(self._laws) == 1

    def lacks_cdf(self) -> Path | None:
        return slots.first_lacking_cdf(self) if self._single else ()

    @property
    def has_gaps(self) -> bool:
        return self._laws[0].has_gaps

    def log_pdf(self, x: Floats) -> Floats:
        return self._laws[0].log_pdf(x) if self._single else super().log_pdf(x)

    def tails(self, x: Floats) -> Tails:
        return self._laws[0].tails(x)

    def tails_cost(self) -> float:
        return self._laws[0].tails_cost()
