"""Laws that are conditioned on a range."""

import math
from typing import Literal, NamedTuple

import numpy as np

from variates.core.arrays import Bools, Floats
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import AnyDistribution, Moments
from variates.distributions.combinators.base import Derived, check_exact_integers
from variates.distributions.sampling import slots
from variates.distributions.sampling.quadrature import numerical_moments
from variates.distributions.sampling.trial_runs import trial_share
from variates.numerics.tails import Tails
from variates.specs.fields import Real
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.rejection import check_acceptance, fill_by_rejection
from variates.streams.source import Source

_FEWEST_TRIAL_HITS = 10
_COARSE = 1e-6
_TOO_COARSE = 1e-3


class _Window(NamedTuple):
    before: Tails
    """Just below the lower bound."""
    through: Tails
    """At the upper bound."""
    log_mass: float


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

    examples = [
        {"of": {"type": "normal"}, "low": -1, "high": 2},
        {"of": {"type": "poisson", "mean": 3}, "low": 1},
    ]

    def choose_method(self) -> str:
        return "inversion" if self.of.lacks_cdf() is None else "rejection"

    def check(self) -> None:
        slots.require_scalar(self.of, "of")
        if self._bounds[0] > self._bounds[1]:
            raise SpecError(f"must be at least low ({self.low:.16g}), not {self.high:.16g}", "high")
        super().check()

    @property
    def _bounds(self) -> tuple[float, float]:
        low, high = self.low, self.high
        return -math.inf if low is None else low, math.inf if high is None else high

    @property
    def _field(self) -> str:
        """The bound to blame for too little mass."""
        return "high" if self.low is None else "low"

    def prepare(self, preparation: Preparation) -> None:
        super().prepare(preparation)
        if self.lacks_cdf() is not None:
            share = trial_share(self.of, self._holds, preparation)
            rare = share.hits < _FEWEST_TRIAL_HITS
            rate = 2 * _FEWEST_TRIAL_HITS / share.draws if rare else share.estimate
            check_acceptance(rate, "widen the range", self._field, bound="under " * rare)
            self.settle(_acceptance=rate)
            return
        if not self._window.log_mass > -math.inf:
            low, high = self.of.support()
            detail = f"the range holds none of the law, which lies in [{low:.10g}, {high:.10g}]"
            if self.of.has_gaps and self.nature == "continuous":
                detail += ", or too little to resolve between its parts"
            raise SpecError(f"{detail}; widen it", self._field)
        if self.method == "rejection":
            check_acceptance(self._acceptance, "use inversion", "method")
        elif self._resolution > _COARSE:
            detail = f"floats resolve this range only to {min(1, self._resolution):.1g} of its mass"
            if self._resolution > _TOO_COARSE:
                raise SpecError(f"{detail}; widen it, or move it towards the centre", self._field)
            preparation.warn(f"{detail}, so draws are coarsely rounded", self._field)
        if self.method == "inversion" and math.isinf(self.of.support()[1]):
            check_exact_integers(self, self._field)

    @memoized
    def _window(self) -> _Window:
        low, high = np.array(self._bounds)[:, None]
        before, through = self.of.tails_before(low), self.of.tails(high)
        return _Window(before, through, float(before.until(through)[0]))

    @memoized
    def _acceptance(self) -> float:
        return math.exp(self._window.log_mass)

    @property
    def _resolution(self) -> float:
        """The rounding error of the log of the nearer tail, as a share of the window's mass."""
        before, through, log_mass = self._window
        log_tail = min(through.lower[0], before.upper[0])
        return float(2.0**-52 * max(1.0, -log_tail) * np.exp(log_tail - log_mass))

    def _holds(self, values: Floats) -> Bools:
        return ~((values < self._bounds[0]) | (values > self._bounds[1]))

    @method("inversion", reproducible="rounding")
    def _by_inversion(self, source: Source, out: Floats) -> None:
        """The law's quantile function, at a uniform squeezed between the bounds' probabilities."""
        super()._by_inversion(source, out)

    @method("rejection")
    def _by_rejection(self, source: Source, out: Floats) -> None:
        """Draw until a value lies in range. The default for a law that has no cdf."""

        def attempt(trial: Source, values: Floats) -> None:
            self.of.fill(trial, values)
            values[~self._holds(values)] = np.nan

        fill_by_rejection(source.role("of"), out, attempt, 1 / self._acceptance)

    def method_cost(self) -> float:
        return (self.of.cost() + 2) / self._acceptance

    def tails_cost(self) -> float:
        return self.of.tails_cost() + 100

    def moments(self) -> Moments:
        return numerical_moments(self) if self.lacks_cdf() is None else Moments()

    @memoized
    def _support(self) -> tuple[float, float]:
        (least, most), (low, high) = self.of.support(), self._bounds
        low, high = max(least, low), min(most, high)
        if self.domain.kind == "integer":
            return float(np.ceil(low)), float(np.floor(high))
        if self.has_gaps and self.lacks_cdf() is None:  # move each bound in to the nearest mass
            before, through, _ = self._window
            odds = np.concatenate([np.nextafter(before.odds, np.inf), through.odds])
            first, last = self.of.inverse.bisect(odds).tolist()
            low = low if low == least else max(first, low)
            high = high if high == most else min(last, high)
        return low, high

    def support(self) -> tuple[float, float]:
        return self._support

    def reach(self) -> float:
        own = super().reach()
        return own if self.lacks_cdf() is None else min(own, self.of.reach())

    def log_pdf(self, x: Floats) -> Floats:
        if self.lacks_cdf() is not None:
            return super().log_pdf(x)
        return np.where(self._holds(x), self.of.log_pdf(x) - self._window.log_mass, -np.inf)

    def tails(self, x: Floats) -> Tails:
        (before, through, log_mass), (low, high) = self._window, self._bounds
        at = self.of.tails(np.clip(x, low, high))
        tails = Tails.of_smaller(before.until(at) - log_mass, at.until(through) - log_mass)
        return tails.limited(x < low, x >= high)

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
