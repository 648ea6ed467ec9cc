"""What a user asks of a rare event."""

from typing import Annotated

from variates.core.arrays import MAX_INTEGER
from variates.core.defaults import CONFIDENCE, RARE_COUNT, TOLERANCE_COUNT
from variates.distributions import Distribution
from variates.distributions.base import AnyDistribution
from variates.drawing.requests import GeneratorName, Request
from variates.expressions.formula import FormulaText
from variates.processes.base import AnyProcess, Process
from variates.specs.family import OneOf
from variates.specs.fields import real, whole
from variates.specs.seeds import Seed, StreamName
from variates.studies.measure_forms import Expression, read_expressions
from variates.studies.requests import Tolerance


class RareEventRequest(Request):
    """An event on a distribution's draws or a process's paths, whose chance is wanted."""

    distribution: AnyDistribution | None = None
    process: AnyProcess | None = None
    event: Expression
    """Comparisons by <, <=, > or >=, joined by `and` and `or`. How far each is from holding guides
    the search."""
    measures: Annotated[
        dict[str, str] | None,
        OneOf(
            lambda value: None if value in (None, {}) else read_expressions(value),
            dict[str, FormulaText],
        ),
    ] = None
    """Expressions whose means given the event are wanted, each under a name."""
    examples: Annotated[int, whole(ge=0, le=100)] = 0
    """How many items on which the event holds to return."""
    count: Annotated[int, whole(ge=100, le=MAX_INTEGER)] = RARE_COUNT
    """The most evaluations of the model, pilots included. With a `tolerance` the default is 10^8,
    or what the limits allow."""
    replicates: Annotated[int, whole(ge=2, le=1024)] = 16
    """The number of independent searches, whose spread gives every interval."""
    tolerance: Tolerance | None = None
    """Stop as soon as the probability's interval is this narrow."""
    confidence: Annotated[float, real(gt=0, lt=1)] = CONFIDENCE
    """The chance that an interval holds the true value."""
    seed: Seed | None = None
    """A non-negative integer of up to 128 bits, or any text. The default is a fresh one."""
    stream: StreamName = ""
    """A name or integer that selects an independent stream of the seed."""
    generator: GeneratorName = "philox"
    """The source of uniforms. The two give unrelated values."""

    alternatives = (("distribution",), ("process",))

    @property
    def spec(self) -> Distribution | Process:
        spec = self.distribution or self.process
        assert spec
        return spec

    def check(self) -> None:
        if self.tolerance and "count" not in self.model_fields_set:
            self.fill_in(count=TOLERANCE_COUNT)
