"""A law given by a formula for its density."""

import math
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import REAL, Domain
from variates.core.errors import Path, SpecError
from variates.core.memo import memoized
from variates.distributions.base import AnyDistribution, Moments, Nature
from variates.distributions.computed import budget, densities
from variates.distributions.continuous.tables.envelopes import ProposalEnvelope, StepEnvelope
from variates.distributions.parameters import slots
from variates.distributions.sampler import Sampler
from variates.distributions.univariate import Univariate
from variates.expressions.formula import FormulaText, UserFunction, read_formula
from variates.numerics.tails import Tails
from variates.specs.constraints import INTERVAL
from variates.specs.family import OneOf
from variates.specs.fields import Positive, Real
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation, table
from variates.specs.spec import prepared_method
from variates.streams.rejection import check_acceptance, fill_by_rejection
from variates.streams.source import Source


def _read_pdf(value: Any) -> UserFunction:
    pdf = read_formula(value, "x")
    return pdf if isinstance(pdf, UserFunction) else UserFunction(repr(pdf), "x")


class Density(Univariate):
    """Any law, from an expression in proportion to its density.

    On an interval the envelope comes from interval arithmetic, so it cannot miss a narrow peak. A
    density that is negative, undefined or unbounded there is refused with the place. With a
    proposal, pdf ≤ bound × its density must hold on its support, and a violation is an error.
    """

    type: Literal["density"] = "density"
    pdf: Annotated[str, OneOf(_read_pdf, FormulaText, Positive)]
    """An expression in x, at any scale."""
    low: Real | None = None
    """The interval's lower end."""
    high: Real | None = None
    """The interval's upper end."""
    proposal: AnyDistribution | None = None
    """A law to propose from: with `bound`, in place of `low` and `high`."""
    bound: Positive | None = None
    """A number with pdf ≤ bound × the proposal's density."""

    default_method = "rejection"
    rules = INTERVAL
    fixed = ("low", "high", "bound")
    alternatives = (("low", "high"), ("proposal", "bound"))
    listing = Listing(LawGroup.JUDGEMENT)
    examples = [
        Example("On an interval", {"pdf": "x^3 * (1 - x)^2", "low": 0, "high": 1}),
        Example(
            "With a proposal",
            {"pdf": "exp(-x^2/2)", "proposal": {"type": "exponential"}, "bound": 1.65},
        ),
    ]

    def check(self) -> None:
        if self.proposal:
            slots.require_scalar(self.proposal, "proposal")
            if self.proposal.varies:
                detail = "fixes an envelope, so it cannot vary from row to row; give it numbers"
                raise SpecError(detail, "proposal")
        if self.method in slots.INVERSIONS:
            slots.require_cdf(self, self.method, "use rejection")

    def review(self, preparation: Preparation) -> None:
        """A formula that rejection would refuse is refused under every method."""
        self._envelope(preparation)

    @property
    def _formula(self) -> UserFunction:
        assert isinstance(self.pdf, UserFunction)
        return self.pdf

    @memoized
    def _steps(self) -> StepEnvelope:
        """On an interval, the envelope whose cells also serve to integrate the density."""
        return StepEnvelope(self._formula, *self.support(), partial(self.errors_at, "pdf"))

    @property
    def domain(self) -> Domain:
        return self.proposal.domain if self.proposal else REAL

    @property
    def nature(self) -> Nature:
        return self.proposal.nature if self.proposal else "continuous"

    @table
    def _envelope(self, preparation: Preparation) -> StepEnvelope | ProposalEnvelope:
        preparation.charge(StepEnvelope.setup_cost(self._formula), "pdf")
        if self.proposal and self.bound:
            preparation.reproducible = "rounding"  # the test uses the proposal's density
            parts = self._formula, self.proposal, self.bound, self.errors_at
            envelope = ProposalEnvelope(*parts, preparation)
            check_acceptance(envelope.acceptance, "lower the bound, or match the proposal", "bound")
            return envelope
        if not self._steps.acceptance:
            raise SpecError("is 0 all over the interval; check low and high", "pdf")
        check_acceptance(self._steps.acceptance, "narrow the interval to its mass", "pdf")
        return self._steps

    @prepared_method("rejection")
    def _by_rejection(self, preparation: Preparation) -> Sampler:
        """Propose a point under the envelope, and keep it if it lies under the density.

        With a proposal, draws agree across CPUs to rounding error.
        """
        envelope = self._envelope(preparation)

        def fill(_law: Density, source: Source, out: Floats) -> None:
            fill_by_rejection(source, out, envelope.attempt, 1 / envelope.acceptance)

        return self.sampler(fill, envelope.attempt_cost / envelope.acceptance)

    def support(self) -> tuple[float, float]:
        if self.low is None or self.high is None:
            return self.proposal.support() if self.proposal else (-math.inf, math.inf)
        return self.low, self.high

    def reach(self) -> float:
        return self.proposal.reach() if self.proposal else super().reach()

    def moments(self) -> Moments:
        return Moments() if self.proposal else self._steps.moments()

    def log_pdf(self, x: Floats) -> Floats:
        return super().log_pdf(x) if self.proposal else self._steps.log_pdf(x)

    def lacks_cdf(self) -> Path | None:
        return slots.first_lacking_cdf(self)

    @property
    def has_gaps(self) -> bool:
        return True

    @memoized
    def _tails(self) -> Callable[[Floats], Tails]:
        with self.errors_at():
            if self.proposal:
                return densities.tails_on_support(self._formula, self.proposal)
            return densities.tails_on_interval(self._formula, self._steps.integral)

    def tails(self, x: Floats) -> Tails:
        return self._tails(x) if x.size else Tails(x, x)

    @property
    def tails_cost(self) -> float:
        return densities.tails_cost(self._formula)

    @property
    def cdf_setup_cost(self) -> float:
        return StepEnvelope.setup_cost(self._formula)

    @property
    def cdf_errors(self) -> Floats:
        return np.full(2, budget.ERROR)
