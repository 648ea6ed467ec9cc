"""The `match` field, which stands in for some of a law's parameters until it is resolved."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from variates.core.errors import SpecError, errors_under
from variates.distributions.base import Distribution
from variates.distributions.matching.conditions import Match
from variates.distributions.matching.solver import Solver, Values
from variates.distributions.matching.unknowns import choose_unknowns, lacking, solvable
from variates.specs.shelves import Shelf
from variates.specs.varying import Context

_SOLUTIONS: Shelf[Values] = Shelf(4096)


class Matchable(Distribution):
    """A law whose parameters can be solved for."""

    match: Match | None = None
    """A `mean`, an `sd` or `quantiles` to solve for, in place of as many parameters."""

    matched_alternative: ClassVar[int] = 0
    """The group of `alternatives` to solve for, if the spec gives none of any."""

    @classmethod
    def can_match(cls) -> bool:
        return bool(solvable(cls))

    @classmethod
    def stand_ins(cls, data: Mapping[str, Any]) -> dict[str, Any]:
        if data.get("match") is None:
            return {}
        given = [name for name, value in data.items() if value is not None]
        required, _ = lacking(cls, given, cls.matched_alternative)
        return {name: solvable(cls)[name].any_value for name in required}

    @property
    def _given(self) -> dict[str, Any]:
        fields = ((name, getattr(self, name)) for name in self.model_fields_set - {"match"})
        return {name: value for name, value in fields if value is not None}

    def _unknowns(self, match: Match) -> list[str]:
        with errors_under("match"):
            return choose_unknowns(type(self), self._given, match, self.matched_alternative)

    def _complete(self) -> None:
        if self.match:
            self.fill_in(**dict.fromkeys(self._unknowns(self.match)))
        super()._complete()

    def waits_for_names(self) -> bool:
        return self.match is not None or super().waits_for_names()

    def _check_can_match(self, match: Match) -> None:
        parts = self._parts_that_are_laws
        if self.varies:
            detail = "is solved once, so the law's parameters cannot vary from row to row"
            raise SpecError(f"{detail}; match with numbers, and scale the result in an expression")
        if any(part.lacks_cdf() is not None or part.domain.labels for part in parts):
            raise SpecError("needs a law of numbers with a cdf; give the parameters instead")
        if match.quantiles and any(law.nature == "discrete" for law in parts or [self]):
            detail = "cannot be met exactly by a counting law, whose cdf jumps; use mean and sd"
            raise SpecError(detail, "quantiles")

    def resolved(self, context: Context) -> Self:
        if not self.match:
            return super().resolved(context)
        assert context.preparation, "a context that can hold laws has one"
        names, law = self._unknowns(self.match), self.replaced(self.resolved_fields(context))
        trial = law.replaced({"match": None})
        trial.__pydantic_fields_set__ = {*law._given, *names} - {"method"}
        with errors_under("match"):
            law._check_can_match(self.match)
            context.preparation.charge(law.cdf_setup_cost if any(law.parts()) else 0)
            solver = Solver(trial, names, self.match, context.preparation)
            problem = trial, sorted(trial.model_fields_set), names, self.match
            values = _SOLUTIONS.get(problem, context.preparation, solver.solve)
        context.preparation.reproducible = "rounding"
        return self.parse({**law._given, **values}).resolved(context)
