"""A rare event's study: a round of pilots, and then rounds of independent searches."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count as counting
from typing import NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.core.errors import Fault, LimitError, Path, SpecError, errors_under
from variates.core.limits import Limits
from variates.drawing.collecting import as_json
from variates.drawing.jobs import Job
from variates.drawing.model import SimulationModel
from variates.drawing.requests import DrawRequest
from variates.expressions.evaluation import Notes
from variates.results.replies import Level, RareEvent
from variates.specs.varying import Fastest
from variates.studies.rare.climbing import Climber
from variates.studies.rare.ladders import Ladder, Pilot
from variates.studies.rare.replicates import Replicates
from variates.studies.rare.request import RareEventRequest
from variates.studies.rare.schedule import RoundSchedule
from variates.studies.rare.scores import Goal, Scorer
from variates.studies.rare.searches import Candidates, Design, Found, search
from variates.studies.study import Runner, Study

_NOT_RARE = 0.01
_LEAST_FOR_A_BRANCH = 100
_PAIR = {"type": "record", "variables": {"a": {"type": "normal"}, "b": {"type": "normal"}}}


class _SearchTask(NamedTuple):
    """A task: one search of every goal, for each of some teams."""

    name: str
    teams: int
    designs: tuple[Design, ...]
    cuts: tuple[float, ...]


class _Climbed(NamedTuple):
    """The outcome of a pilot, or of a search."""

    ladder: Ladder | None
    found: list[Found]
    evaluations: int
    notes: Mapping[Path, Notes]


def _model_of(request: RareEventRequest, limits: Limits) -> SimulationModel:
    """By inversion a small move of the uniforms is a small move of the item."""
    fastest: Fastest = "nowhere" if request.generator == "philox" else "other_streams"
    try:
        return SimulationModel.of(request.spec, limits, by_inversion=True, fastest=fastest)
    except LimitError:
        return SimulationModel.of(request.spec, limits, fastest=fastest)


class RareEventStudy(Study[RareEventRequest, int | _SearchTask, _Climbed, RareEvent]):
    """The chance of an event that plain draws would seldom or never show, by subset simulation.

    As NDJSON it sends running estimates, and the last has `"done": true`.
    """

    request_type = RareEventRequest
    examples = {
        "eight from two normals": {
            "distribution": _PAIR,
            "event": "a + b > 8",
            "measures": {"larger": "max(a, b)"},
            "examples": 3,
            "seed": 42,
        }
    }
    job: Job

    def __init__(self, request: RareEventRequest, limits: Limits) -> None:
        super().__init__(request, limits)
        drawing = DrawRequest(
            seed=request.seed,
            stream=request.stream,
            generator=request.generator,
            count=request.count,
        )
        self.job = Job.of_model(_model_of(request, limits), drawing)
        self._scorer = Scorer(self.job, request.event, request.measures or {})
        self._account()
        self._notes, self._evaluations = self._scorer.new_notes(), 0
        self._replicates: Replicates | None = None
        self._candidates: Candidates | None = None
        self._examples: list[object] = []
        self._thresholds: list[float] = []
        self._doubtful: list[int] = []
        self._crowded: list[Fault] = []
        self._converged, self._searches = False, request.replicates

    def _account(self) -> None:
        request, scorer, job = self.request, self._scorer, self.job
        self._cost = (
            scorer.cost + (job.sampler.cost + scorer.given.cost if scorer.given else 0) / 10
        )
        self._count, setup = request.count, job.model.prepared.setup_cost
        if request.tolerance and "count" not in request.model_fields_set:
            self._count = max(
                100, min(self._count, int((self.limits.max_draws - setup) / self._cost))
            )
        self.limits.enforce(
            "max_draws", setup + self._count * self._cost, "lower the count", "count"
        )
        numbers = request.examples * job.numbers_each
        self.limits.enforce("max_numbers", numbers, "ask for fewer", "examples")
        self.limits.enforce(
            "max_estimates", len(request.measures or ()), "ask for fewer", "measures"
        )
        least = _LEAST_FOR_A_BRANCH * len(scorer.branches) + 2 * request.examples
        if self._count < least:
            raise SpecError(f"must be at least {least:,} for this event and its examples", "count")
        self._schedule = RoundSchedule(self._count - request.examples, scorer, request.replicates)
        self.run_memory = (
            self._schedule.memory + scorer.memory + 32.0 * request.examples * scorer.numbers
        )
        meter.reserve(self.run_memory + 100.0 * numbers)

    def perform(self, task: int | _SearchTask) -> _Climbed:
        """The pilot of the branch of this number, or a search."""
        if isinstance(task, int):
            climber = Climber(self._scorer, self.job.stream, f"pilot/{task}")
            ladder = Pilot(climber, task, *self._schedule.pilot).climb()
            return _Climbed(ladder, [], climber.evaluations, climber.notes)
        climber, cuts = Climber(self._scorer, self.job.stream, task.name), np.array(task.cuts)
        found = [
            search(climber, each, task.teams, cuts, self.request.examples) for each in task.designs
        ]
        return _Climbed(None, found, climber.evaluations, climber.notes)

    def _note(self, outcome: _Climbed) -> None:
        self._evaluations += outcome.evaluations
        for path, notes in outcome.notes.items():
            self._notes[path].update(notes)

    def _cuts_of_the_curve(self, leading: Ladder) -> tuple[float, ...]:
        if not (only := self._scorer.only):
            return (math.inf,)
        sign, own = self._scorer.threshold(only)
        rungs = [rung for rung in leading.rungs if rung.threshold != sign * own]
        self._thresholds = [*(sign * rung.threshold + 0.0 for rung in rungs), own]
        return *(rung.cut for rung in rungs), math.inf

    def _goals(self, ladders: list[Ladder]) -> list[Ladder]:
        """An event that is not rare, or that gave no lead, is best sampled plainly."""
        chance = min(1.0, math.fsum(each.chance for each in ladders if each.last_share))
        if chance >= _NOT_RARE or not any(each.rungs for each in ladders):
            return [Ladder(Goal(None), (), chance, any(each.spent for each in ladders))]
        # Nobody wrote a hidden branch, so it is no surprise if one cannot happen.
        branches = enumerate(self._scorer.branches)
        self._doubtful = [
            goal
            for goal, branch in branches
            if ladders[goal].spent or not any(c.whole for c in branch)
        ]
        return ladders

    def rounds(self, runner: Runner[int | _SearchTask, _Climbed]) -> Iterator[None]:
        ladders, branches = list[Ladder](), len(self._scorer.branches)
        for outcome in runner.map(
            range(branches), 8 * self._schedule.pilot[0] * branches * self._cost
        ):
            self._note(outcome)
            ladders += filter(None, [outcome.ladder])
            yield
        cuts = self._cuts_of_the_curve(
            max(ladders, key=lambda each: (each.last_share > 0, each.chance))
        )
        yield from self._search(runner, self._goals(ladders), cuts)
        self._examples = self._drawn(self._candidates) if self._candidates else []
        self.finished = True

    def _search(
        self,
        runner: Runner[int | _SearchTask, _Climbed],
        ladders: list[Ladder],
        cuts: tuple[float, ...],
    ) -> Iterator[None]:
        request, serial = self.request, counting()
        plan = self._schedule.after_pilots(ladders, self._evaluations, bool(request.tolerance))
        self._searches, self._crowded = plan.replicates, plan.warnings
        measures = len(request.measures or ())
        self._replicates = replicates = Replicates(
            plan.replicates, ladders, len(cuts), measures, request.confidence
        )
        for designs, teams in plan.rounds:
            effort, sizes = (
                sum(each.evaluations for each in designs),
                [t.stop - t.start for t in teams],
            )
            searches = (
                _SearchTask(f"search/{next(serial)}", size, designs, cuts) for size in sizes
            )
            outcomes = runner.map(searches, sum(sizes) * effort * self._cost)
            for outcome, team in zip(outcomes, teams, strict=True):
                self._note(outcome)
                plain = [each.plain for each in designs]
                replicates.add(team, effort, outcome.found, plain)
                parts = [self._candidates, *(each.candidates for each in outcome.found)]
                if any(parts):
                    self._candidates = Candidates.best_of([*filter(None, parts)], request.examples)
                yield
            if request.tolerance and not replicates.is_rough:
                found = replicates.probability(self._doubtful)
                ends = (found[key] or 0.0 for key in ("mean", "ci_low", "ci_high"))
                if converged := request.tolerance.allows(*ends):
                    self._converged = converged
                    return

    def _drawn(self, candidates: Candidates) -> list[object]:
        """The whole of each item, of which a search drew only what the event needs."""
        climber, size = Climber(self._scorer, self.job.stream, "examples"), candidates.keys.size
        stream = climber.stream(size, candidates.states, 0.0)
        self._evaluations += size
        index: Floats | None = self._scorer.index_of(stream, size)
        return as_json(replace(self.job, stream=stream, count=size, renumbered=index))

    def _warnings(self) -> Iterator[Fault]:
        yield from self.job.warnings
        if not (self.finished and (replicates := self._replicates)):
            return
        request = self.request
        yield from self._scorer.warnings(self._notes)
        yield from replicates.doubts(self._doubtful)
        if replicates.was_reached:
            yield from self._crowded
            for place, name in enumerate(request.measures or ()):
                if replicates.given(place)["mean"] is None:
                    detail = "is null wherever the event held, so nothing is known of it"
                    yield Fault(("measures", name), detail)
            if len(self._examples) < request.examples:
                detail = f"only {len(self._examples)} different ones were found; raise the count"
                yield Fault(("examples",), detail)
        if request.tolerance and not self._converged:
            detail = f"is not met after {self._evaluations:,} evaluations"
            yield Fault(("tolerance",), f"{detail}; raise the count, or the tolerance")

    def report(self) -> RareEvent:
        request, names = self.request, list(self.request.measures or ())
        replicates = self._replicates or Replicates(1, [], 0, len(names), request.confidence)
        given = {}
        for place, name in enumerate(names):
            with errors_under("measures", name):
                given[name] = replicates.given(place)
        meta = self.job.meta
        meta.update(
            {
                "count": self._evaluations,
                "warnings": list(map(str, self._warnings())),
                "replicates": self._searches,
            }
        )
        if request.tolerance:
            meta["converged"] = self._converged
        curve = zip(self._thresholds, replicates.curve(), strict=False)
        return RareEvent(
            meta=meta,
            probability=replicates.probability(self._doubtful),
            given=given,
            examples=self._examples,
            levels=[Level(threshold=at, probability=p) for at, p in curve if p],
        )
