"""Fitting several laws to the same observations, and ranking them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from variates.core.errors import LimitError, SpecError
from variates.distributions.base import DISTRIBUTIONS, Distribution
from variates.results.fits import FailedFit
from variates.specs.preparation import Preparation
from variates.specs.transforms import Span
from variates.studies.fitting.fitted import (
    Allowance,
    Criterion,
    Fitted,
    estimates_of,
    limit_warnings,
)
from variates.studies.fitting.laws.bootstrap import REFITS, p_value
from variates.studies.fitting.laws.curves import Staircase, staircase_of
from variates.studies.fitting.laws.estimate import Maximiser, Maximum
from variates.studies.fitting.laws.evidence import Evidence
from variates.studies.fitting.laws.likelihood import is_circular_mixture
from variates.studies.fitting.laws.observations import ObservedRows
from variates.studies.fitting.laws.predictive import predictive_of
from variates.studies.fitting.laws.recipes import RECIPES
from variates.studies.fitting.laws.templates import LawTemplate
from variates.studies.fitting.search import Unfittable

Result = TypeVar("Result")

_COST_OF_A_POINT = 40.0
_CLOSE_CALL = 4.0  # in the criterion, which leaves a rival over a seventh of the weight


class Workers(Protocol):
    def __call__(self, jobs: Iterable[Callable[[Allowance], Result]], cost: float) -> list[Result]:
        """Run each job, with an allowance of its own. `cost` is the least that they all take."""


class Entrant(NamedTuple):
    """A fitted law, with what is needed to judge it."""

    fit: Fitted
    law: Distribution
    curve: Staircase

    @property
    def is_plainly_wrong(self) -> bool:
        return self.curve.rejects(self.law)


class Standings(NamedTuple):
    ranked: list[Entrant]
    failed: list[FailedFit]
    n: float


def _fitted(template: LawTemplate, found: Maximum) -> Fitted:
    values, errors = dict(found.values), dict(found.errors)
    spans = {number.path: number.span(values) for number in found.numbers}
    for node in template.walk():
        if shares := node.free_shares:
            last = shares[-1]
            values[last] = node.chances(values)[int(last[-1])]
            spans |= dict.fromkeys(shares, Span(0.0, 1.0))
            if others := [errors[path] for path in shares if path in errors]:
                errors[last] = -np.sum(others, axis=0)
    return Fitted(
        template.spec(values),
        found.log_likelihood,
        estimates_of(values, errors, spans),
        len(found.numbers),
        limit_warnings(template.name, values, found.limits),
        predictive=predictive_of(template, found),
    )


@dataclass(frozen=True)
class Contest:
    """How laws are fitted and ranked."""

    workers: Workers
    criterion: Criterion
    seed: str | None = None
    """That of the test, if there is to be one."""

    def _enter(
        self,
        template: LawTemplate,
        data: ObservedRows,
        evidence: Evidence,
        curve: Staircase,
        allowance: Allowance,
    ) -> Entrant | FailedFit:
        try:
            if any(node.name == "von_mises" for node in template.walk()):
                centre = RECIPES["von_mises"].starts(evidence.sketch, {})[0]["mean"]
                evidence = data.as_angles(template.held.get("mean", centre)).measured
                curve = staircase_of(evidence, allowance)
            found = Maximiser(template, evidence, allowance).maximum()
            law = DISTRIBUTIONS.parse((fit := _fitted(template, found)).spec)
            for _, part in law.walk():
                part.review(Preparation(allowance.limits))
        except Unfittable as reason:
            return FailedFit(type=template.name, detail=str(reason))
        except LimitError:
            raise
        except SpecError as error:
            return FailedFit(type=template.name, detail=f"its best fit cannot be drawn: {error}")
        fit.distance = curve.distance(law, allowance)
        if self.seed is not None and evidence.is_complete and not is_circular_mixture(law):
            fit.p_value = p_value(template, found, evidence, self.seed, allowance)
        return Entrant(fit, law, curve)

    def run(self, templates: Sequence[LawTemplate], data: ObservedRows) -> Standings:
        """The templates are all of one nature."""
        counting = templates[0].nature == "discrete" and all(
            node.name != "affine" or all(x % 1 == 0 for x in node.held.values())
            for template in templates
            for node in template.walk()
        )
        evidence = data.counted if counting else data.measured
        [curve] = self.workers([partial(staircase_of, evidence)], 0.0)
        jobs = [partial(self._enter, each, data, evidence, curve) for each in templates]
        tests = self.seed is not None and evidence.is_complete
        points = REFITS * evidence.total if tests else evidence.size
        results = self.workers(jobs, len(jobs) * points * _COST_OF_A_POINT)
        ranked = [each for each in results if isinstance(each, Entrant)]
        ranked.sort(key=lambda each: round(each.fit.criterion(self.criterion, evidence.total), 6))
        failed = [each for each in results if not isinstance(each, Entrant)]
        return Standings(ranked, failed, evidence.total)


def doubts_about(best: Entrant) -> list[str]:
    """What a user should know before drawing from the best fit."""
    name, warnings = best.law.type, []
    if best.is_plainly_wrong:
        remedy = "categorical, or " * (best.law.nature == "discrete")
        warnings.append(
            f"even the best fit, {name}, is plainly wrong: its cdf is {best.fit.distance:.2g} from "
            f"the data's; try a mixture, or follow the data with {remedy}kernel_density"
        )
    mean, variance = best.law.moments()
    if not math.isfinite(mean) or not math.isfinite(variance):
        lacking = "variance" if math.isfinite(mean) else "mean or variance"
        warnings.append(
            f"the best fit, {name}, has no {lacking}, so estimates from it will not settle; if the "
            "values have a limit, put it in a truncated law"
        )
    return warnings


def doubts_about_an_end(ranked: Sequence[Entrant], criterion: Criterion, n: float) -> list[str]:
    """A fitted end sits on the greatest datum, which flatters its law in a small sample."""
    best, (_, end) = ranked[0], ranked[0].law.support()
    if best.law.nature != "continuous" or not math.isclose(end, best.curve.highs.max()):
        return []
    close = best.fit.criterion(criterion, n) + _CLOSE_CALL
    rivals = (each for each in ranked if each.fit.criterion(criterion, n) < close)
    if not (rival := next((each for each in rivals if each.law.support()[1] > end), None)):
        return []
    return [
        f"the best fit, {best.law.type}, never goes above the greatest datum, and {rival.law.type} "
        "fits nearly as well; unless the values have such a limit, give candidates that have none"
    ]
