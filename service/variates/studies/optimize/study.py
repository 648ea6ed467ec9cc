"""An optimisation: rounds of candidates on common random numbers, then a verdict on fresh ones."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Literal, NamedTuple, cast

import numpy as np

from variates.core.errors import Fault, SpecError
from variates.core.limits import Limits
from variates.results.replies import Candidate, ConstraintEstimate, Optimum, RelativeInterval
from variates.specs.seeds import fresh_seed
from variates.studies.optimize import candidates
from variates.studies.optimize.candidates import Verdict
from variates.studies.optimize.formulas import Criterion, Relation
from variates.studies.optimize.ledger import Asking, Ledger, Trial
from variates.studies.optimize.problem import FRESH, DecisionProblem
from variates.studies.optimize.request import OptimizeRequest
from variates.studies.optimize.searches import Minimiser, crossings, goal_seek
from variates.studies.optimize.space import Point
from variates.studies.optimize.terms import Linearised
from variates.studies.plain_numbers import as_json
from variates.studies.statistics.intervals import interval, relative_error
from variates.studies.study import Runner, Study

_FEWEST_BY_DEFAULT = 20
_SHOP = {
    "type": "record",
    "variables": {"order": 100, "demand": {"type": "normal", "mean": 100, "sd": 20}},
}


class _Task(NamedTuple):
    kind: Literal["search", "choice", "as sent"]
    point: Point


def _as_reply(value: float, error: float, reach: float) -> RelativeInterval:
    numbers = interval(value + 0.0, error, reach) | {"relative_error": relative_error(value, error)}
    return cast(RelativeInterval, numbers)


class Optimisation(Study[OptimizeRequest, _Task, Trial | Verdict, Optimum]):
    """The decisions that make a formula in the measures least or greatest, or solve an equation.

    The choice is then judged on fresh draws. As NDJSON it sends the best so far, on the search's
    draws, and the last line has `"done": true`.
    """

    request_type = OptimizeRequest
    examples = {
        "how much to order": {
            "distribution": _SHOP,
            "decisions": {"order": {"low": 0, "high": 200}},
            "measures": {"profit": "8 * min(order, demand) - 3 * order", "short": "demand > order"},
            "maximize": "mean(profit)",
            "subject_to": ["mean(short) <= 0.2"],
            "seed": 42,
        }
    }

    def __init__(self, request: OptimizeRequest, limits: Limits) -> None:
        super().__init__(request, limits)
        seeded = (
            request
            if request.seed is not None
            else request.model_copy(update={"seed": fresh_seed()})
        )
        self._problem = problem = DecisionProblem(seeded, limits)
        self.job, self._ledger = replace(problem.job, request=request), Ledger()
        self._each, self._most = problem.cost_of(problem.typical), request.evaluations
        self._spent = 2 * FRESH * self._each
        if "evaluations" not in request.model_fields_set:
            allowed = int((limits.max_draws - self._spent) / self._each)
            self._most = min(self._most, max(_FEWEST_BY_DEFAULT, allowed))
        self._sweep = problem.space.every_point(self._most)
        planned = len(self._sweep) if self._sweep else self._most
        remedy = "lower the count, or evaluations"
        limits.enforce("max_draws", self._spent + planned * self._each, remedy, "count")
        limits.enforce("max_estimates", planned, "lower it", "evaluations")
        candidates.make_room(problem.typical, problem.terms, FRESH * request.count)
        self._cut_short: Fault | None = None
        self._verdicts: list[Verdict] = []

    def perform(self, task: _Task) -> Trial | Verdict:
        if task.kind == "search":
            return self._problem.attempt(task.point)
        return (
            self._problem.judge(task.point)
            if task.kind == "choice"
            else self._problem.judge_as_sent()
        )

    def _asking(self) -> Asking:
        space, own, ledger = self._problem.space, self._problem.own, self._ledger
        if self._sweep:
            return ledger.ask(self._sweep)
        if self._problem.equation:
            return goal_seek(space, ledger, own, self._most)
        return Minimiser(space, ledger).search(own, self._most)

    def _search(self, runner: Runner[_Task, Trial | Verdict]) -> Iterator[None]:
        trials, usable = self._ledger.trials, False
        with closing(self._asking()) as asking:
            for points in asking:
                tasks = [_Task("search", point) for point in points[: self._most - len(trials)]]
                for trial in runner.map(tasks, len(tasks) * self._each):
                    assert isinstance(trial, Trial)
                    trials[trial.point], self._spent = trial, self._spent + trial.cost
                    if usable := usable or not trial.refusal:
                        yield
                    if self._spent > self.limits.max_draws:
                        detail = f"the search reached the limit (max_draws) after {len(trials):,}"
                        self._cut_short = Fault(("count",), f"{detail} candidates; lower it")
                        return
                if len(tasks) < len(points):
                    detail = f"ran out at {self._most:,} before the search had settled, so a better"
                    self._cut_short = Fault(
                        ("evaluations",), f"{detail} choice may exist; raise it"
                    )
                    return

    def rounds(self, runner: Runner[_Task, Trial | Verdict]) -> Iterator[None]:
        yield from self._search(runner)
        if not self._ledger.usable:
            first = next(iter(self._ledger.trials.values()))
            where = f"as for every candidate, with {self._spelt(first.point)}"
            raise SpecError.of(Fault(path, f"{detail} ({where})") for path, detail in first.refusal)
        tasks = [_Task("choice", self._choice()[0].point)]
        tasks += [] if self._problem.equation else [_Task("as sent", ())]
        self._verdicts = cast(list[Verdict], list(runner.map(tasks, 2 * FRESH * self._each)))
        self.finished = True

    def _spelt(self, point: Point) -> str:
        named = self._problem.space.named(point)
        return ", ".join(f"{name} = {value:.6g}" for name, value in named.items())

    def _solutions(self) -> list[Trial]:
        """The nearer end of each crossing, from the nearest to the spec's own value."""
        ledger, own = self._ledger, self._problem.own[0]
        refused = [each.point for each in ledger.trials.values() if each.refusal]
        pairs = (
            p
            for p in crossings(ledger.usable)
            if not any(p[0].point < x < p[1].point for x in refused)
        )
        ends = (ledger.ranked(pair, to_zero=True)[0] for pair in pairs)
        return sorted(
            (end for end in ends if end.feasible), key=lambda end: abs(end.point[0] - own)
        )

    def _choice(self) -> tuple[Trial, bool]:
        """With whether it is feasible."""
        if not self._problem.equation:
            return (best := self._ledger.best), best.feasible
        found = self._solutions()
        if not found:
            return self._ledger.ranked(to_zero=True)[0], False
        return min(found, key=lambda end: bool(end.loss) and not self._is_narrow(end)), True

    def _is_narrow(self, end: Trial) -> bool:
        """Whether a crossing was followed to its end, and not just seen on the grid."""
        (axis,), others = self._problem.space.axes, self._ledger.usable
        gap = min(
            abs(axis.unit(x.point[0]) - axis.unit(end.point[0]))
            for x in others
            if x.loss * end.loss <= 0
        )
        return gap <= max(1e-5 * axis.unit(end.point[0]) + 1e-12, 1.5 / axis.gaps)

    def _estimate(self, criterion: Criterion, point: Point) -> RelativeInterval:
        """A lone mean has the interval of its own estimate, which may be Wilson's."""
        known, estimates, _ = self._verdicts[0]
        if estimates and criterion.is_one_term and criterion.terms[0].statistic == "mean":
            found = dict(estimates["estimates"][criterion.terms[0].measure])
            return cast(RelativeInterval, {key: found[key] for key in _as_reply(0, 0, 0)})
        return self._with_interval(criterion.estimate(point, known))

    def _with_interval(self, found: Linearised) -> RelativeInterval:
        return _as_reply(found.value, found.error, found.reach(self.request.confidence))

    def _constraint(self, relation: Relation, point: Point) -> ConstraintEstimate:
        left, known = self._estimate(relation.left, point), self._verdicts[0].known
        right = relation.right.estimate(point, known)
        gap, level = left, right.value
        if relation.right.terms:
            gap, level = self._with_interval(relation.left.estimate(point, known).less(right)), 0.0
        ends = (gap["ci_low"], gap["ci_high"])
        holds = [
            None if x is None else relation.allows(relation.direction * (x - level)) for x in ends
        ]
        status: Literal["met", "unmet", "close"] = "close"
        if all(holds) or not relation.terms:
            status = "met"
        elif holds == [False, False]:
            status = "unmet"
        return {"constraint": relation.text, **left, "status": status}

    def _warnings(self, reply: Optimum, point: Point) -> Iterator[Fault]:
        problem, trials, request = self._problem, self._ledger.trials, self.request
        yield from self._verdicts[0].warnings
        if not reply["feasible"] and problem.equation and not crossings(self._ledger.usable):
            detail = "its sides do not cross at any candidate, so this is only the nearest"
            yield Fault(("solve",), f"{detail}; widen the decision's range")
        elif not reply["feasible"]:
            detail = (
                "no candidate met them with a margin for its error, so this is only the nearest"
            )
            field = "subject_to" if problem.constraints else "solve"
            detail = detail if problem.constraints else "the model refuses where its sides cross"
            yield Fault((field,), f"{detail}; widen the ranges, loosen them, or raise the count")
        elif problem.equation and len(found := self._solutions()) > 1:
            low, high = min(found).point[0], max(found).point[0]
            detail = f"it is met in several places, from {low:.6g} to {high:.6g}"
            yield Fault(("solve",), f"{detail}; to choose one, narrow the decision's range")
        trial = trials[point]
        if problem.equation and reply["feasible"] and problem.space.continuous.all():
            scale = max(abs(trial.objective), np.median([abs(x.loss) for x in self._ledger.usable]))
            if abs(trial.loss) > max(2 * trial.error, 1e-3 * scale):
                detail = f"its sides jump past each other there, and differ by {trial.loss:.3g}"
                yield Fault(("solve",), f"{detail}; check that this is the crossing you meant")
        for place, each in enumerate(reply["constraints"] if reply["feasible"] else ()):
            if each["status"] == "unmet":
                detail = "was met on the search's draws, but not on fresh ones; raise the count"
                yield Fault(("subject_to", place), detail)
        for name, axis, value in zip(problem.space.names, problem.space.axes, point, strict=True):
            if axis.values is None and axis.gaps and not 1e-6 < axis.unit(value) < 1 - 1e-6:
                on_it = axis.gaps == np.inf or value in (axis.low, axis.high)
                detail = f"ends on its bound, {value:.6g}; if it can go further, widen the range"
                yield from [Fault(("decisions", name), detail)] * on_it
        if refused := [each for each in trials.values() if each.refusal]:
            detail = (
                f"the model refused {len(refused):,} of {len(trials):,} candidates, which count as"
            )
            first = f"{self._spelt(refused[0].point)}: {refused[0].refusal[0]}"
            yield Fault(("decisions",), f"{detail} infeasible; the first was {first}")
        for fault in self._verdicts[1].warnings[:1] if len(self._verdicts) > 1 else ():
            yield Fault(
                (request.aim,), f"has no improvement, as the spec as sent is refused: {fault}"
            )
        yield from filter(None, [self._cut_short])

    def report(self) -> Optimum:
        problem, (choice, feasible), job = self._problem, self._choice(), self._problem.job
        point, space = choice.point, problem.space
        trace = [
            Candidate(
                decisions=space.named(x.point),
                objective=None if x.refusal else x.objective,
                feasible=x.feasible,
            )
            for x in self._ledger.trials.values()
        ]
        reply = Optimum(
            meta=job.meta,
            decisions=space.named(point),
            spec=cast(dict[str, object], as_json(problem.numbers.spec_at(space.named(point)))),
            objective=cast(RelativeInterval, interval(choice.objective) | {"relative_error": None}),
            estimates={},
            constraints=[],
            improvement=None,
            feasible=feasible,
            trace=trace,
        )
        if not self.finished:
            return reply
        known, estimates, _ = self._verdicts[0]
        assert estimates
        reply["objective"], reply["estimates"] = (
            self._estimate(problem.objective, point),
            estimates["estimates"],
        )
        reply["constraints"] = [self._constraint(each, point) for each in problem.constraints]
        if not problem.equation and not self._verdicts[1].warnings:
            before = problem.objective.estimate(problem.own, self._verdicts[1].known)
            reply["improvement"] = self._with_interval(
                problem.objective.estimate(point, known).less(before)
            )
        solved = not self._sweep or any(
            each.controls for each in problem.typical.questions.values()
        )
        reply["meta"]["exact"] = estimates["meta"]["exact"]
        reply["meta"]["reproducible"] = "rounding" if solved else estimates["meta"]["reproducible"]
        reply["meta"]["warnings"] = list(map(str, self._warnings(reply, point)))
        return reply
