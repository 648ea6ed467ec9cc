"""Keelin's metalog law."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Moments
from variates.distributions.continuous.tables.metalog_curve import Curve
from variates.distributions.interval import between
from variates.distributions.theory.quadrature import numerical_moments
from variates.distributions.univariate import ClosedForm
from variates.numerics import maths
from variates.numerics.deferred import special
from variates.numerics.inverse import Inverse
from variates.numerics.tails import Tails, Uniforms
from variates.specs.constraints import INTERVAL
from variates.specs.fields import Real
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.quantiles import Quantiles, points_of

_MOST_TERMS = 16
_FIT_COST = 2e6
_AGREEMENT = 1e-9
_STEP = 1 / 16


class Metalog(ClosedForm):
    """A smooth law that passes exactly through 2 to 16 given quantiles.

    The quantile at y has one term for each: term j is a multiple of (y - ½)^floor((j - 1) / 2),
    times logit y when j mod 4 is 2 or 3. With one bound, the sum is the log of the distance from
    it, and with both, the logit of the share of the range. It is refused unless it increases
    everywhere.
    """

    type: Literal["metalog"] = "metalog"
    quantiles: Quantiles
    """The value at each probability, as in {"0.1": 35, "0.5": 50, "0.9": 75}."""
    low: Real | None = None
    """A bound below every value."""
    high: Real | None = None
    """A bound above every value."""

    fixed = ("quantiles", "low", "high")
    rules = INTERVAL
    listing = Listing(LawGroup.JUDGEMENT)
    examples = [
        Example("Three percentiles", {"quantiles": {"0.1": 35, "0.5": 50, "0.9": 75}}),
        Example(
            "Five, and a lower bound",
            {"quantiles": {"0.05": 2, "0.25": 6, "0.5": 10, "0.75": 16, "0.95": 33}, "low": 0},
        ),
    ]

    def check(self) -> None:
        _, values = points_of(self.quantiles)
        if not 2 <= len(values) <= _MOST_TERMS:
            detail = f"must have 2 to {_MOST_TERMS} entries, not {len(values)}"
            raise SpecError(f"{detail}; for more, use empirical", "quantiles")
        if self.low is not None and not self.low < values[0]:
            raise SpecError(f"must be below the least quantile ({values[0]:.16g})", "low")
        if self.high is not None and not self.high > values[-1]:
            raise SpecError(f"must be above the greatest quantile ({values[-1]:.16g})", "high")

    def review(self, preparation: Preparation) -> None:
        preparation.charge(_FIT_COST)
        remedy = "give fewer or more evenly spread quantiles, set bounds, or use empirical"
        probabilities, values = map(np.array, points_of(self.quantiles))
        fitted = self._curve.at(probabilities - 0.5, Tails.of(probabilities).odds)
        if not np.abs(fitted - self._to_curve(values)).max() <= _AGREEMENT:
            detail = "floats cannot hold a metalog through these quantiles"
            raise SpecError(f"{detail}; {remedy}", "quantiles")
        if (odds := self._curve.falls_at()) is not None:
            detail = f"the metalog through them falls near probability {special.expit(odds):.3g}"
            raise SpecError(f"{detail}, so it is not a law; {remedy}", "quantiles")
        super().review(preparation)

    def _unbounded(self, x: Floats) -> Floats:
        """x with its bounds sent to infinity."""
        if self.low is None and self.high is None:
            return x
        above = 0.0 if self.low is None else maths.log(np.maximum(x - self.low, 0.0))
        below = 0.0 if self.high is None else maths.log(np.maximum(self.high - x, 0.0))
        return np.asarray(above - below)

    @memoized
    def _units(self) -> tuple[float, float]:
        """The centre and the spread of the unbounded quantiles, which are the curve's 0 and 1."""
        values = self._unbounded(np.array(points_of(self.quantiles)[1]))
        return float(values[values.size // 2]), float(values[-1] - values[0])

    def _to_curve(self, x: Floats) -> Floats:
        return (self._unbounded(x) - self._units[0]) / self._units[1]

    def _from_curve(self, height: Floats) -> Floats:
        t = self._units[0] + self._units[1] * height
        if self.low is None:
            return t if self.high is None else self.high - maths.exp(-t)
        if self.high is None:
            return self.low + maths.exp(t)
        return between(maths.exp(t), 1.0, self.low, self.high)

    @memoized
    @np.errstate(all="ignore")
    def _curve(self) -> Curve:
        probabilities, values = points_of(self.quantiles)
        return Curve.through(probabilities, self._to_curve(np.array(values)).tolist())

    def transform(self, u: Floats) -> None:
        u[:] = self._from_curve(self._curve.at(u - 0.5, Uniforms(u).odds))

    def invert(self, tails: Tails) -> Floats:
        return self._from_curve(self._curve.at_odds(tails.odds))

    @memoized
    @np.errstate(all="ignore")
    def _ends(self) -> tuple[float, float]:
        """The curve itself is bounded where logit y has no weight, as for evenly spaced values."""
        odds = np.array([-np.inf, np.inf])
        heights = np.where(self._curve.tail_slopes == 0, self._curve.at_odds(odds), odds)
        low, high = self._from_curve(heights).tolist()
        return low, high

    def support(self) -> tuple[float, float]:
        return self._ends

    @memoized
    def _curve_inverse(self) -> Inverse:
        return Inverse(self._curve.at_odds, -math.inf, math.inf, whole=False)

    def _odds_at(self, x: Floats) -> Floats:
        inside = (self._ends[0] < x) & (x < self._ends[1])
        odds = np.where(x < self._ends[1], -np.inf, np.inf)
        odds[inside] = self._curve_inverse.solve(self._to_curve(x[inside]))
        return odds

    @property
    def tails_cost(self) -> float:
        return 1000.0

    def tails(self, x: Floats) -> Tails:
        return Tails.of_odds(self._odds_at(x))

    def log_pdf(self, x: Floats) -> Floats:
        odds = self._odds_at(x)
        log_slope = np.log(self._curve.slope(np.clip(odds, -700, 700))) + math.log(self._units[1])
        bounds = [bound for bound in (self.low, self.high) if bound is not None]
        stretch = np.log(sum(1 / np.abs(x - bound) for bound in bounds)) if bounds else 0.0
        inside = np.add(*Tails.of_odds(odds)) - log_slope + stretch
        return np.where(np.isfinite(odds), inside, -np.inf)

    def moments(self) -> Moments:
        """By the trapezoid rule in logit y, unless both bounds may make the quantile steep."""
        if self.low is not None and self.high is not None:
            return numerical_moments(self)
        side, bound = (1, self.low) if self.high is None else (-1, self.high)
        tails = Tails.of_odds(side * np.arange(-80, 80, _STEP))
        centre, spread = self._units
        distances, growth = spread * self._curve.at_odds(tails.odds), 0.0
        if bound is not None:  # the other tail is then a power law, whose terms are geometric
            centre, distances = bound, np.exp(side * (centre + distances))
            growth = spread * self._curve.tail_slopes[int(side > 0)]

        def moment(order: int, about: float) -> float:
            terms = _STEP * tails.p * tails.q * (distances - about) ** order
            rest = terms[-1] / np.expm1(_STEP * (1 - order * growth))
            return float(terms.sum() + rest) if order * growth < 1 else math.inf

        distance = moment(1, 0.0)
        return Moments(centre + side * distance, moment(2, distance))
