"""The maximum of one template's likelihood."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import LimitError, Path, SpecError
from variates.distributions.base import Distribution
from variates.specs.free_numbers import Assignment, FreeNumber
from variates.studies.fitting.fitted import Allowance
from variates.studies.fitting.laws.evidence import Evidence
from variates.studies.fitting.laws.likelihood import cost_of, log_density, log_likelihood
from variates.studies.fitting.laws.starts import SHAPED_ENDS, Starter, numbers_of, straightened
from variates.studies.fitting.laws.templates import LawTemplate
from variates.studies.fitting.search import UNBOUNDED, Chart, Peak, Search, Unfittable

_FAR_FROM_ZERO = 1e3  # spreads
_AGREEMENT = 1e-8  # of the mean log-likelihood of the data, and of the points that stand for them
_CLIMBS, _CLIMBS_OF_A_MIXTURE = 4, 6
_NEAR_KINKS, _BEST_KINKS, _FEW_KINKS = 24, 4, 40
_SPIKE = 1e4


class Maximum(NamedTuple):
    values: dict[Path, float]
    """Of every number, the held ones included."""
    errors: Mapping[Path, Floats]
    """For those that have a standard error, the rows of R, where R Rᵀ is their covariance."""
    numbers: list[FreeNumber]
    """Those that were fitted, with their ranges."""
    limits: list[Path]
    """Those that ran to a limit."""
    log_likelihood: float
    summit: Peak | None
    """If it is a smooth one, whose coordinates would suit other data from the same law."""


class Maximiser:
    """Climbs on a few points that stand for the data, and then makes sure on the data."""

    def __init__(self, template: LawTemplate, evidence: Evidence, allowance: Allowance) -> None:
        self._template, self._given, self._allowance = template, evidence, allowance
        self._nodes = nodes = list(template.walk())
        self._stated = {node.at(name): x for node in nodes for name, x in node.held.items()}
        self._condenses = template.nature == "continuous"
        self._centre, self._evidence = 0.0, evidence
        rough = (evidence.fine if self._condenses else evidence).sketch
        if template.points and abs(rough.median) > _FAR_FROM_ZERO * rough.spread:
            self._centre, self._evidence = evidence.centred
        self._held = self._moved(self._stated, -self._centre)
        self._fine = self._evidence.fine if self._condenses else self._evidence
        self._is_exact = template.recipe.exact and evidence.is_complete and not template.held
        self._sketch = (self._evidence if self._is_exact else self._fine).sketch
        # The maximum does not depend on the size of the weights, but the search's steps would.
        self._size = min(max(evidence.total, 3.0), max(1e4, 3.0 * evidence.size))
        self._temper = self._size / evidence.total
        self._refusal: SpecError | None = None

    def _moved(self, values: Assignment, by: float) -> dict[Path, float]:
        points = self._template.points if by else ()
        return {path: x + by if path in points else x for path, x in values.items()}

    def _log_likelihood(self, values: Assignment, evidence: Evidence) -> float:
        try:
            law = self._template.law(values)
            self._allowance.charge(cost_of(law, evidence))
            return log_likelihood(law, evidence, self._template.nature)
        except LimitError:
            raise
        except (ArithmeticError, ValueError) as error:
            self._refusal = self._refusal or (error if isinstance(error, SpecError) else None)
            return -math.inf

    def _has_no_upper_tail(self, values: Assignment) -> bool:
        shaped = (node for node in self._nodes if node.name in SHAPED_ENDS and "shape" in node.free)
        return any(values[node.at("shape")] < -0.99 for node in shaped)

    def _search(self, evidence: Evidence) -> Search:
        def is_spike(values: Assignment) -> bool:
            if self._has_no_upper_tail(values):
                return True
            # With no limit to tend to, this law can only be closing on the least datum.
            if self._template.name == "generalized_extreme_value" and values["shape",] > 2:
                return True
            if self._template.nature == "discrete" or not (x := evidence.exact.x).size:
                return False
            gaps = np.diff(x, prepend=-np.inf, append=np.inf)
            gaps = np.minimum(np.minimum(gaps[1:], gaps[:-1]), self._sketch.width)
            heights = log_density(self._template.law(values), x, self._template.nature)
            return bool(
                (heights + np.log(gaps) > math.log(_SPIKE))[(x != 0) | self._condenses].any()
            )

        return Search(
            lambda values: self._temper * self._log_likelihood(values, evidence),
            self._size,
            max(1.0, abs(self._sketch.median) / self._sketch.spread),
            is_spike,
        )

    def _chart(self, start: Assignment) -> Chart:
        s = self._sketch
        numbers = numbers_of(self._template, s, {**start, **self._held}, self._evidence.extent)
        return Chart(straightened(self._template, numbers, s), self._held)

    def _kinks(self, values: Assignment) -> list[tuple[Path, Floats]]:
        """Each number that has a corner at every datum, with the data on its own law's scale."""

        def within(node: LawTemplate, x: Floats, mixed: bool) -> Iterator[tuple[Path, Floats]]:
            own = {name: values[node.at(name)] for name in (*node.free, *node.held)}
            ends = (node.recipe.floor, node.recipe.ceiling) if mixed else ()
            names = (*node.recipe.kinks(own), *ends)
            yield from ((node.at(name), x) for name in node.free if name in names)
            if node.name == "affine":
                x = np.sort((x - own["shift"]) / own["scale"])
            for part in node.parts:
                yield from within(part, x, mixed or bool(node.shares))

        return list(within(self._template, self._evidence.exact.x, False))

    def _over_kinks(self, search: Search, peak: Peak) -> Peak:
        """Try such numbers at the data near them, each time with the others fitted afresh."""
        chart, best, tried = peak.chart, peak, set()
        loose = Chart.values_at(chart, np.nan_to_num(peak.point, posinf=5.0, neginf=-5.0))
        values, at_data = {**chart.held, **loose}, False
        kinks = [(path, x) for path, x in self._kinks(peak.values) if x.size]
        while kinks:
            before = best
            for path, x in kinks:
                far = np.unique(np.geomspace(_NEAR_KINKS, max(x.size, _NEAR_KINKS), 10).astype(int))
                moves = np.concatenate([-far, np.arange(-_NEAR_KINKS, _NEAR_KINKS), far])
                near = x[
                    np.unique(np.clip(np.searchsorted(x, values[path]) + moves, 0, x.size - 1))
                ]
                heights = [search.log_likelihood({**values, path: each}) for each in near.tolist()]
                likeliest = near[np.argsort(-np.nan_to_num(heights, nan=-np.inf))[:_BEST_KINKS]]
                for each in (x if x.size <= _FEW_KINKS else np.r_[likeliest, x[[0, -1]]]).tolist():
                    held = {at: values[at] for at, _ in kinks} | {path: each}
                    if (key := tuple(held.values())) in tried:
                        continue
                    tried.add(key)
                    with suppress(Unfittable):
                        for found in search.peaks([(chart.holding(held), values)]):
                            # A smooth climb ends on a kink too, but with an error that is false.
                            if found.height > best.height + (1e-9 if at_data else -1e-6):
                                best, at_data = found, True
                if at_data:
                    finite = np.nan_to_num(best.point, posinf=5.0, neginf=-5.0)
                    values = {**best.chart.held, **best.chart.values_at(finite)}
            if best is before:
                break
        return best

    def _best_peak(self, starts: list[Assignment]) -> tuple[Peak, Search]:
        mixes = any(node.shares for node in self._nodes)
        first = self._evidence.coarse if self._condenses and not mixes else self._fine
        search, placed = self._search(first), [(self._chart(start), start) for start in starts]
        if mixes:  # many of its starts are as good as the same
            heights = [search.log_likelihood({**start, **self._held}) for start in starts]
            placed = list({round(h, 1): p for h, p in zip(heights, placed, strict=True)}.values())
        rough = search if first is self._fine else search.roughly(1e-3)
        if mixes and self._kinks({**starts[0], **self._held}):
            # Its likelihood jumps as an end passes a datum, so the ends wait for their own search.
            held = [path for path, _ in self._kinks({**starts[0], **self._held})]
            placed = [(c.holding({path: s[path] for path in held}), s) for c, s in placed]
        peaks = rough.peaks(placed, _CLIMBS_OF_A_MIXTURE if mixes else _CLIMBS)
        if not peaks:
            raise Unfittable(self._why_not(starts))
        if first is not self._fine:
            search, close = self._search(self._fine), peaks[0].height - 1 - 1e-4 * self._size
            peaks = self._climbed_again(search, [peak for peak in peaks if peak.height > close])
        return peaks[0], search

    def _climbed_again(self, search: Search, peaks: list[Peak]) -> list[Peak]:
        found = []
        for peak in peaks:
            with suppress(Unfittable):
                if math.isfinite(search.log_likelihood(peak.values)):
                    found.append(search.climb(peak.chart, peak.point, peak.spreads))
                else:
                    found += search.peaks([(peak.chart, peak.values)])
        if not found:
            raise Unfittable(UNBOUNDED)
        return sorted(found, key=lambda peak: -peak.height)

    def _why_not(self, starts: list[Assignment]) -> str:
        for start in starts:
            with suppress(ArithmeticError, ValueError):
                chart = self._chart(start)
                law = self._template.law({**chart.values_at(chart.point_of(start)), **self._held})
                return _cannot_hold(law, self._template, self._evidence, self._centre)
        known = f" ({self._refusal})" if self._refusal else ""
        least, most = self._given.fine.sketch.least, self._given.fine.sketch.greatest
        return f"cannot hold data from {least:.10g} to {most:.10g}{known}"

    def maximum(self) -> Maximum:
        """It raises `Unfittable` if there is none."""
        template, evidence = self._template, self._evidence
        starts = Starter(self._held, self._allowance).starts(template, self._sketch)
        count = len((chart := self._chart(starts[0])).paths)
        if count > 1 and evidence.size == 1 and template.nature != "discrete":
            raise Unfittable("the data are one value repeated, so its likelihood has no maximum")
        height = self._log_likelihood(starts[0], evidence) if self._is_exact else math.nan
        if math.isfinite(height):
            values, search = dict(starts[0]), self._search(self._fine)
            chart = chart.holding({path: values[path] for path, _ in self._kinks(values)})
            peak = search.climb(chart, chart.point_of(values, keep_ends=True))
        else:
            peak, search = self._best_peak(starts)
            if self._kinks(peak.values):
                peak = self._over_kinks(search := self._search(evidence), peak)
            height = self._log_likelihood(peak.values, evidence)
            if not abs(height - peak.height / self._temper) <= _AGREEMENT * evidence.total:
                peak = self._climbed_again(search := self._search(evidence), [peak])[0]
                height = peak.height / self._temper
            if self._has_no_upper_tail(peak.values):
                raise Unfittable(UNBOUNDED)
            values = peak.values
        values = self._moved(values, self._centre) | self._stated
        if self._centre:
            height = self._log_likelihood(values, self._given)
        if not math.isfinite(height):
            raise Unfittable(
                "its parameters need more digits than a float has; subtract a constant"
            )
        s = (self._given.fine if self._condenses else self._given).sketch
        edges = {n.at(name) for n in self._nodes for name in (n.recipe.floor, n.recipe.ceiling)}
        points = {path for node in self._nodes for path in node.points}
        ended = [path for path in peak.at_ends if path not in edges and path not in points]
        is_smooth = len(peak.chart.paths) == peak.spreads.shape[1] == count
        return Maximum(
            values,
            {path: row * math.sqrt(self._temper) for path, row in search.errors(peak).items()},
            numbers_of(template, s, values, self._given.extent),
            [*peak.stopped, *ended],
            height,
            peak if is_smooth and not (self._centre or edges.intersection(chart.paths)) else None,
        )

    def refitted(self, near: Maximum) -> Distribution:
        """The law at the maximum, found quickly for data that were drawn from the `near` law."""
        if self._is_exact:
            values = self._template.recipe.starts(self._sketch, {})[0]
            found: Assignment = {(name,): values[name] for name in self._template.free}
        else:
            search = self._search(self._evidence.coarse if self._condenses else self._fine)
            search, start = search.roughly(0.02), self._moved(near.values, -self._centre)
            if near.summit and not self._centre and (beside := search.beside(near.summit)):
                return self._template.law(beside)
            peaks = search.peaks([(self._chart(start), start)])
            found = peaks[0].values if peaks else self._moved(self.maximum().values, -self._centre)
        return self._template.law(self._moved(found, self._centre) | self._stated)


def _cannot_hold(
    law: Distribution, template: LawTemplate, evidence: Evidence, centre: float
) -> str:
    x = evidence.exact.x
    heights = log_density(law, x, template.nature)
    low, high = (float(end) + centre for end in law.support())
    what = "whole numbers" if law.domain.kind == "integer" else "values"
    within = f"its {what} run from {low:.10g} to {high:.10g}"
    if (outside := x[~np.isfinite(heights)]).size:
        value = float(outside[0]) + centre
        at_an_end = ", where its density is 0 or infinite" * (value in (low, high))
        return f"cannot hold the value {value:.10g}{at_an_end}: {within}"
    return f"cannot hold the censored or truncated values: {within}"
