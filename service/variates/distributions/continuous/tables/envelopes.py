"""The two envelopes under which `density` proposes its points."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np

from variates.core.arrays import Floats, IntMatrix, Ints, Matrix
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Moments
from variates.distributions.sampling.trial_runs import trial_draws
from variates.expressions.envelope import density_envelope
from variates.expressions.formula import UserFunction
from variates.expressions.integral import Integral, integrate
from variates.expressions.search import (
    SEARCH_EVALUATIONS,
    check_non_negative,
    non_negative_at,
    search,
)
from variates.jit.compiler import kernel
from variates.numerics.probabilities import ChoiceTable, choose
from variates.specs.preparation import Preparation
from variates.streams.source import Source

ErrorsAt = Callable[..., AbstractContextManager[None]]
"""Makes errors point at a field of the spec."""

_ROUNDING = 1e-9
_NEGLIGIBLE_DENSITY = 1e-290  # below this, a value has lost digits to underflow
_LARGEST = float(np.finfo(np.float64).max)


@kernel
def _place(
    table: tuple[Matrix, IntMatrix], cells: Matrix, u: Floats, tests: Matrix, doubts: Ints
) -> int:
    """Turn uniforms into a point under the step that u chooses, and list those above its floor."""
    found = np.uint64(0)
    for i in range(u.size):
        cell = np.uint64(choose(table[0], table[1], 0, u[i]))
        left, right = cells[cell, 0], cells[cell, 1]
        u[i] = min(left + tests[0, i] * (right - left), right)
        tests[1, i] *= cells[cell, 2]
        doubts[found] = i
        found += np.uint64(tests[1, i] >= cells[cell, 3])
    return int(found)


class StepEnvelope:
    """A step function over an interval."""

    def __init__(self, pdf: UserFunction, low: float, high: float, errors_at: ErrorsAt) -> None:
        self._pdf, self._errors_at, self._ends = pdf, errors_at, (low, high)
        with errors_at():
            self._edges, self._heights, means = density_envelope(pdf, low, high)
        unit, widths = self._heights.max() or 1.0, np.diff(self._edges)
        areas = self._heights / unit * widths
        if not means[self._edges[1:] > np.nextafter(self._edges[:-1], np.inf)].any():
            means = np.zeros_like(means)  # it is positive at single points only
        self.acceptance = min(1.0, math.fsum(means / unit * widths) / (math.fsum(areas) or 1.0))
        ends = self._edges[:-1], self._edges[1:]
        bounds = pdf.over(*ends)
        floors = np.where(bounds.doubtful, 0.0, bounds.low)
        self._cells = np.stack([*ends, self._heights, floors], axis=1)
        self.attempt_cost = 6 + pdf.cost
        self._table = ChoiceTable(areas if self.acceptance else [1.0])

    @staticmethod
    def setup_cost(pdf: UserFunction) -> float:
        return 2 * SEARCH_EVALUATIONS * (pdf.cost + 1)

    def attempt(self, source: Source, out: Floats) -> None:
        source.fill(out)
        tests, doubts = np.empty((2, out.size)), np.empty(out.size, np.int64)
        source.fill(tests[0], 1)
        source.fill(tests[1], 2)
        table = self._table.cumulative, self._table.guide
        doubts = doubts[: _place(table, self._cells, out, tests, doubts)]
        with self._errors_at():
            out[doubts[tests[1, doubts] >= non_negative_at(self._pdf, out[doubts])]] = np.nan

    @memoized
    def integral(self) -> Integral | None:
        return integrate(self._pdf, self._edges)

    def log_pdf(self, x: Floats) -> Floats:
        total = self.integral.total if self.integral else math.nan
        values = np.maximum(self._pdf.at(np.clip(x, self._edges[0], self._edges[-1])), 0.0)
        return np.where(
            (self._ends[0] <= x) & (x <= self._ends[1]), np.log(values / total), -np.inf
        )

    def moments(self) -> Moments:
        if not self.integral:
            return Moments()
        nodes, weights = np.polynomial.legendre.leggauss(12)
        edges = self.integral.edges
        halves = np.diff(edges)[:, None] / 2
        x = edges[:-1, None] + halves * (1 + nodes)
        masses = np.exp(self.log_pdf(x)) * halves * weights
        mean = np.sum(masses * x) / masses.sum()
        return Moments(mean, np.sum(masses * (x - mean) ** 2))


class ProposalEnvelope:
    """A multiple of another law's density. It is searched for violations before any draw."""

    def __init__(
        self,
        pdf: UserFunction,
        proposal: Distribution,
        bound: float,
        errors_at: ErrorsAt,
        work: Preparation,
    ) -> None:
        self._pdf, self._proposal, self._bound, self._errors_at = pdf, proposal, bound, errors_at
        self._sampler = work.sampler_of(proposal)
        self.attempt_cost = self._sampler.cost + proposal.tails_cost + pdf.cost
        work.charge(SEARCH_EVALUATIONS * proposal.tails_cost / 4, "proposal")
        points = next(trial_draws(self._sampler, work))
        if np.isnan(proposal.log_pdf(points[:1])).any():
            detail = f"this {proposal.type} has no known density; propose from a law that has"
            raise SpecError(detail, "proposal")
        self.acceptance = float(self._chances(points).mean())
        if proposal.nature == "continuous":
            if not proposal.has_gaps:
                with errors_at("pdf"):
                    check_non_negative(pdf, points.min(), points.max())
            low, high = np.clip(proposal.support(), -_LARGEST, _LARGEST)
            search(low, high, self._suspicion, lambda x: self._ratios(x, pdf.at(x)))

    def _ratios(self, x: Floats, values: Floats) -> Floats:
        """pdf over the envelope, or a refusal if that is above 1 anywhere on the support."""
        log_density = self._proposal.log_pdf(x)
        ratios = np.exp(np.log(values) - log_density - math.log(self._bound))
        meaningful = (values > _NEGLIGIBLE_DENSITY) & (values < np.inf) & (log_density > -np.inf)
        if (over := meaningful & (ratios > 1 + _ROUNDING)).any():
            worst = np.where(over, ratios, 0).argmax()
            with self._errors_at("bound"):
                raise SpecError(
                    f"is too low: at x = {x[worst]:.10g}, pdf is "
                    f"{ratios[worst] * self._bound:.10g} times the proposal's density; raise it, "
                    "or use a proposal with heavier tails"
                )
        return ratios

    def _suspicion(self, left: Floats, right: Floats) -> Floats:
        ends = np.minimum(self._proposal.log_pdf(left), self._proposal.log_pdf(right))
        high = np.minimum(self._pdf.over(left, right).high, _LARGEST)
        return np.asarray(
            (high - (1 + _ROUNDING) * self._bound * np.exp(ends)) * np.minimum(right - left, 1.0)
        )

    def _chances(self, x: Floats) -> Floats:
        with self._errors_at("pdf"):
            values = non_negative_at(self._pdf, x)
        return np.nan_to_num(np.minimum(self._ratios(x, values), 1.0))

    def attempt(self, source: Source, out: Floats) -> None:
        self._sampler.fill(source.role("proposal"), out)
        out[source.uniforms() > self._chances(out)] = np.nan
