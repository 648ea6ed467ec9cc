"""What a `match` asks of a law, and by how much a law misses it."""

import math

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError, quote
from variates.distributions.base import Distribution
from variates.numerics.deferred import special
from variates.numerics.inverse import solve_each
from variates.numerics.tails import Tails
from variates.specs.fields import Positive, Real
from variates.specs.model import Model
from variates.specs.quantiles import Quantiles, points_of
from variates.specs.varying import Varying

TOLERANCE = 1e-9
_ROUNDING = 2.0**-48


class Match(Model):
    """What is known of a law. One parameter is solved for with each condition."""

    mean: Real | None = None
    """The mean."""
    sd: Positive | None = None
    """The standard deviation."""
    quantiles: Quantiles | None = None
    """Probabilities, each with the value below which that share of the law lies."""

    def _read_constants(self) -> None:
        for name, value in (("mean", self.mean), ("sd", self.sd)):
            if isinstance(value, Varying) and value.uses_variables:
                raise SpecError(
                    f"must be a number, not {quote(value)}, as a match is solved once; to vary by "
                    "row, give the law's own parameters as expressions",
                    name,
                )
        super()._read_constants()

    def check(self) -> None:
        if not self.count:
            raise SpecError('needs a mean, an sd or quantiles, as in {"mean": 10, "sd": 3}')

    @property
    def count(self) -> int:
        return (self.mean is not None) + (self.sd is not None) + len(self.quantiles or ())


class Conditions:
    """A `Match` as arrays: the quantiles in order, and then any mean and any sd."""

    def __init__(self, match: Match) -> None:
        self.p, self.x = map(np.array, points_of(match.quantiles or {}))
        self._tails, scores = Tails.of(self.p), special.ndtri(self.p)
        moments = {"mean": match.mean, "sd": match.sd}
        self._moments = {name: value for name, value in moments.items() if value is not None}
        self.names = [*(f"{p:g} quantile" for p in self.p), *self._moments]
        self.wanted = np.array([*self.x, *self._moments.values()], np.float64)
        self._is_sd = np.array([name == "sd" for name in self.names])
        self.places = self.wanted[~self._is_sd]
        """The values that are points of the law's range."""
        scores = np.append(scores, [0.0] * (match.mean is not None))
        span, width = (float(np.ptp(each)) if each.size else 0.0 for each in (self.places, scores))
        lone = float(np.abs(self.places).max(initial=0)) or 1.0
        self.spread = match.sd or span / max(width, 0.5) or lone
        """With `centre`, the sd and the mean of a normal law that roughly fits."""
        self.centre = float(np.mean(self.places - self.spread * scores)) if scores.size else 0.0

    def _moments_of(self, law: Distribution) -> list[float]:
        mean, variance = law.moments() if self._moments else (math.nan, math.nan)
        return [mean if name == "mean" else np.sqrt(variance) for name in self._moments]

    def found_in(self, law: Distribution) -> Floats:
        """A law's own values for what is `wanted`."""
        if law.inverts_directly or not self.p.size:
            x = law.invert(self._tails) if self.p.size else self.p
        else:
            x = solve_each(lambda x, _: law.tails(x).odds, self._tails.odds, law.support(), False)
        return np.array([*x, *self._moments_of(law)], np.float64)

    def _misses(self, law: Distribution, found: Floats) -> Floats:
        """Residuals, as ratios wherever that can be, which is linear in the log of a scale."""
        ratios = np.log1p((found - self.wanted) / self.wanted)
        ratios = np.where(ratios < -1, np.log(found / self.wanted), ratios)
        by_ratio = self._is_sd | ((law.support()[0] == 0) & (self.wanted != 0))
        return np.where(by_ratio, ratios, np.arcsinh((found - self.wanted) / self.spread))

    def misses_by_values(self, law: Distribution) -> Floats:
        """Residuals of the quantiles and moments.

        Each later quantile is judged by its gap from the last, which no shift changes.
        """
        misses = self._misses(law, found := self.found_in(law))
        misses[1 : self.p.size] = np.log(np.diff(found[: self.p.size]) / np.diff(self.x))
        return misses

    def misses_by_chances(self, law: Distribution) -> Floats:
        """Residuals of the cdf at the wanted quantiles, as normal scores, and of the moments.

        It needs no search for quantiles, but tells nothing where one is outside the support.
        """
        misses = self._misses(law, np.array([*self.x, *self._moments_of(law)], np.float64))
        misses[: self.p.size] = law.tails(self.x).normal - self._tails.normal
        return misses

    def errors(self, law: Distribution) -> Floats:
        """Each condition's error, as a multiple of what is allowed.

        The tolerance is a share of the value or of the spread, whichever is less, so that a large
        mean cannot blur a small spread. Only the floats' own rounding adds to it.
        """
        size = np.abs(self.wanted)
        allowed = TOLERANCE * np.where(size == 0, self.spread, np.minimum(size, self.spread))
        rounding = _ROUNDING * (size + self.spread * (law.support()[0] != 0))
        errors = np.abs(self.found_in(law) - self.wanted) / np.maximum(allowed, rounding)
        return np.where(np.isnan(errors), np.inf, errors)
