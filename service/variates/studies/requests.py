"""What a user asks to have estimated."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import Field

from variates.core.defaults import CONFIDENCE, ESTIMATE_COUNT, EVEN_COUNT, TOLERANCE_COUNT
from variates.core.errors import SpecError, errors_under, quote
from variates.distributions import Distribution, Record
from variates.distributions.base import AnyDistribution
from variates.drawing.requests import DrawRequest
from variates.expressions.formula import FormulaText
from variates.processes.base import AnyProcess, Process
from variates.reading.values import MAX_LABEL_LENGTH, to_real, to_text
from variates.results.replies import Sampling
from variates.specs.family import OneOf
from variates.specs.fields import NAME, Counting, Items, Positive, Probability, real
from variates.specs.model import Model
from variates.specs.spec import Spec
from variates.studies.measure_forms import AnyMeasure, AnyMeasures, read_expressions
from variates.studies.statistics.tallies import Grouping, power_of_two

MOST_SCENARIOS = 64
MOST_DERIVATIVES = 32


def _read_derivatives(value: Any) -> dict[str, float | None] | None:
    if isinstance(value, list | tuple) and all(isinstance(name, str) for name in value):
        value = dict.fromkeys(value)
    if value is None:
        return None
    if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
        raise SpecError('must list names, as in ["spot"], or give their steps, as in {"spot": 0.5}')
    if len(value) > MOST_DERIVATIVES:
        detail = f"{len(value):,} derivatives is over the limit of {MOST_DERIVATIVES}"
        raise SpecError(f"{detail}; split them, under one seed")
    steps = {}
    for name, given in value.items():
        with errors_under(name):
            steps[name] = step = None if given is None else to_real(given)
            if step is not None and not step > 0:
                raise SpecError(f"a step must be above 0, not {quote(given)}")
    return steps


def _read_scenarios(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise SpecError('must name changes to the spec, as in {"three": {"servers": 3}}')
    if len(value) > MOST_SCENARIOS:
        detail = f"{len(value):,} scenarios is over the limit of {MOST_SCENARIOS}"
        raise SpecError(f"{detail}; split them, under one seed")
    for name, patch in value.items():
        with errors_under(str(name)):
            if not isinstance(name, str):
                raise SpecError("a scenario's name must be text")
            to_text(name, MAX_LABEL_LENGTH)
            if not isinstance(patch, Mapping | Spec):
                raise SpecError(f"must be an object of the fields to change, not {quote(patch)}")
    return dict(value)


class Tolerance(Model):
    """How narrow every interval must be. With both bounds, either is enough."""

    absolute: Positive | None = None
    """The largest half-width."""
    relative: Positive | None = None
    """The largest half-width, as a share of the mean: 0.001 for three digits."""

    def check(self) -> None:
        if not (self.absolute or self.relative):
            raise SpecError('needs a bound, as in {"absolute": 0.01} or {"relative": 0.001}')

    def bound(self, value: float) -> float:
        return max(self.absolute or 0.0, (self.relative or 0.0) * abs(value))

    def allows(self, mean: float, low: float, high: float) -> bool:
        return max(high - mean, mean - low) <= self.bound(mean)


class StudyRequest(DrawRequest):
    """Items whose means are wanted, with errors."""

    confidence: Annotated[float, real(gt=0, lt=1)] = CONFIDENCE
    """The chance that an interval holds the true value."""

    default_replicates: ClassVar[int] = 16
    asked_count: ClassVar[int | None] = None
    """The count before it was rounded up, if it was."""

    @property
    def spec(self) -> Distribution | Process:
        raise NotImplementedError

    @property
    def grouping(self) -> Grouping:
        if self.spreads_evenly:
            return Grouping("replicate", self.replicates or self.default_replicates)
        return Grouping("pair" if self.sampling == "antithetic" else "item")

    def default_count(self) -> int:
        return EVEN_COUNT if self.spreads_evenly else self.count

    def check(self) -> None:
        if "count" not in self.model_fields_set:
            self.fill_in(count=self.default_count())
        if self.spreads_evenly:
            self._fill_replicates(self.grouping.replicates)
        super().check()
        for name in ("count", "offset"):
            if self.sampling == "antithetic" and getattr(self, name) % 2:
                raise SpecError("must be even, as antithetic items come in pairs", name)

    def _fill_replicates(self, replicates: int) -> None:
        if replicates < 2:
            detail = "must be at least 2, as the error comes from their spread; 16 is usual"
            raise SpecError(detail, "replicates")
        if self.offset % replicates:
            raise SpecError(f"must be a multiple of replicates ({replicates:,})", "offset")
        if short := -self.count % replicates:
            self.fill_in(asked_count=self.count, count=self.count + short)


class SummaryRequest(StudyRequest):
    """Which items to summarise, and how."""

    count: Counting = ESTIMATE_COUNT
    """The number of items. Under sobol and latin_hypercube the default is 16,384, and it is rounded
    up to a multiple of `replicates` (16). With a `tolerance` it is the most to draw, and the
    default is 10^8 or what the limits allow."""
    quantiles: Annotated[Items[Probability], Field(max_length=1000)] = ()
    """Probabilities at which to give each measure's quantiles and expected shortfalls."""
    tolerance: Tolerance | None = None
    """Stop as soon as every interval is this narrow."""

    def count_within(self, most: float) -> int:
        """The largest count up to `most` that suits the sampling, or else the least."""
        if not self.spreads_evenly:
            return max(2, int(most) // 2 * 2)
        return self.grouping.replicates * power_of_two(most / self.grouping.replicates)

    def default_count(self) -> int:
        return self.count_within(TOLERANCE_COUNT) if self.tolerance else super().default_count()

    def check(self) -> None:
        if self.tolerance and self.sampling == "latin_hypercube" and not self.strata:
            detail = "is required with a tolerance, as the count is not known; 1024 is usual"
            raise SpecError(detail, "strata")
        super().check()


class EstimateRequest(SummaryRequest):
    """Measures to average over a distribution's draws or a process's paths."""

    distribution: AnyDistribution | None = None
    process: AnyProcess | None = None
    measures: AnyMeasures
    """An expression, a ratio of two, a pool of points, or an expression with controls, under each
    of some names. A series on a fixed grid gives an estimate at each point."""
    scenarios: Annotated[
        dict[str, Any] | None,
        OneOf(
            lambda value: None if value is None else _read_scenarios(value),
            dict[str, dict[str, Any]],
        ),
    ] = None
    """Up to 64 named JSON merge patches on the spec. Each is run on the same draws."""
    derivatives: Annotated[
        dict[str, float | None] | None,
        OneOf(_read_derivatives, list[str], dict[str, Annotated[float, Field(gt=0)] | None]),
    ] = None
    """Plain numbers of a record, or constants of a process, by which to differentiate each mean:
    their names, or a step for each. The default step is 1% of the value."""

    alternatives = (("distribution",), ("process",))

    @property
    def spec(self) -> Distribution | Process:
        spec = self.distribution or self.process
        assert spec
        return spec


class SensitivityRequest(StudyRequest):
    """Measures of a record, whose variance is to be shared out among its inputs."""

    count: Counting = EVEN_COUNT
    """The number of base rows. Each is measured twice, and once more for each input."""
    sampling: Annotated[Sampling, NAME] = "sobol"
    """How the base rows are spread."""
    distribution: AnyDistribution
    """A record with no `condition`."""
    measures: Annotated[
        dict[str, AnyMeasure],
        OneOf(read_expressions, Annotated[dict[str, FormulaText], Field(min_length=1)]),
    ]
    """An expression under each of some names."""

    couples_draws = True

    @property
    def spec(self) -> Distribution:
        return self.distribution

    def check(self) -> None:
        if not isinstance(self.distribution, Record):
            detail = 'must be a record, as in {"type": "record", "variables": {...}}'
            raise SpecError(f"{detail}, whose random variables are the inputs", "distribution")
        if self.distribution.condition:
            detail = "makes the inputs depend on each other, so they have no indices of their own"
            raise SpecError(
                f"{detail}; drop it, or use truncated laws", "distribution", "condition"
            )
        super().check()
