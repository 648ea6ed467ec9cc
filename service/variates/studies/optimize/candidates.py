"""Running one candidate: on the search's draws, or on fresh ones, to judge it."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from variates.core import meter
from variates.core.errors import Fault, errors_under
from variates.core.limits import Limits
from variates.drawing.samplings import Trace
from variates.results.replies import Estimates
from variates.studies.estimator import EstimateTally, Estimator
from variates.studies.optimize.terms import Linearised, MeasureSample, Term
from variates.studies.pools import Clusters
from variates.studies.requests import EstimateRequest
from variates.studies.statistics.regression import deviations_of
from variates.studies.study import SHORT_RUN
from variates.studies.tallied import Observations, Observed
from variates.studies.variants import Variant

_BYTES_OF_A_VALUE = 80.0
_COST_OF_A_TERM = 40.0

Known = dict[Term, Linearised]


def _with_points(terms: Iterable[Term]) -> set[str]:
    return {term.measure for term in terms if term.statistic != "mean"}


def values_held(variant: Variant, terms: Collection[Term]) -> float:
    """For each item, until its statistics are known."""
    listed = _with_points(terms)
    return sum(
        variant.values_each(n) if n in listed else 1 for n in {term.measure for term in terms}
    )


def cost_of(variant: Variant, terms: Collection[Term]) -> float:
    """The work for one item."""
    statistics = _COST_OF_A_TERM * (values_held(variant, terms) + len(terms))
    return variant.job.sampler.cost + variant.measured.cost + statistics


def make_room(variant: Variant, terms: Collection[Term], count: int) -> None:
    values, remedy = (
        count * values_held(variant, terms),
        "lower it; the choice is judged on four times as many",
    )
    variant.job.limits.enforce("max_quantile_values", values, remedy, "count")
    meter.reserve(_BYTES_OF_A_VALUE * values + variant.measured.memory)


def _joined(parts: list[Observed]) -> Observed:
    if len(parts) == 1:
        return parts[0]
    below, pools = (
        [p.b for p in parts if p.b is not None],
        [p.clusters for p in parts if p.clusters],
    )
    above = np.hstack([part.a for part in parts])
    return Observed(
        above, np.hstack(below) if below else None, Clusters.joined(pools) if pools else None
    )


def _statistics(variant: Variant, parts: list[Observations], terms: Collection[Term]) -> Known:
    known = {}
    for name in dict.fromkeys(term.measure for term in terms):
        controls = [
            deviations_of(np.hstack([part.controls[path] for part in parts]), mean)[0]
            for path, mean in variant.questions[name].controls.items()
        ]
        with errors_under("measures", name), np.errstate(all="ignore"):
            observed = _joined([part.measures[name] for part in parts])
            sample = MeasureSample(observed, controls, variant.grouping)
            for term in (term for term in terms if term.measure == name):
                meter.checkpoint()
                known[term] = sample.of(term)
    return known


def statistics_of(variant: Variant, terms: Collection[Term]) -> Known:
    """On all the items of its job."""
    job = variant.job
    job.enforce_cost(cost_of(variant, terms) - job.sampler.cost)
    make_room(variant, terms, job.count)
    observed = variant.observe(range(job.first, job.first + job.count), _with_points(terms))
    return _statistics(variant, [observed], terms)


class Verdict(NamedTuple):
    """A candidate on fresh draws."""

    known: Known
    estimates: Estimates | None = None
    warnings: tuple[Fault, ...] = ()


class Judge(Estimator):
    """An ordinary estimate, which keeps the values that some terms need."""

    def __init__(
        self,
        request: EstimateRequest,
        limits: Limits,
        terms: Collection[Term],
        traced: Trace | None,
    ) -> None:
        super().__init__(request, limits, traced)
        self._terms, self._parts = terms, list[Observations]()

    def _tally(self, items: range) -> EstimateTally:
        variant, used = self._variants[None], {term.measure for term in self._terms}
        observed = variant.observe(items, _with_points(self._terms))
        self._parts.append(observed._replace(measures={n: observed.measures[n] for n in used}))
        with np.errstate(all="ignore"):
            return EstimateTally({None: variant.summarise(observed)}, {})

    def verdict(self) -> Verdict:
        make_room(variant := self._variants[None], self._terms, self.job.count)
        for items in self.ranges(SHORT_RUN):
            self.add(self.perform(items))
        faults: list[Fault] = []

        def note(fault: Fault) -> Fault:
            faults.append(fault)
            return fault

        estimates = self.report(note)
        return Verdict(_statistics(variant, self._parts, self._terms), estimates, tuple(faults))
