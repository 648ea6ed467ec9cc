"""A request's measures on one spec, the base or a scenario: what is tallied, and what it shows."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats, Ints, Matrix
from variates.core.errors import Fault, Path, SpecError, errors_under
from variates.drawing.jobs import Job
from variates.studies.fans import Fan, as_certain
from variates.studies.measures.measure import REDUCE_IT, Measure
from variates.studies.measures.measured import Measured, Values
from variates.studies.requests import Controlled, EstimateRequest, expressions_of
from variates.studies.statistics import regression
from variates.studies.statistics.comoments import Comoments
from variates.studies.statistics.doubts import Traits
from variates.studies.statistics.intervals import Finding, estimate_of
from variates.studies.statistics.regression import ControlVerdict, Side
from variates.studies.statistics.summaries import Means
from variates.studies.statistics.tails import KEYS, tails_of
from variates.studies.statistics.tallies import Tallies

_SIDES = ("numerator", "denominator")


class Question(NamedTuple):
    """Where the parts of one measure stand in the request."""

    parts: list[Path]
    """One expression, or a numerator and a denominator."""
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
        self._request, self._base, self._grouping = request, base, request.grouping
        self.questions, texts = questions_of(request)
        controls = [path for question in self.questions.values() for path in question.controls]
        own = {path: text for path, text in texts.items() if not (base and path in controls)}
        self.measured = Measured(job, own)
        self.job = self.measured.job
        for path in () if base else controls:
            if self.measured.measures[path].grid is not None:
                raise SpecError(f"gives a series, but a control has one mean; {REDUCE_IT}", *path)
        for name in self.questions if base else ():
            if base and not np.array_equal(self.grid(name), base.grid(name)):  # type: ignore[arg-type]
                detail = "has other times than in the base, so the two cannot be compared; keep the"
                raise SpecError(f"{detail} grid, or {REDUCE_IT}", "measures", name)

    def _measures(self, name: str) -> list[Measure]:
        return [self.measured.measures[path] for path in self.questions[name].parts]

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
        return Traits(len(measures) == 2, measures[0].counts, surprising, jumping)

    def _has_fixed_start(self, name: str) -> bool:
        return all(each.has_fixed_start for each in self._measures(name))

    def _parts(self, name: str, values: Values) -> tuple[Matrix, Matrix | None]:
        parts = [values[path] for path in self.questions[name].parts]
        if len(parts) == 1:
            return parts[0], None
        a, b = (each.repeat(self.rows(name) // len(each), axis=0) for each in parts)
        return a, b

    def tally(self, items: range, in_base: Values | None = None) -> tuple[Tallies, Values]:
        notes, grouping = self.measured.new_notes(), self._grouping
        values = self.measured.values(items, notes)
        tallies: Tallies = {("notes", path): each for path, each in notes.items()}
        for name, question in self.questions.items():
            meter.checkpoint()
            a, b = self._parts(name, values)
            tallies["means", name] = Means.of(a, b, grouping)
            if b is not None:
                tallies["lopsided", name] = _lopsided(a, b)
            if self._request.quantiles and b is None:
                tallies["kept", name] = [a]
            controls = []
            for path, mean in question.controls.items():
                controls.append(regression.deviations_of((in_base or values)[path], mean))
                if not in_base:
                    tallies["means", path] = Means.of(values[path], None, grouping)
            terms = regression.terms_of(a, b) if controls or in_base else []
            if controls:
                tallies["joint", name] = Comoments.of([*terms, *controls], grouping)
            if in_base:
                before = regression.terms_of(*self._parts(name, in_base))
                changes = [new - old for new, old in zip(terms, before, strict=True)]
                tallies["change", name] = Means.of(changes[0], None, grouping)
                tallies["paired", name] = Comoments.of([*before, *changes, *controls], grouping)
        return tallies, values

    def warnings(self, tallies: Tallies) -> list[Fault]:
        """Those that its expressions gave."""
        found = self.measured.warnings({p: tallies["notes", p] for p in self.measured.measures})
        for name, question in self.questions.items():
            for side, count in enumerate(tallies.get(("lopsided", name), ())):
                if count:
                    detail = (
                        f"was null {count:,} times where the {_SIDES[1 - side]} was not, and those "
                        "items are left out of both; to keep them, give 0 in place of null, or "
                        "else make both sides null together"
                    )
                    found.append(Fault(question.parts[side], detail))
        return found

    def _controls(self, name: str, in_base: Tallies) -> list[ControlVerdict]:
        controls = []
        for path, stated in self.questions[name].controls.items():
            (sample,) = in_base["means", path].samples()
            with errors_under(*path[2:]):
                found = estimate_of(sample, Traits(), self._request.confidence)
            controls.append(ControlVerdict.of(sample, found, stated))
        return controls

    def _tails(self, name: str, tallies: Tallies) -> Iterator[Mapping[str, object]]:
        request = self._request
        if kept := tallies.get(("kept", name)):
            return tails_of(kept, request.quantiles, self._grouping, request.confidence)
        return (
            {key: [None] * len(request.quantiles) for key in KEYS} for _ in range(self.rows(name))
        )

    def estimates(self, name: str, tallies: Tallies, in_base: Tallies, tails: bool) -> Fan:
        confidence, traits = self._request.confidence, self._traits(name)
        samples, controls = tallies["means", name].samples(), self._controls(name, in_base)
        joints = tallies["joint", name].joints() if controls else []
        points: list[Finding] = []
        for row, sample in enumerate(samples):
            meter.checkpoint()
            found = estimate_of(sample, traits, confidence)
            if controls:
                found = regression.controlled(
                    found, sample, joints[row], controls, traits, confidence
                )
            elif self.questions[name].controlled:
                found.numbers["variance_ratio"] = 1.0
            points.append(found)
        if not points[0].varied and self._has_fixed_start(name):
            points[0] = as_certain(points[0])
        for found, lists in zip(points, self._tails(name, tallies), strict=True) if tails else ():
            found.numbers.update(lists)
        return Fan(points, self.grid(name))

    def differences(
        self, name: str, tallies: Tallies, in_base: Tallies, own: Fan, base: Fan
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
        before = map(Side, in_base["means", name].samples(), base.points)
        after = map(Side, tallies["means", name].samples(), own.points)
        pairs = tallies["change", name].samples(), tallies["paired", name].joints()
        points = []
        for row in zip(before, after, *pairs, strict=True):
            meter.checkpoint()
            points.append(regression.difference(*row, controls, traits, self._request.confidence))
        if not points[0].varied and all(v._has_fixed_start(name) for v in (self, self._base)):
            points[0] = as_certain(points[0])
        return Fan(points, own.grid)
