"""The data's own cdf, and how far a law is from it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.distributions.base import Distribution
from variates.results.fits import CdfPlot
from variates.studies.fitting.fitted import Allowance
from variates.studies.fitting.laws.evidence import Brackets, Evidence, Repeats
from variates.studies.fitting.laws.likelihood import is_circular_mixture

_PLOTTED = 200
_BRANCHES = 12
_RARELY = 1.7  # of Kolmogorov's statistic, which the right family seldom passes
_PLAINLY, _TALLEST = 0.02, 0.2
_MOST_SWEEPS, _SETTLED = 600, 1e-8


class Staircase(NamedTuple):
    """A cdf that rises to `heights[j]` within (`lows[j]`, `highs[j]`], and is flat between."""

    lows: Floats | None
    """None if each rise is at a point."""
    highs: Floats
    heights: Floats
    window: tuple[float, float]
    """It is conditional on a value in this range, beyond which nothing could be seen."""
    noise: Callable[[Ints], Floats | float]
    """At some steps, a gap from the true cdf that chance rarely makes."""

    def _fitted(self, law: Distribution, x: Floats) -> Floats:
        if is_circular_mixture(law):  # each component's own turn starts elsewhere
            least, most = law.support()
            turns = (
                2
                * math.pi
                * np.arange(-3 - (most - least) // math.pi, 4 + (most - least) // math.pi)
            )
            turns += 2 * math.pi * round((least - self.highs[0]) / (2 * math.pi))
            start = law.tails(self.highs[0] + turns).p.sum() - self.heights[0]
            return np.asarray(sum(law.tails(x + turn).p for turn in turns) - start)
        if self.window == (-math.inf, math.inf):
            return law.tails(x).p
        low, high = (law.tails(np.array([end])) for end in self.window)
        return np.exp(low.until(law.tails(np.clip(x, *self.window))) - low.until(high))

    def _sides(self, law: Distribution, at: Ints) -> tuple[Floats, Floats, Floats, Floats]:
        """The data's cdf and the law's, before and after some steps."""
        after = before = self._fitted(law, highs := self.highs[at])
        if self.lows is not None or law.nature != "continuous":
            lows = np.nextafter(highs, -np.inf) if self.lows is None else self.lows[at]
            before = self._fitted(law, lows)
        return np.where(at > 0, self.heights[at - 1], 0.0), before, self.heights[at], after

    def distance(self, law: Distribution, allowance: Allowance) -> float:
        """Kolmogorov's. Both cdfs rise, so a few points bound the gaps of all those between."""
        last, best = self.highs.size - 1, 0.0
        stride = _BRANCHES ** int(math.log(max(1.0, last / 40), _BRANCHES))
        starts = np.arange(0, last + 1, stride * _BRANCHES)
        while starts.size:
            at = np.minimum(starts[:, None] + stride * np.arange(_BRANCHES + 1), last)
            allowance.charge(at.size * law.tails_cost)
            sides = self._sides(law, at.ravel())
            below, before, above, after = (side.reshape(at.shape) for side in sides)
            best = max(best, np.abs(below - before).max(), np.abs(above - after).max())
            most = np.maximum(below[:, 1:] - after[:, :-1], before[:, 1:] - above[:, :-1])
            starts, stride = at[:, :-1][(most > best) & (stride > 1)], stride // _BRANCHES
        return float(best)

    @property
    def _spread_out(self) -> Ints:
        """Every step, or as many as are plotted, evenly in probability."""
        finite = np.isfinite(self.highs)
        if self.highs.size <= _PLOTTED:
            return np.flatnonzero(finite)
        at = np.searchsorted(self.heights, np.linspace(0, self.heights[-1], _PLOTTED))
        return np.unique(np.minimum(at, finite.sum() - 1))

    def rejects(self, law: Distribution) -> bool:
        """Whether the law is wrong beyond doubt, and by enough to matter."""
        below, before, above, after = self._sides(law, at := self._spread_out)
        gaps = np.maximum(np.abs(below - before), np.abs(above - after))
        if self.lows is None:  # a rounded value's step is as tall as all that it stands for
            outside = np.maximum(below - after, after - above)
            gaps = np.where(before == after, np.maximum(outside, gaps - _TALLEST), gaps)
        return bool((gaps > np.maximum(self.noise(at), _PLAINLY)).any())

    def plot(self, law: Distribution) -> CdfPlot:
        x, heights = self.highs[at := self._spread_out], self.heights[at]
        return CdfPlot(
            x=x.tolist(), empirical=heights.tolist(), fitted=self._fitted(law, x).tolist()
        )


def _weight_from(values: Repeats, x: Floats) -> Floats | float:
    """The weight of those at or above each x."""
    if not values.x.size:
        return 0.0
    return np.append(np.cumsum(values.weights[::-1])[::-1], 0.0)[np.searchsorted(values.x, x)]


def _product_limit(evidence: Evidence, window: tuple[float, float]) -> Staircase:
    """Kaplan and Meier's estimate, in which one that enters late is at risk only from then on."""
    (x, deaths), survivors = evidence.exact, evidence.censored.above
    at_risk = np.cumsum(deaths[::-1])[::-1] + _weight_from(survivors, x)
    at_risk = np.maximum(at_risk - _weight_from(evidence.windows.above, x), deaths)
    left = np.cumprod(1 - (hazards := deaths / at_risk))
    if survivors.x.size and survivors.x[-1] > x[-1]:  # it is known, and flat, as far as that
        x, left = np.append(x, survivors.x[-1]), np.append(left, left[-1])

    def noise(at: Ints) -> Floats:
        """From the variance of Nelson and Aalen's hazard, and never less than with full data."""
        variances = np.cumsum(hazards / at_risk) * np.append(1.0, left[: hazards.size - 1]) ** 2
        worst = np.maximum.accumulate(variances)[np.minimum(at, hazards.size - 1)]
        return np.asarray(_RARELY * np.sqrt(np.maximum(4 * worst, 1 / evidence.total)))

    return Staircase(None, x, 1 - left, window, noise)


def _turnbull(evidence: Evidence, window: tuple[float, float], allowance: Allowance) -> Staircase:
    """The self-consistent estimate, with Varadhan and Roland's extrapolation to hasten it."""
    x, weights = evidence.exact
    points, windows = (np.nextafter(x, -np.inf), x, weights), evidence.windows.as_brackets()
    seen = Brackets(*map(np.concatenate, zip(points, evidence.censored.as_brackets(), strict=True)))
    opening = np.unique(np.concatenate([seen.low, windows.high[windows.high < np.inf]]))
    closing = np.unique(np.concatenate([seen.high, windows.low[windows.low > -np.inf]]))
    # Mass can lie only where an opening is followed at once by a closing.
    following = np.append(closing, np.nan)[np.searchsorted(closing, opening, "right")]
    innermost = following <= np.append(opening[1:], np.inf)
    lows, highs = opening[innermost], following[innermost]
    size, unbounded = lows.size, max(0.0, evidence.total - evidence.windows.total)
    spans = [
        (np.searchsorted(lows, each.low), np.searchsorted(highs, each.high, "right"), each.weights)
        for each in (seen, windows)
    ]

    def sweep(masses: Floats) -> tuple[Floats, float]:
        """The next masses, and the log-likelihood of these."""
        allowance.charge(3e4 + 15 * (seen.low.size + size))
        sums, rates, logs = np.append(0.0, np.cumsum(masses)), [], []
        for first, stop, counts in spans:
            chances = np.maximum(sums[stop] - sums[first], 1e-15)
            opened, closed = (np.bincount(at, counts / chances, size + 1) for at in (first, stop))
            rates.append(np.maximum(np.cumsum(opened - closed)[:-1], 1e-300))
            logs.append(float(counts @ np.log(chances)))
        masses = masses * rates[0] / np.maximum(rates[1] + unbounded, 1e-9 * rates[0])
        return masses / masses.sum(), logs[0] - logs[1]

    masses = np.full(size, 1 / size)
    for _ in range(max(15, min(_MOST_SWEEPS, 10**7 // seen.low.size))):
        second, height = sweep(first := sweep(masses)[0])
        step, bend = first - masses, second - 2 * first + masses
        far = max(1.0, math.sqrt((step @ step) / (bend @ bend or 1.0)))
        leap = np.maximum(masses + 2 * far * step + far * far * bend, second / 100)
        third, higher = sweep(leap / leap.sum())
        before, masses = masses, third if higher >= height else second
        if np.abs(np.cumsum(masses - before)).max() < _SETTLED:
            break
    # With many intervals it converges as the cube root of the count, and not as the square root.
    noise = max(2 / math.sqrt(evidence.total), 1.2 * evidence.total ** (-1 / 3) * (size > 12))
    return Staircase(lows, highs, np.minimum(np.cumsum(masses), 1.0), window, lambda _: noise)


def staircase_of(evidence: Evidence, allowance: Allowance) -> Staircase:
    allowance.charge(30 * evidence.size)
    censored, windows = evidence.censored, evidence.windows.as_brackets()
    window = -math.inf, math.inf
    if windows.low.size and evidence.windows.total >= evidence.total * (1 - 1e-12):
        window = float(windows.low.min()), float(windows.high.max())
    shared = not windows.low.size or (windows.low.size == 1 and window != (-math.inf, math.inf))
    if shared and not censored.size:
        x, weights = evidence.exact
        heights, noise = np.cumsum(weights), _RARELY / math.sqrt(evidence.total)
        return Staircase(None, x, heights / heights[-1], window, lambda _: noise)
    one_sided = censored.size == censored.above.x.size and (windows.high == np.inf).all()
    if one_sided and evidence.exact.x.size:
        return _product_limit(evidence, window)
    return _turnbull(evidence, window, allowance)
