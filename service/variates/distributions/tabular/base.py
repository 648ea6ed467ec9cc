"""What the laws of test data share."""

from typing import Annotated, Any, Self

from pydantic import Field

from variates.core.domain import INTEGER
from variates.core.errors import SpecError, errors_under, quote
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Nature
from variates.distributions.records.entries import Computed
from variates.reading.iso_moments import looks_like_moment, read_moment
from variates.specs.family import OneOf
from variates.specs.varying import Context

LONGEST_TEXT = 256


class MomentText(Computed):
    """A moment as it was written: bare in ISO 8601, or as a formula that gives one."""

    formula: str

    def __new__(cls, text: str) -> Self:
        moment = str.__new__(cls, text)
        is_bare = looks_like_moment(text)
        kind = "date" if is_bare and read_moment(text).spelling == "date" else "datetime"
        moment.formula = f"{kind}('{text.strip()}')" if is_bare else text
        moment.names = Computed(moment.formula).names
        return moment

    def resolved(self, context: Context) -> "MomentText":
        copy = MomentText(self)
        copy.expression = context.expression(self.formula)
        copy.names, domain = copy.expression.names, copy.domain
        if not domain.is_moment or domain.width:
            remedy = "write one such as 2026-01-05, or a formula such as date('2026-01-05') + 30"
            raise SpecError(f"{quote(self)} is not a moment; {remedy}")
        return copy


def _read_moment(value: Any) -> MomentText:
    value = value.isoformat() if hasattr(value, "isoformat") else value
    value = str(value) if getattr(getattr(value, "dtype", None), "kind", "") == "M" else value
    if not isinstance(value, str):
        raise SpecError(f'must be a moment as text, such as "2026-01-05", not {quote(value)}')
    return MomentText(value)


AnyMoment = Annotated[
    MomentText,
    OneOf(
        _read_moment, Annotated[str, Field(min_length=1, json_schema_extra={"format": "moment"})]
    ),
]


class TabularLaw(Distribution):
    """A law whose fields may be moments, or may name a record's variables in other ways."""

    opaque = True

    def waits_for_names(self) -> bool:
        return True

    @property
    def moments_given(self) -> dict[str, MomentText]:
        fields = ((name, self.__dict__[name]) for name in self.__pydantic_fields__)
        return {name: value for name, value in fields if isinstance(value, MomentText)}

    def free_names(self) -> set[str]:
        return super().free_names().union(*(each.names for each in self.moments_given.values()))

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        context = context._replace(scope={"index": INTEGER, **context.scope})
        fields = super().resolved_fields(context)
        for name, moment in self.moments_given.items():
            with errors_under(name):
                fields[name] = moment.resolved(context)
        return fields

    @memoized
    def varies(self) -> bool:
        return bool(self.free_names())

    @memoized
    def nullable(self) -> bool:
        return any(each.nullable for each in self.moments_given.values())

    @property
    def nature(self) -> Nature:
        return "discrete"

    @memoized
    def denominator(self) -> int:
        return 1
