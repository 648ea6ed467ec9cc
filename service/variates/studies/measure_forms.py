"""What a request's measure may be: an expression, a ratio, a pool, or one with controls."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from variates.core.errors import Path, SpecError, quote
from variates.expressions.formula import FormulaText
from variates.reading.values import MAX_LABEL_LENGTH, to_real, to_text
from variates.specs.family import OneOf
from variates.specs.fields import Items, Real
from variates.specs.model import Model

MOST_MEASURES = 256
MOST_CONTROLS = 32

_FORMS = '{"ratio": [a, b]}, {"pool": a, "where": b} or {"mean": a, "controls": [...]}'


def _read_text(value: Any) -> str:
    return value if isinstance(value, str) else repr(to_real(value))


Expression = Annotated[str, OneOf(_read_text, FormulaText)]


class Ratio(Model):
    """The mean of one expression over the mean of another."""

    ratio: Annotated[Items[Expression], Field(min_length=2, max_length=2)]
    """The numerator and the denominator."""


class Control(Model):
    """An expression that moves with a measure, and whose mean is known."""

    of: Expression
    """The expression."""
    mean: Real
    """Its exact mean, over the items for which it is not null."""


class Controlled(Model):
    """The mean of an expression, less the part of its error that some controls reveal."""

    mean: Expression
    """The expression."""
    controls: Annotated[Items[Control], Field(max_length=MOST_CONTROLS)] = ()
    """The control variates."""


class Pooled(Model):
    """Every point of a series, or component of a vector, over all the items."""

    pool: Expression
    """The series or the vector. Its nulls are left out."""
    where: Expression | None = None
    """Which points count: a condition on the same points, or on the whole item."""


AnyMeasure = str | Ratio | Controlled | Pooled


def expressions_of(measure: AnyMeasure) -> dict[Path, str]:
    """By their places in it. Controls are left out."""
    if isinstance(measure, Pooled):
        return {("pool",): measure.pool} | (
            {} if measure.where is None else {("where",): measure.where}
        )
    if isinstance(measure, Ratio):
        return {("ratio", index): text for index, text in enumerate(measure.ratio)}
    return {("mean",): measure.mean} if isinstance(measure, Controlled) else {(): measure}


def _read_measure(name: Any, value: Any) -> AnyMeasure:
    try:
        if not isinstance(name, str):
            raise SpecError("a measure's name must be text")
        to_text(name, MAX_LABEL_LENGTH)
        if isinstance(value, Ratio | Controlled | Pooled):
            return value
        if isinstance(value, Mapping):
            if "pool" in value or ("where" in value and not value.keys() & {"ratio", "mean"}):
                return Pooled.parse(value)
            controlled = "ratio" not in value and ("mean" in value or "controls" in value)
            return Controlled.parse(value) if controlled else Ratio.parse(value)
        if not isinstance(value, str | int | float):
            raise SpecError(f"must be an expression, {_FORMS}, not {quote(value)}")
        return _read_text(value)
    except SpecError as error:
        raise SpecError.of(fault.under((str(name),)) for fault in error.faults) from None


def _read_measures(value: Any) -> dict[str, AnyMeasure]:
    if not isinstance(value, Mapping) or not value:
        raise SpecError('must name one or more expressions, as in {"average": "x"}')
    if len(value) > MOST_MEASURES:
        raise SpecError(f"{len(value):,} measures is over the limit of {MOST_MEASURES}; split them")
    return {name: _read_measure(name, each) for name, each in value.items()}


AnyMeasures = Annotated[
    dict[str, AnyMeasure],
    OneOf(
        _read_measures,
        Annotated[dict[str, FormulaText | Ratio | Controlled | Pooled], Field(min_length=1)],
    ),
]


def read_expressions(value: Any) -> dict[str, AnyMeasure]:
    measures = _read_measures(value)
    for name, each in measures.items():
        if not isinstance(each, str):
            raise SpecError(
                "must be a plain expression here, with no ratio, pool or controls", name
            )
    return measures
