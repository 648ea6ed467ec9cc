"""What a variable, or a case of a `switch`, may be: a spec, an expression or plain numbers."""

from collections.abc import Callable, Mapping
from functools import reduce
from operator import or_
from typing import Annotated, Any, Self, cast

import numpy as np
from pydantic import Field

from variates.core.arrays import Floats
from variates.core.block import Block
from variates.core.domain import Domain
from variates.core.errors import SpecError, errors_under, quote
from variates.distributions.base import DISTRIBUTIONS, AnyDistribution, Distribution
from variates.distributions.sampler import Sampler
from variates.expressions.expression import Expression, names_in
from variates.expressions.formula import FormulaText
from variates.expressions.parser import KEYWORDS
from variates.expressions.tokens import is_name
from variates.reading.values import has_decimal_comma, looks_like_number, to_real
from variates.specs.family import OneOf
from variates.specs.preparation import Preparation
from variates.specs.varying import Context
from variates.streams.source import Source

MOST_ENTRIES = 1000
_LONGEST_NAME = 256


class Computed(str):
    """The text of an expression in a row's variables. Once resolved, it can be evaluated.

    It answers what is asked of a law in the same place.
    """

    names: frozenset[str]
    expression: Expression

    def __new__(cls, text: str) -> Self:
        computed = super().__new__(cls, text)
        computed.names = names_in(text)
        return computed

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    def free_names(self) -> set[str]:
        return set(self.names)

    def resolved(self, context: Context) -> "Computed":
        copy = Computed(self)
        copy.expression = context.expression(self)
        copy.names = copy.expression.names
        return copy

    @property
    def domain(self) -> Domain:
        return self.expression.domain

    @property
    def nullable(self) -> bool:
        return self.domain.nullable

    @property
    def denominator(self) -> int:
        return self.expression.denominator

    @property
    def has_random_cost(self) -> bool:
        return any(
            each.ragged or (each.series and not each.fixed) for each in self.expression.shapes
        )

    def prepare(self, preparation: Preparation) -> Sampler:
        preparation.limits.enforce("max_expression", len(self), "shorten it")

        def fill(source: Source, out: Floats) -> None:
            assert source.rows
            self.expression.evaluate(source.rows, out)

        def lists(source: Source) -> Block:
            assert source.rows
            return self.expression.lists(source.rows)

        if self.domain.nesting:
            return Sampler.nesting(lists, self.expression.cost + 1, self.domain)
        preparation.make_room(self.domain.width or 0, "use shorter vectors")
        return Sampler(fill, self.expression.cost + self.domain.size, self.domain, False)


class _ResolvedList(Computed):
    stands_for: tuple[float, ...]


class NumberList(tuple[float, ...]):
    """A list of numbers as a variable. It may be far longer than an expression."""

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self.tolist(),)

    def tolist(self) -> list[float]:
        return list(self)

    def free_names(self) -> set[str]:
        return set()

    def resolved(self, context: Context) -> Computed:
        entry = _ResolvedList("0")
        entry.stands_for, entry.expression = self, context.expression(tuple(map(float, self)))
        return entry


Entry = Distribution | Computed


def domain_of(entry: Entry) -> Domain:
    return entry.domain._replace(nullable=entry.nullable)


def resolved_entry(entry: Entry, context: Context) -> Entry:
    """For a place that takes numbers, labels or vectors of one length."""
    if isinstance(entry, Distribution):
        return entry.resolved_as_part(context)
    if (resolved := entry.resolved(context)).domain.nesting:
        raise SpecError("gives a series or a vector of varying length; reduce it, as with sum(...)")
    return resolved


def read_expression(value: Any) -> Computed:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise SpecError(f"must be an expression, as text, not {quote(value)}")
    return Computed(value if isinstance(value, str) else repr(value))


def _read_list(entries: list[Any]) -> Any:
    if not entries:
        raise SpecError("a list needs an entry; give one or more")
    parts: list[float | str] = []
    for place, each in enumerate(entries):
        with errors_under(place):
            is_formula = isinstance(each, str) and not looks_like_number(each)
            if is_formula and not has_decimal_comma(each):
                parts.append(Computed(each))
            else:
                parts.append("null" if each is None else to_real(each))
    if any(isinstance(each, str) for each in parts):
        return Computed(f"[{', '.join(map(str, parts))}]")
    return NumberList(cast(list[float], parts))


def read_entry(value: Any) -> Entry:
    if value is None or isinstance(value, str):
        return Computed("null" if value is None else str(value))
    if isinstance(value, list | tuple) or np.ndim(value) == 1:
        return cast(Entry, _read_list(list(value)))
    if isinstance(value, bool):
        raise SpecError(f"must be a distribution, an expression or a number, not {quote(value)}")
    return DISTRIBUTIONS.parse(value)


def check_name(name: Any) -> str:
    if not (isinstance(name, str) and len(name) <= _LONGEST_NAME and is_name(name)):
        raise SpecError("is not a name: use letters, digits and _, and start with a letter")
    if name in (*KEYWORDS, "index"):
        raise SpecError(f"{quote(name)} is a reserved word; choose another name")
    return name


def entries_by(
    read_key: Callable[[Any], str],
    example: str,
    least: int = 1,
    read_one: Callable[[Any, Mapping[str, Any]], Any] = lambda value, _all: read_entry(value),
    *other_shapes: Any,
) -> OneOf:
    """Metadata for a field that maps keys to entries."""

    def read(value: Any) -> dict[str, Entry]:
        if not isinstance(value, Mapping) or len(value) < least:
            raise SpecError(f"must be an object such as {example}, with one entry or more")
        if len(value) > MOST_ENTRIES:
            raise SpecError(
                f"{len(value):,} entries is over the limit of {MOST_ENTRIES:,}; use fewer"
            )
        entries = {}
        for key, each in value.items():
            with errors_under(str(key)):
                entries[read_key(key)] = read_one(each, value)
        return entries

    sizes = Field(min_length=least, max_length=MOST_ENTRIES)
    shapes = reduce(or_, other_shapes, AnyDistribution | FormulaText | float | list[float])
    return OneOf(read, Annotated[dict[str, shapes], sizes])  # type: ignore[valid-type]


AnyEntry = Annotated[Entry, OneOf(read_entry, AnyDistribution, FormulaText)]
RowExpression = Annotated[Computed, OneOf(read_expression, FormulaText, float)]
