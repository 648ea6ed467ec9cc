"""An estimate under way: the base spec and its scenarios, its limits, and when to stop."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice, product
from typing import Any, NamedTuple

import numpy as np

from variates.core import meter
from variates.core.errors import Fault, errors_under, quote
from variates.core.limits import Limits
from variates.drawing.samplings import Trace
from variates.results.replies import Estimates
from variates.studies import scenarios
from variates.studies.derivatives import Derivative
from variates.studies.fans import Fan
from variates.studies.misspellings import idle_entries
from variates.studies.plain_numbers import PlainNumbers
from variates.studies.quantile_widths import wide_quantile
from variates.studies.requests import EstimateRequest
from variates.studies.statistics.comoments import record_size
from variates.studies.statistics.tails import KEYS, cost_of_tails
from variates.studies.tallied import VariantTally
from variates.studies.tallying import Run, Tallying
from variates.studies.variants import Variant

_FIRST_TEST = 1024
_FEWEST_REPLICATES_TO_STOP_BY = 8
_MOST_NAMED = 10
_BYTES_OF_A_KEPT_VALUE = 32.0
_SLACK = 1.1  # so that a count that was let in is not refused for its luck
_STOPPED_IN_A_LULL = (
    "has a long tail, and may have met the tolerance only for want of its largest values, with too "
    "narrow an interval; cap it, or ask for quantiles"
)
_EXAMPLES = {
    "a long wait": {
        "process": {
            "type": "queue",
            "rate": 0.8,
            "service": {"type": "exponential"},
            "customers": 100,
        },
        "measures": {"over_five": "mean(wait > 5)", "wait": {"ratio": ["sum(wait)", "count"]}},
        "seed": 42,
    },
    "a tail": {
        "distribution": {"type": "normal"},
        "measures": {"beyond": "x > 2", "size": "abs(x)"},
        "quantiles": [0.5, 0.95],
        "seed": 42,
    },
    "a fan, under two scenarios": {
        "process": {"type": "geometric_brownian", "steps": 4},
        "measures": {"price": "x"},
        "scenarios": {"calm": {"volatility": 0.1}, "rising": {"drift": 0.1}},
        "quantiles": [0.05, 0.95],
        "seed": 42,
    },
    "five digits": {
        "distribution": {"type": "uniform"},
        "measures": {"area": {"mean": "exp(x)", "controls": [{"of": "x", "mean": 0.5}]}},
        "sampling": "sobol",
        "tolerance": {"relative": 1e-5},
        "seed": 42,
    },
}


class EstimateTally(NamedTuple):
    variants: dict[str | None, VariantTally]
    derivatives: dict[str, tuple[VariantTally, VariantTally]]


EstimateRun = Run[EstimateTally]


class _Answer(NamedTuple):
    """What one variant shows of one measure."""

    scenario: str | None
    name: str
    estimate: Fan
    difference: Fan | None


class Estimator(Tallying[EstimateRequest, EstimateTally, Estimates]):
    """The mean of each measure over the very items that the drawing routes would return.

    As NDJSON it sends running estimates a few times a second, and the last has `"done": true`.
    """

    request_type, examples = EstimateRequest, _EXAMPLES

    def __init__(
        self, request: EstimateRequest, limits: Limits, traced: Trace | None = None
    ) -> None:
        super().__init__(request, limits, traced)
        base = Variant(self.job, request)
        self._variants: dict[str | None, Variant] = {None: base}
        """The base, and then each scenario by its name."""
        self._idle: dict[str, list[Fault]] = {}
        self._setup = self.job.model.prepared.setup_cost
        if request.scenarios or request.derivatives:
            seeded = self.seeded_request()
        for name, patch in (request.scenarios or {}).items():
            with scenarios.within(name):
                job = scenarios.scenario_job(self.job, patch, seeded, limits)
                self._variants[name] = variant = Variant(job, request, base)
            measured = set().union(*(each.names for each in variant.measured.measures.values()))
            idle = idle_entries(
                self.job.model.given, job.model.given, patch, measured, (job.field,)
            )
            self._idle[name] = list(islice(idle, _MOST_NAMED))
            self._setup += job.model.prepared.setup_cost
            limits.enforce("max_draws", self._setup, "use fewer scenarios", "scenarios")
        self._derivatives: dict[str, Derivative] = {}
        if request.derivatives:
            numbers = PlainNumbers(request.spec, request.derivatives, "derivatives", limits)
            numbers.hold_methods(self.job.model)
        for name in request.derivatives or ():
            self._derivatives[name] = each = Derivative(numbers, name, self.job, seeded)
            self._setup += sum(side.job.model.prepared.setup_cost for side in each.sides)
            limits.enforce("max_draws", self._setup, "ask for fewer", "derivatives")
        self._account(limits)
        self._unmet = ["it has only begun"]
        """What has yet to converge, as of the last test."""
        if request.tolerance:
            first = request.count_within(_FIRST_TEST)
            self.goal = min(self.job.count, first if first >= _FIRST_TEST else 2 * first)

    def _account(self, limits: Limits) -> None:
        request, job, sides = self.request, self.job, (d.sides for d in self._derivatives.values())
        variants = [*self._variants.values(), *chain.from_iterable(sides)]
        asked = [(each.rows(n), each.joint_sizes(n)) for each in variants for n in request.measures]
        estimates = sum(rows for rows, _ in asked)
        joints = [(rows, m) for rows, sizes in asked for m in sizes]
        self.item_cost = sum(each.job.sampler.cost + each.measured.cost for each in variants)
        self.item_cost += sum(rows * m * (m * m / 16 + 2) for rows, m in joints)
        kept, fixed, each = self._for_quantiles()
        fixed, each = fixed + self._setup, each + self.item_cost
        if request.tolerance and "count" not in request.model_fields_set:
            most = min(
                (limits.max_draws - fixed) / each, limits.max_quantile_values / (kept or 1e-9)
            )
            self.job = job = replace(job, count=min(job.count, request.count_within(max(0, most))))
        self.goal = job.count
        for variant in variants:
            replace(variant.job, count=job.count).enforce_cost(
                self.item_cost - variant.job.sampler.cost
            )
        remedy = "lower the count, or drop them"
        limits.enforce("max_quantile_values", kept * job.count, remedy, "quantiles")
        limits.enforce("max_draws", fixed + job.count * each, "lower the count", "count")
        widest = max((rows * (m + 4) for rows, m in joints), default=0)
        held = min(2, len(variants)) * sum(
            m.rows for m in self._variants[None].measured.measures.values()
        )
        replicates = self.grouping.replicates
        moments = sum(rows * (record_size(m) + 13 * m * replicates) for rows, m in joints)
        self._make_room(estimates, held + widest, moments)
        listed = 48.0 * len(KEYS) * len(request.quantiles) * estimates
        self.run_memory += (measuring := max(each.measured.memory for each in variants))
        self._room, self._kept = kept * job.count, 0
        meter.reserve(_BYTES_OF_A_KEPT_VALUE * self._room + listed + measuring)

    def _for_quantiles(self) -> tuple[float, float, float]:
        """The values that are kept for an item, the work that is fixed, and that for an item."""
        kept = fixed = each = 0.0
        wanted, variants = len(self.request.quantiles), self._variants.values()
        for variant, name in product(variants, self.request.measures if wanted else ()):
            dependent = self.grouping.unit != "item" or name in variant.pools
            values, once = variant.values_each(name), cost_of_tails(0, wanted, dependent)
            kept, fixed = kept + values, fixed + variant.rows(name) * once
            each += cost_of_tails(values, wanted, dependent) - once
        return kept, fixed, each

    def _tally(self, items: range) -> EstimateTally:
        tallies, in_base = {}, None
        for scenario, variant in self._variants.items():
            with scenarios.within(scenario), np.errstate(all="ignore"):
                tallies[scenario], observed = variant.tally(items, in_base)
            in_base = in_base or observed
        return EstimateTally(
            tallies, {n: each.tally(items) for n, each in self._derivatives.items()}
        )

    def add(self, run: EstimateRun) -> None:
        """A pool may have more points than were expected."""
        self._kept += sum(each.values_kept for each in run.tally.variants.values())
        if self._kept > self._room:
            remedy, more = "lower the count, or drop them", self._kept - self._room
            self.limits.enforce("max_quantile_values", self._kept / _SLACK, remedy, "quantiles")
            self._room += more
            meter.reserve(_BYTES_OF_A_KEPT_VALUE * more)
        super().add(run)

    def _answers(self, total: dict[str | None, VariantTally], tails: bool) -> Iterator[_Answer]:
        of_base: dict[str, Fan] = {}
        for scenario, variant in self._variants.items():
            for name in self.request.measures:
                own, in_base, difference = total[scenario], total[None], None
                with (
                    scenarios.within(scenario),
                    errors_under("measures", name),
                    np.errstate(all="ignore"),
                ):
                    estimate = variant.estimates(name, own, in_base, tails)
                    before = of_base.setdefault(name, estimate)
                    if scenario is not None:
                        difference = variant.differences(name, own, in_base, estimate, before)
                yield _Answer(scenario, name, estimate, difference)

    def _next_goal(self) -> int:
        if not (tolerance := self.request.tolerance):
            return self.goal
        self._unmet = []
        for scenario, name, estimate, difference in self._answers(
            self._tree.total().variants, tails=False
        ):
            tested = difference if self.request.scenarios else estimate
            if tested and (reason := tested.shortfall(tolerance)):
                where = "" if scenario is None else f" in {quote(scenario)}"
                self._unmet.append(f"{quote(name)}{where} ({reason})")
        return min(self.job.count, 2 * self.goal) if self._unmet else self.goal

    def _about_stopping(self) -> Iterator[Fault]:
        if self.finished and self._unmet:
            more = len(self._unmet) - _MOST_NAMED
            named = ", ".join(self._unmet[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
            detail = f"after {self.done:,} items, it is not met by {named}"
            yield Fault(("tolerance",), f"{detail}; raise the count, or the tolerance")
        if 1 < self.grouping.replicates < _FEWEST_REPLICATES_TO_STOP_BY:
            detail = "so few can agree by chance and stop it early, with too narrow an interval"
            yield Fault(("replicates",), f"{detail}; use 16 or more")

    def report(self, reword: Callable[[Fault], Fault] = lambda fault: fault) -> Estimates:
        """Quantiles come only at the end. A study that is built on this may `reword` warnings."""
        (total, sides), tails = self._tree.total(), bool(self.request.quantiles) and self.finished
        replies: dict[str | None, Any] = {name: {"estimates": {}} for name in self._variants}
        warnings = {name: each.warnings(total[name]) for name, each in self._variants.items()}
        for scenario, name, estimate, difference in self._answers(total, tails):
            replies[scenario]["estimates"][name], found = estimate.numbers(), estimate.warnings()
            if difference:
                replies[scenario].setdefault("difference", {})[name] = difference.numbers()
                found += [f"the difference: {each}" for each in difference.warnings()]
            tested = difference if self.request.scenarios else estimate
            if not self._unmet and tested and tested.has_an_unmentioned_long_tail:
                found.append(_STOPPED_IN_A_LULL)
            if tails and not self._unmet and (tolerance := self.request.tolerance):
                found += wide_quantile(estimate, self.request.quantiles, tolerance, self.done)
            warnings[scenario] += [Fault(("measures", name), each) for each in found]
        faults, known = self._warnings() + warnings[None], {*self.job.warnings, *warnings[None]}
        for scenario in self.request.scenarios or ():
            own = *self._variants[scenario].job.warnings, *self._idle[scenario], *warnings[scenario]
            faults += [scenarios.moved(each, scenario) for each in own if each not in known]
        slopes: dict[str, Any] = {name: {} for name in self.request.measures}
        for name, (by, derivative) in product(slopes, self._derivatives.items()):
            slopes[name][by], doubts = derivative.answer(name, sides[by])
            faults += doubts
        faults += self._about_stopping() if self.request.tolerance else ()
        meta = self._meta(map(reword, faults))
        result = Estimates(meta=meta, estimates=replies[None]["estimates"])
        for prepared in (each.job.model.prepared for each in self._variants.values()):
            meta["exact"] &= prepared.exact
            if prepared.reproducible == "rounding":
                meta["reproducible"] = "rounding"
        if self.request.scenarios is not None:
            result["scenarios"] = {name: replies[name] for name in self.request.scenarios}
        if self.request.derivatives is not None:
            result["derivatives"] = slopes
        if self.request.tolerance:
            meta["converged"] = not self._unmet
        return result
