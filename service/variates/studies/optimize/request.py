"""What a user asks to have chosen."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictBool

from variates.core.arrays import MAX_INTEGER
from variates.core.defaults import EVALUATIONS, EVEN_COUNT
from variates.core.errors import SpecError, errors_under, quote
from variates.distributions import Distribution
from variates.distributions.base import AnyDistribution
from variates.processes.base import AnyProcess, Process
from variates.specs.family import OneOf
from variates.specs.fields import Items, Real, SomeItems, whole
from variates.specs.model import Model
from variates.studies.measure_forms import AnyMeasures, Expression
from variates.studies.requests import StudyRequest

MOST_DECISIONS = 20
MOST_CONSTRAINTS = 64


class Decision(Model):
    """What a plain number may be: within a range, or one of some values."""

    low: Real | None = None
    high: Real | None = None
    integer: StrictBool = False
    """Whether it must be whole."""
    values: Annotated[SomeItems[Real], Field(max_length=10_000)] | None = None

    alternatives = (("low", "high"), ("values",))

    def check(self) -> None:
        if self.low is None or self.high is None:
            if self.integer and any(value % 1 for value in self.values or ()):
                raise SpecError("goes with whole values only; leave it out", "integer")
            return
        if not self.low <= self.high:
            raise SpecError(f"must be at least low ({self.low:.16g}), not {self.high:.16g}", "high")
        if max(-self.low, self.high) > (MAX_INTEGER / 2 if self.integer else 1e300):
            raise SpecError("is too wide a range to search; narrow it", "high")
        if self.integer and self.high // 1 < self.low:
            raise SpecError("leaves no whole number between it and low; widen the range", "high")


def _read_decisions(value: Any) -> dict[str, Decision]:
    if not isinstance(value, Mapping) or not value:
        raise SpecError('must name one or more numbers, as in {"order": {"low": 0, "high": 200}}')
    if len(value) > MOST_DECISIONS:
        detail = f"{len(value):,} decisions is over the limit of {MOST_DECISIONS}"
        raise SpecError(f"{detail}; fix some, or tie them together by formulas")
    decisions = {}
    for name, each in value.items():
        with errors_under(str(name)):
            if not isinstance(each, Mapping | Decision):
                forms = '{"low": 0, "high": 9} or {"values": [1, 5]}'
                raise SpecError(f"must be like {forms}, not {quote(each)}")
            decisions[str(name)] = Decision.parse(each)
    return decisions


class OptimizeRequest(StudyRequest):
    """Plain numbers of a spec, and what they are to achieve."""

    distribution: AnyDistribution | None = None
    process: AnyProcess | None = None
    decisions: Annotated[
        dict[str, Decision],
        OneOf(_read_decisions, Annotated[dict[str, Decision], Field(min_length=1)]),
    ]
    """Up to 20 of a record's variables that are plain numbers, or of a process's constants."""
    measures: AnyMeasures
    """As in an estimate."""
    minimize: Expression | None = None
    """A formula in the decisions, and in mean(m), sd(m), quantile(m, p), mean_above(m, p) and
    mean_below(m, p) of the measures."""
    maximize: Expression | None = None
    """The same, to be made as large as can be."""
    solve: Expression | None = None
    """An equation in the same terms, such as mean(ruined) == 0.05, for one decision."""
    subject_to: Annotated[
        Items[Expression],
        Field(max_length=MOST_CONSTRAINTS),
        BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    ] = ()
    """Inequalities in the same terms. One in the decisions alone holds exactly."""
    count: Annotated[int, whole(ge=2, le=MAX_INTEGER // 8)] = EVEN_COUNT
    """The items for each candidate. The choice is then judged on four times as many fresh ones."""
    evaluations: Annotated[int, whole(ge=1, le=10**5)] = EVALUATIONS
    """The most candidates, by default 1,000 or what the limits allow. If the decisions allow no
    more than that, all are tried."""

    alternatives = (("distribution",), ("process",))
    couples_draws = True

    @property
    def spec(self) -> Distribution | Process:
        spec = self.distribution or self.process
        assert spec
        return spec

    @property
    def aim(self) -> str:
        """The field that holds it."""
        aims = [
            name for name in ("minimize", "maximize", "solve") if getattr(self, name) is not None
        ]
        if len(aims) != 1:
            detail = 'give one of minimize, maximize and solve, as in "maximize": "mean(profit)"'
            raise SpecError(detail, aims[-1] if aims else "minimize")
        return aims[0]

    def check(self) -> None:
        if self.aim == "solve" and len(self.decisions) > 1:
            detail = "one equation settles one decision; fix the others, or use minimize"
            raise SpecError(f"{detail} with subject_to", "decisions")
        super().check()
