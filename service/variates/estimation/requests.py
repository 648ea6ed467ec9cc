"""What a user asks to have estimated."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from variates.core.defaults import ESTIMATE_COUNT
from variates.core.errors import SpecError, quote
from variates.core.reading import MAX_LABEL_LENGTH, to_real, to_text
from variates.distributions.base import AnyDistribution
from variates.drawing.requests import DrawRequest
from variates.expressions.formula import FormulaText
from variates.processes.base import AnyProcess
from variates.specs.family import OneOf
from variates.specs.fields import Counting, Items, Probability, real
from variates.specs.model import Model

MOST_MEASURES = 256


def _read_text(value: Any) -> str:
    return value if isinstance(value, str) else repr(to_real(value))


Expression = Annotated[str, OneOf(_read_text, FormulaText)]


class Ratio(Model):
    """The mean of one expression over the mean of another."""

    ratio: Annotated[Items[Expression], Field(min_length=2, max_length=2)]
    """The numerator and the denominator."""


def _read_measure(name: Any, value: Any) -> str | Ratio:
    try:
        if not isinstance(name, str):
            raise SpecError("a measure's name must be text")
        to_text(name, MAX_LABEL_LENGTH)
        if isinstance(value, Mapping | Ratio):
            return Ratio.parse(value)
        if not isinstance(value, str | int | float):
            raise SpecError(f'must be an expression or {{"ratio": [a, b]}}, not {quote(value)}')
        return _read_text(value)
    except SpecError as error:
        raise SpecError.of(fault.under((str(name),)) for fault in error.faults) from None


def _read_measures(value: Any) -> dict[str, str | Ratio]:
    if not isinstance(value, Mapping) or not value:
        raise SpecError('must name one or more expressions, as in {"average": "x"}')
    if len(value) > MOST_MEASURES:
        raise SpecError(f"{len(value):,} measures is over the limit of {MOST_MEASURES}; split them")
    return {name: _read_measure(name, each) for name, each in value.items()}


class SummaryRequest(DrawRequest):
    """Which items to summarise, and how."""

    count: Counting = ESTIMATE_COUNT
    """The number of items."""
    confidence: Annotated[float, real(gt=0, lt=1)] = 0.95
    """The chance that an interval holds the true mean."""
    quantiles: Annotated[Items[Probability], Field(max_length=1000)] = ()
    """Probabilities at which to give each measure's quantiles."""

    def check(self) -> None:
        super().check()
        for name in ("count", "offset"):
            if self.sampling == "antithetic" and getattr(self, name) % 2:
                raise SpecError("must be even, as antithetic items come in pairs", name)


class EstimateRequest(SummaryRequest):
    """Measures to average over a distribution's draws or a process's paths."""

    distribution: AnyDistribution | None = None
    process: AnyProcess | None = None
    measures: Annotated[
        dict[str, str | Ratio],
        OneOf(_read_measures, Annotated[dict[str, FormulaText | Ratio], Field(min_length=1)]),
    ]
    """An expression, or a ratio of two, under each of some names."""

    alternatives = (("distribution",), ("process",))
