"""A request's measures on one spec, the base or a scenario: what is tallied, and what it shows."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Cube, Floats, Ints, Matrix
from variates.core.errors import Fault, Path, SpecError, errors_under
from variates.drawing.jobs import Job
from variates.studies.fans import Fan, as_certain
from variates.studies.measure_forms import Controlled, Pooled, expressions_of
from variates.studies.measures.measure import REDUCE_IT, Measure
from variates.studies.measures.measured import Measured, Values
from variates.studies.measures.reading import Reading
from variates.studies.pools import Clusters, Pool, Spread
from variates.studies.requests import EstimateRequest
from variates.studies.statistics import regression
from variates.studies.statistics.comoments import Comoments
from variates.studies.statistics.doubts import Traits, about_a_rare_event
from variates.studies.statistics.intervals import Finding, estimate_of
from variates.studies.statistics.ordinary import ordinary_findings
from variates.studies.statistics.regression import ControlVerdict, Side
from variates.studies.statistics.summaries import Means
from variates.studies.statistics.tails import KEYS, pooled_tails, tails_of
from variates.studies.tallied import MeasureTally, Observations, Observed, VariantTally

_SIDES = ("numerator", "denominator")

_LONG_FAN = 64  # points, from which whole arrays are quicker


class Question(NamedTuple):
    """Where the parts of one measure stand in the request."""

    parts: list[Path]
    """One expression, a numerator and a denominator, or a pool and any `where`."""
    controls: dict[Path, float]
    """With their stated means."""
    controlled: bool


def questions_of(request: EstimateRequest) -> tuple[dict[str, Question], dict[Path, str]]:
    """By name, and the text of every expression."""
    questions = {}
    texts: dict[Path, str] = {}
    for name, given in request.measures.items():
        parts = {("measures", name, *place): text for place, text in expressions_of(given).items()}
        listed = enumerate(given.controls if isinstance(given, Controlled) else ())
        controls: dict[Path, Any] = {("measures", name, "controls", i, "of"): c for i, c in listed}
        means = {path: control.mean for path, control in controls.items()}
        questions[name] = Question(list(parts), means, isinstance(given, Controlled))
        texts |= parts | {path: control.of for path, control in controls.items()}
    return questions, texts


def _lopsided(a: Matrix, b: Matrix) -> Ints:
    """For each side of a ratio, how often its null drops a value that the other would add."""
    pairs = (a, b), (b, a)
    return np.array([np.count_nonzero(np.abs(other[np.isnan(own)]) > 0) for own, other in pairs])


class Variant:
    """A scenario's controls are the base's own values, as their stated means are the base's."""

    def __init__(self, job: Job, request: EstimateRequest, base: "Variant | None" = None) -> None:
        self._request, self._base, self.grouping = request, base, request.grouping
        self.questions, texts = questions_of(request)
        controls = [path for question in self.questions.values() for path in question.controls]
        own = {path: text for path, text in texts.items() if not (base and path in controls)}
        pooled = [name for name, each in request.measures.items() if isinstance(each, Pooled)]
        self.measured = Measured(job, own, {p for n in pooled for p in self.questions[n].parts})
        self.job, self.pools = (
            self.measured.job,
            {n: Pool(("measures", n), self.measured.measures) for n in pooled},
        )
        for path in () if base else controls:
            if self.measured.measures[path].grid is not None:
                raise SpecError(f"gives a series, but a control has one mean; {REDUCE_IT}", *path)
        for name in self.questions if base else ():
            if base and not np.array_equal(self.grid(name), base.grid(name)):  # type: ignore[arg-type]
                detail = "has other times than in the base, so the two cannot be compared; keep the"
                raise SpecError(f"{detail} grid, or {REDUCE_IT}", "measures", name)

    def _measures(self, name: str) -> list[Measure]:
        return [self.measured.measures[path] for path in self.questions[name].parts]

    def names_in(self, name: str) -> set[str]:
        """The variables that a measure uses."""
        return set().union(*(each.names for each in self._measures(name)))

    def values_each(self, name: str) -> float:
        """How many an item adds to those that are kept for quantiles."""
        return self.pools[name].expected + 1 if name in self.pools else self.rows(name)

    def grid(self, name: str) -> Floats | None:
        return next((each.grid for each in self._measures(name) if each.grid is not None), None)

    def rows(self, name: str) -> int:
        return max(each.rows for each in self._measures(name))

    def joint_sizes(self, name: str) -> list[int]:
        """The quantities in each of a measure's `Comoments`."""
        controls = len(self.questions[name].controls)
        return [2 + controls] * bool(controls) + [4 + controls] * bool(self._base)

    def _traits(self, name: str) -> Traits:
        measures = self._measures(name)
        surprising = any(each.can_surprise for each in measures)
        jumping = any(each.can_jump for each in measures)
        return Traits(
            len(measures) == 2 or name in self.pools, measures[0].counts, surprising, jumping
        )

    def _has_fixed_start(self, name: str) -> bool:
        return all(each.has_fixed_start for each in self._measures(name))

    def _observed(self, name: str, values: Values, clusters: list[Clusters] | None) -> Observed:
        if clusters:
            joined = Clusters.joined(clusters)
            return Observed(joined.sums[:1], joined.sums[1:2], joined)
        parts = [values[path] for path in self.questions[name].parts]
        if len(parts) == 1:
            return Observed(parts[0])
        a, b = (each.repeat(self.rows(name) // len(each), axis=0) for each in parts)
        return Observed(a, b)

    def observe(self, items: range, with_points: Collection[str] = ()) -> Observations:
        """Draw and measure some items. The pools named keep their points."""
        notes, clusters = self.measured.new_notes(), {name: list[Clusters]() for name in self.pools}

        def read_pools(reading: Reading) -> None:
            for name, pool in self.pools.items():
                clusters[name].append(pool.read(reading, notes, name in with_points))

        with np.errstate(all="ignore"):
            values = self.measured.values(items, notes, also=read_pools)
        measures = {n: self._observed(n, values, clusters.get(n)) for n in self.questions}
        paths = (path for question in self.questions.values() for path in question.controls)
        return Observations(
            measures, {path: values[path] for path in paths if path in values}, notes
        )

    def _tally_of(self, name: str, own: Observations, in_base: Observations | None) -> MeasureTally:
        (a, b, clusters), grouping = own.measures[name], self.grouping
        tally = MeasureTally(Means.of(a, b, grouping))
        if clusters:
            tally = tally._replace(spread=Spread.of(clusters, grouping))
        elif b is not None:
            tally = tally._replace(lopsided=_lopsided(a, b))
        if self._request.quantiles and (clusters or b is None):
            points = clusters.points if clusters else None
            tally = tally._replace(
                kept=[a if b is None else b.copy()], points=None if points is None else [points]
            )
        stated, values = self.questions[name].controls, (in_base or own).controls
        controls = [regression.deviations_of(values[path], mean) for path, mean in stated.items()]
        terms = regression.terms_of(a, b) if controls or in_base else []
        if controls:
            tally = tally._replace(joint=Comoments.of([*terms, *controls], grouping))
        if in_base:
            before = regression.terms_of(*in_base.measures[name][:2])
            changes = [new - old for new, old in zip(terms, before, strict=True)]
            paired = Comoments.of([*before, *changes, *controls], grouping)
            tally = tally._replace(change=(Means.of(changes[0], None, grouping), paired))
        return tally

    def summarise(self, own: Observations, in_base: Observations | None = None) -> VariantTally:
        measures = {}
        for name in self.questions:
            meter.checkpoint()
            measures[name] = self._tally_of(name, own, in_base)
        controls = {
            path: Means.of(each, None, self.grouping) for path, each in own.controls.items()
        }
        return VariantTally(measures, controls, own.notes)

    def tally(
        self, items: range, in_base: Observations | None = None
    ) -> tuple[VariantTally, Observations]:
        own = self.observe(items, self.pools if self._request.quantiles else ())
        return self.summarise(own, in_base), own

    def warnings(self, tally: VariantTally) -> list[Fault]:
        """Those that its expressions gave."""
        found = self.measured.warnings(tally.notes)
        for name, question in self.questions.items():
            lopsided = tally.measures[name].lopsided
            for side, count in enumerate(() if lopsided is None else lopsided):
                if count:
                    detail = (
                        f"was null {count:,} times where the {_SIDES[1 - side]} was not, and those "
                        "items are left out of both; to keep them, give 0 in place of null, or "
                        "else make both sides null together"
                    )
                    found.append(Fault(question.parts[side], detail))
        return found

    def _controls(self, name: str, in_base: VariantTally) -> list[ControlVerdict]:
        controls = []
        for path, stated in self.questions[name].controls.items():
            (sample,) = in_base.controls[path].samples()
            with errors_under(*path[2:]):
                found = estimate_of(sample, Traits(), self._request.confidence)
            controls.append(ControlVerdict.of(sample, found, stated))
        return controls

    def _tails(self, name: str, tally: MeasureTally) -> Cube:
        asked = self._request.quantiles, self.grouping, self._request.confidence
        if tally.kept:
            return (
                pooled_tails(tally.points, tally.kept, *asked)
                if tally.points
                else tails_of(tally.kept, *asked)
            )
        return np.full((self.rows(name), len(KEYS), len(asked[0])), np.nan)

    def estimates(self, name: str, own: VariantTally, in_base: VariantTally, tails: bool) -> Fan:
        confidence, traits, tally = self._request.confidence, self._traits(name), own.measures[name]
        controls, grid = self._controls(name, in_base), self.grid(name)
        joints = tally.joint.joints() if tally.joint else []
        known: list[Finding | None] = [None] * self.rows(name)
        if len(known) > _LONG_FAN and not self.questions[name].controlled:
            items, units = tally.means.of_all_rows()
            known = ordinary_findings(items, units, self.grouping.unit, traits, confidence)
        rest = [row for row, found in enumerate(known) if found is None]
        for row, sample in zip(rest, tally.means.samples(rest), strict=True):
            meter.checkpoint()
            found = estimate_of(sample, traits, confidence)
            if controls:
                found = regression.controlled(
                    found, sample, joints[row], controls, traits, confidence
                )
            elif self.questions[name].controlled:
                found.numbers["variance_ratio"] = 1.0
            elif tally.spread:
                found = tally.spread.applied_to(found, int(sample.items.sum_b))
            if grid is None and (remark := about_a_rare_event(sample, traits)):
                found = found._replace(remarks=(*found.remarks, remark))
            known[row] = found
        points = [found for found in known if found]
        if not points[0].varied and self._has_fixed_start(name):
            points[0] = as_certain(points[0])
        return Fan(points, grid, self._tails(name, tally) if tails else None)

    def differences(
        self, name: str, tally: VariantTally, in_base: VariantTally, own: Fan, base: Fan
    ) -> Fan:
        """From the base's estimates to its own."""
        assert self._base
        traits, controls = self._traits(name), self._controls(name, in_base)
        theirs, differs = (
            self._base._traits(name),
            self.job.model.given != self._base.job.model.given,
        )
        traits = traits._replace(
            can_surprise=differs and (traits.can_surprise or theirs.can_surprise),
            can_jump=differs and (traits.can_jump or theirs.can_jump),
        )
        before = map(Side, in_base.measures[name].means.samples(), base.points)
        after = map(Side, tally.measures[name].means.samples(), own.points)
        change = tally.measures[name].change
        assert change
        pairs = change[0].samples(), change[1].joints()
        points = []
        for row in zip(before, after, *pairs, strict=True):
            meter.checkpoint()
            points.append(regression.difference(*row, controls, traits, self._request.confidence))
        if not points[0].varied and all(v._has_fixed_start(name) for v in (self, self._base)):
            points[0] = as_certain(points[0])
        return Fan(points, own.grid)
