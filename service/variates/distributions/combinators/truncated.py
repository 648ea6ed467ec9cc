"""Laws that are conditioned on a range."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from variates.core.arrays import Bools, Floats
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import AnyDistribution, Moments
from variates.distributions.combinators.base import Derived, check_exact_integers
from variates.distributions.parameters import slots
from variates.distributions.parameters.redraws import UNIQUE_STAYS, holds_unique
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.trial_runs import accepted_share, trial_share
from variates.distributions.theory.quadrature import numerical_moments
from variates.numerics.tails import Tails
from variates.specs.constraints import ordered
from variates.specs.fields import Real
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.rejection import MAX_TRIALS, check_acceptance, fill_by_rejection
from variates.streams.rows import Rows
from variates.streams.source import Source

_COARSE = 1e-6
_NULL = -np.finfo(np.float64).max
_WORTH_REJECTING = 0.2718  # no round share, which rounding could put on either side
_TOO_COARSE = 1e-3


class _Window(NamedTuple):
    before: Tails
    """Just below the lower bound."""
    through: Tails
    """At the upper bound."""
    log_mass: Floats


class Truncated(Derived):
    """Another law, conditioned on lying between two bounds.

    The bounds are included, for discrete laws too. Inversion works in logs from the nearer end, so
    it reaches tails far beyond the smallest float. A range too narrow or remote for floats to
    resolve a thousandth of its mass is refused, and so is rejection at over 10^7 trials a draw.
    """

    type: Literal["truncated"] = "truncated"
    of: AnyDistribution
    """The law to truncate."""
    low: Real | None = None
    """The least value allowed."""
    high: Real | None = None
    """The greatest value allowed."""

    listing = Listing(LawGroup.COMBINED)
    examples = [
        Example("Normal between bounds", {"of": {"type": "normal"}, "low": -1, "high": 2}),
        Example("Poisson without zeros", {"of": {"type": "poisson", "mean": 3}, "low": 1}),
    ]
    rules = (ordered("low", "high"),)

    def choose_method(self) -> str:
        return "inversion" if self.of.has_ready_cdf else "rejection"

    def choose_fastest_method(self) -> str:
        """Where the range holds much of a simple law, a few cheap draws beat one inversion."""
        is_simple = self.of.has_ready_cdf and not (self.varies or any(self.of.parts()))
        if is_simple and self.of.nature == "continuous":
            low, high = np.exp(self.of.tails(np.array(self._stated)).lower)
            if high - low >= _WORTH_REJECTING:
                return "rejection"
        return self.choose_method()

    @property
    def _consults_cdf(self) -> bool:
        """Rejection does without a cdf that would first need a table."""
        return self.has_ready_cdf if self.method == "rejection" else self.lacks_cdf() is None

    def check(self) -> None:
        slots.require_scalar(self.of, "of")
        if holds_unique(self.of):
            raise SpecError(f"{UNIQUE_STAYS}; narrow its own low and high instead", "of")
        super().check()

    @memoized
    def _bounds(self) -> tuple[Any, Any]:
        """Moved out to take in any atom that is at a bound on paper, but was rounded past it."""
        low, high = self._stated
        if self.nature == "continuous":
            return low, high
        return low - np.nan_to_num(self.of.blur(low)), high + np.nan_to_num(self.of.blur(high))

    @property
    def _stated(self) -> tuple[Any, Any]:
        low, high = self.low, self.high
        return -math.inf if low is None else low, math.inf if high is None else high

    @property
    def _field(self) -> str:
        """The bound to blame for too little mass."""
        return "high" if self.low is None else "low"

    def _check_mass(self, where: Callable[[int], str] = lambda _: "") -> None:
        """Refuse a range that holds none of the law, or too little for inversion to resolve."""
        for row in np.flatnonzero(~(self._window.log_mass > -math.inf))[:1].tolist():
            low, high = (np.ravel(end)[0] for end in self.of.take(np.array([row])).support())
            detail = f"the range holds none of the law, which lies in [{low:.10g}, {high:.10g}]"
            if self.of.has_gaps and self.nature == "continuous":
                detail += ", or too little to resolve between its parts"
            raise self.refusal(f"{where(row)}{detail}; widen it", self._field)
        if self.method != "rejection" and self._resolution.max() > _TOO_COARSE:
            detail = f"{where(int(self._resolution.argmax()))}{self._how_coarse}"
            raise self.refusal(f"{detail}; widen it, or move it towards the centre", self._field)

    @property
    def _how_coarse(self) -> str:
        return f"floats resolve this range only to {min(1, self._resolution.max()):.1g} of its mass"

    def in_rows(self, rows: Rows, with_parts: bool) -> Self:
        law = super().in_rows(rows, with_parts)
        if with_parts:
            law._check_mass(lambda row: f"for {rows.place(row)}: ")
        return law

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        if self.varies or not self._consults_cdf:
            return
        preparation.charge(self.cdf_setup_cost)
        self._check_mass()
        if self.method != "rejection" and self._resolution[0] > _COARSE:
            preparation.warn(f"{self._how_coarse}, so draws are coarsely rounded", self._field)
        if self.method != "rejection" and math.isinf(self.of.support()[1]):
            check_exact_integers(self, preparation, self._field)

    @memoized
    def _window(self) -> _Window:
        low, high = (np.full(self.row_count, bound, np.float64) for bound in self._bounds)
        before, through = self.of.tails_before(low), self.of.tails(high)
        return _Window(before, through, before.until(through))

    @property
    def _resolution(self) -> Floats:
        """The error of the log of the nearer tail, as a share of the window's mass."""
        before, through, log_mass = self._window
        log_tail = np.minimum(through.lower, before.upper)
        rounding = 2.0**-52 * np.maximum(1.0, -log_tail) * np.exp(log_tail - log_mass)
        tabulated = self.of.cdf_errors.max() if self.cdf_setup_cost else 0.0
        return np.asarray(rounding + np.exp(np.log(tabulated) - log_mass))

    def _holds(self, values: Floats) -> Bools:
        return np.asarray(~((values < self._bounds[0]) | (values > self._bounds[1])))

    @prepared_method("inversion", reproducible="rounding")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """The law's quantile function, at a uniform squeezed between the bounds' probabilities."""
        return super()._by_inversion(preparation)

    def _acceptance(self, inner: Sampler, preparation: Preparation) -> float:
        if self.has_ready_cdf:
            rate = math.exp(self._window.log_mass[0])
            with preparation.only_for_drawing():
                check_acceptance(rate, "use inversion", "method")
            return max(rate, 1 / MAX_TRIALS)
        share = trial_share(inner, self._holds, preparation)

        def holds(trial: Source) -> Bools:
            return self._holds(inner.draw(trial))

        return accepted_share(
            share, holds, inner.cost + 2, preparation, "widen the range", self._field
        )

    @prepared_method("rejection")
    def _by_rejection(self, preparation: Preparation) -> Sampler:
        """Draw until a value lies in range. The default for a law with no formula for its cdf.

        Where parameters vary, a row that has none in range after 10^6 attempts is an error.
        """
        inner = preparation.sampler_of(self.of)
        trials = None if self.varies else 1 / self._acceptance(inner, preparation)

        def attempt(trial: Source, values: Floats, low: Any, high: Any) -> None:
            inner.fill(trial, values)
            if inner.domain.nullable:  # NaN would be taken for a rejection
                values[np.isnan(values)] = _NULL
            values[((values < low) | (values > high)) & (values != _NULL)] = np.nan

        def fill(law: Truncated, source: Source, out: Floats) -> None:
            with law.errors_at(law._field):
                fill_by_rejection(source.role("of"), out, attempt, trials, *law._bounds)
            if inner.domain.nullable:
                out[out == _NULL] = np.nan
            np.clip(out, *law._stated, out=out)

        return self.sampler(fill, (inner.cost + 2) * (trials or 1))

    @property
    def tails_cost(self) -> float:
        return self.of.tails_cost + 100

    @property
    def cdf_errors(self) -> Floats:
        """Each tail is a difference from the part's tail at that bound."""
        before, through, log_mass = self._window
        logs = np.concatenate([before.smaller, through.smaller])
        rounding = np.nan_to_num(2.0**-50 * np.maximum(1.0, -logs) * np.exp(logs - log_mass))
        return np.asarray(rounding + np.exp(np.log(self.of.cdf_errors) - log_mass))

    @property
    def cost_is_random(self) -> bool:
        return self.method == "rejection" and self.varies

    def moments(self) -> Moments:
        return numerical_moments(self) if self._consults_cdf else Moments()

    @memoized
    def _support(self) -> tuple[float, float]:
        (least, most), (low, high) = self.of.support(), self._bounds
        low, high = np.maximum(least, low), np.minimum(most, high)
        if self.domain.kind == "integer":
            return np.ceil(low), np.floor(high)
        if self.has_gaps and self._consults_cdf and not self.per_row:
            # Move each bound in to the nearest mass.
            before, through, _ = self._window
            odds = np.concatenate([np.nextafter(before.odds, np.inf), through.odds])
            first, last = self.of.inverse.bisect(odds).tolist()
            low = low if low == least else max(first, low)
            high = high if high == most else min(last, high)
        return low, high

    def support(self) -> tuple[float, float]:
        low, high = (np.clip(end, *self._stated) for end in self._support)
        return low, high

    def reach(self) -> float:
        own = super().reach()
        return own if self.has_ready_cdf else min(own, self.of.reach())

    def log_pdf(self, x: Floats) -> Floats:
        if self.lacks_cdf() is not None:
            return super().log_pdf(x)
        return np.where(self._holds(x), self.of.log_pdf(x) - self._window.log_mass, -np.inf)

    def tails(self, x: Floats) -> Tails:
        (before, through, log_mass), (low, high) = self._window, self._bounds
        at = self.of.tails(np.clip(x, low, high))
        tails = Tails.of_smaller(before.until(at) - log_mass, at.until(through) - log_mass)
        return tails.limited(x < self._stated[0], x >= self._stated[1])

    @property
    def inverts_directly(self) -> bool:
        return self.of.inverts_directly

    def invert(self, tails: Tails) -> Floats:
        if not self.inverts_directly:  # the part's own search table may not reach this far out
            return super().invert(tails)
        before, through, log_mass = self._window
        lower = np.logaddexp(before.lower, tails.lower + log_mass)
        upper = np.logaddexp(through.upper, tails.upper + log_mass)
        return np.clip(self.of.invert(Tails.of_smaller(lower, upper)), *self.support())
