"""A request's decisions, objective and constraints on its model, checked against each other."""

import numpy as np

from variates.core.errors import SpecError
from variates.core.limits import Limits
from variates.distributions import Distribution
from variates.drawing.jobs import Job
from variates.processes import Process
from variates.studies.measure_forms import Ratio
from variates.studies.measures.measure import REDUCE_IT
from variates.studies.optimize import candidates
from variates.studies.optimize.candidates import Judge, Known, Verdict
from variates.studies.optimize.formulas import read_criterion, read_relation
from variates.studies.optimize.ledger import Trial
from variates.studies.optimize.request import OptimizeRequest
from variates.studies.optimize.space import Point, Space, hypercube
from variates.studies.plain_numbers import PlainNumbers
from variates.studies.requests import EstimateRequest
from variates.studies.variants import Variant

FRESH = 4
"""How many times the count the choice is judged on."""

_COST_OF_A_CANDIDATE = 10**6
_SHARED = ("generator", "offset", "sampling", "replicates", "confidence")


class _CandidateRequest(EstimateRequest):
    """A choice is judged by the methods that the search used."""

    couples_draws = True


class DecisionProblem:
    """`request` must have a seed. Nothing here changes, so candidates may run on any thread."""

    def __init__(self, request: OptimizeRequest, limits: Limits) -> None:
        self._request, self._limits, aim = request, limits, request.aim
        self.numbers = PlainNumbers(request.spec, request.decisions, "decisions", limits)
        self.own: Point = tuple(self.numbers.values.values())
        names = list(request.decisions), request.measures
        texts = {(aim,): getattr(request, aim)} | {
            ("subject_to", i): t for i, t in enumerate(request.subject_to)
        }
        for path, text in texts.items():
            limits.enforce("max_expression", len(text), "shorten it", *path)
        text = texts.pop((aim,))
        self.equation = read_relation(text, (aim,), *names) if aim == "solve" else None
        self.objective = (
            self.equation.left if self.equation else read_criterion(text, (aim,), *names)
        )
        self.constraints = [read_relation(text, path, *names) for path, text in texts.items()]
        self.space = Space(request.decisions, [each for each in self.constraints if not each.terms])
        relations = [*filter(None, [self.equation]), *self.constraints]
        self.terms = list(
            dict.fromkeys(self.objective.terms + [t for r in relations for t in r.terms])
        )
        self.job, near = self._reference()
        self._check_decisions(near)
        self._check_measures(Variant(self.job, self._estimate(request.spec, every_measure=True)))
        self.numbers.hold_methods(self.job.model)
        self._searched = self._estimate(request.spec)
        self._traced = self.job.model.trace() if request.spreads_evenly else None
        self.typical = Variant(self.job, self._searched)

    def _estimate(
        self, spec: Distribution | Process, every_measure: bool = False, fresh: bool = False
    ) -> EstimateRequest:
        request, used = self._request, {term.measure for term in self.terms}
        measures = {n: each for n, each in request.measures.items() if every_measure or n in used}
        body = {
            name: getattr(request, name) for name in (*_SHARED, "seed", "stream", "count", "strata")
        }
        if fresh:
            body |= {
                "stream": f"{str(request.stream)[-1000:]}/fresh",
                "count": FRESH * request.count,
            }
            body["strata"] = request.strata if "strata" in request.model_fields_set else None
        field = "process" if request.process else "distribution"
        return _CandidateRequest.parse({**body, field: spec, "measures": measures or {"": "0"}})

    def _reference(self) -> tuple[Job, dict[str, float]]:
        """A job of the first candidate that can be built, to size the work and to fix the plan."""
        space, request, first = self.space, self._request, None
        size = len(space.axes)
        for unit in (np.full(size, 0.5), space.units(self.own), *hypercube(8, size)):
            try:
                model = self.numbers.model_at(at := space.named(space.point(unit)), request)
                return Job.of_model(model, request), at
            except SpecError as error:
                first = first or error
                self._check_decisions(self.numbers.values)
        assert first
        raise first

    def _check_decisions(self, near: dict[str, float]) -> None:
        for name, axis in zip(self.space.names, self.space.axes, strict=True):
            if axis.gaps == np.inf and self.numbers.must_be_whole(
                name, {**near, name: round(near[name])}
            ):
                raise SpecError(
                    'the spec needs a whole number here; add "integer": true', "decisions", name
                )

    def _check_measures(self, variant: Variant) -> None:
        moved = self.numbers.moved_by(self.space.names)
        for question in variant.questions.values():
            for path in question.controls:
                if moved is None or not moved.isdisjoint(variant.measured.measures[path].names):
                    detail = "may change with the decisions, so no one mean holds for it"
                    raise SpecError(f"{detail}; use a control that they do not reach", *path)
        for statistic, name, _ in self.terms:
            if variant.grid(name) is not None:
                detail = f"gives a series, but {statistic}(...) needs one number"
                raise SpecError(f"{detail}; pool it, or {REDUCE_IT}", "measures", name)
            if statistic != "mean" and isinstance(self._request.measures[name], Ratio):
                detail = (
                    f"is a ratio of means, so it has no {statistic}; use mean({name}), or a pool"
                )
                raise SpecError(detail, "measures", name)

    def cost_of(self, variant: Variant) -> float:
        """That of one candidate's search."""
        fixed = _COST_OF_A_CANDIDATE + variant.job.model.prepared.setup_cost
        return fixed + self._request.count * candidates.cost_of(variant, self.terms)

    def _variant(self, values: dict[str, float], request: EstimateRequest) -> Variant:
        model = self.numbers.model_at(values, self._request)
        return Variant(Job.of_model(model, request, self._traced), request)

    def _trial(self, point: Point, cost: float, known: Known) -> Trial:
        objective = self.objective.estimate(point, known)
        loss = -objective.value if self._request.maximize is not None else objective.value
        if self.equation:
            loss -= self.equation.right.estimate(point, known).value
        excesses, feasible = [], True
        for each in (each for each in self.constraints if each.terms):
            gap = each.left.estimate(point, known).less(each.right.estimate(point, known))
            excesses.append(each.direction * gap.value + gap.reach(self._request.confidence))
            feasible &= each.allows(excesses[-1])
        return Trial(point, cost, objective.value, objective.error, loss, (*excesses,), feasible)

    def attempt(self, point: Point) -> Trial:
        """On the search's draws."""
        cost = float(_COST_OF_A_CANDIDATE)
        try:
            variant = self._variant(self.space.named(point), self._searched)
            self._limits.enforce("max_draws", FRESH * self.cost_of(variant), "lower it", "count")
            cost = self.cost_of(variant)
            return self._trial(point, cost, candidates.statistics_of(variant, self.terms))
        except SpecError as error:
            return Trial(point, cost, refusal=tuple(error.faults))

    def judge(self, point: Point) -> Verdict:
        """With an estimate of every measure."""
        model = self.numbers.model_at(self.space.named(point), self._request)
        request = self._estimate(model.given, every_measure=True, fresh=True)
        return Judge(request, self._limits, self.terms, self._traced).verdict()

    def judge_as_sent(self) -> Verdict:
        """The objective's terms on the same fresh draws, or else why the model refuses."""
        try:
            variant = self._variant({}, self._estimate(self._request.spec, fresh=True))
            known = candidates.statistics_of(variant, self.objective.terms)
            self.objective.estimate(self.own, known)
        except SpecError as error:
            return Verdict({}, None, tuple(error.faults))
        return Verdict(known)
