"""What a variable, or a case of a `switch`, may be: a distribution, an expression or a number."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

from pydantic import Field

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError, errors_under, quote
from variates.distributions.base import DISTRIBUTIONS, AnyDistribution, Distribution
from variates.distributions.sampler import Sampler
from variates.expressions.expression import Expression, names_in
from variates.expressions.formula import FormulaText
from variates.expressions.parser import KEYWORDS
from variates.expressions.tokens import is_name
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

    def prepare(self, preparation: Preparation) -> Sampler:
        preparation.limits.enforce("max_expression", len(self), "shorten it")

        def fill(source: Source, out: Floats) -> None:
            assert source.rows
            self.expression.evaluate(source.rows, out)

        return Sampler(fill, self.expression.cost + 1, self.domain, can_overflow=False)


Entry = Distribution | Computed


def domain_of(entry: Entry) -> Domain:
    return entry.domain._replace(nullable=entry.nullable)


def resolved_entry(entry: Entry, context: Context) -> Entry:
    if isinstance(entry, Distribution):
        entry.check_can_nest()
    return entry.resolved(context)


def read_expression(value: Any) -> Computed:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise SpecError(f"must be an expression, as text, not {quote(value)}")
    return Computed(value if isinstance(value, str) else repr(value))


def read_entry(value: Any) -> Entry:
    if value is None or isinstance(value, str):
        return Computed("null" if value is None else str(value))
    if isinstance(value, bool | list | tuple):
        raise SpecError(f"must be a distribution, an expression or a number, not {quote(value)}")
    return DISTRIBUTIONS.parse(value)


def check_name(name: Any) -> str:
    if not (isinstance(name, str) and len(name) <= _LONGEST_NAME and is_name(name)):
        raise SpecError("is not a name: use letters, digits and _, and start with a letter")
    if name in (*KEYWORDS, "index"):
        raise SpecError(f"{quote(name)} is a reserved word; choose another name")
    return name


def entries_by(read_key: Callable[[Any], str], example: str, least: int = 1) -> OneOf:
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
                entries[read_key(key)] = read_entry(each)
        return entries

    sizes = Field(min_length=least, max_length=MOST_ENTRIES)
    return OneOf(read, Annotated[dict[str, AnyDistribution | FormulaText | float], sizes])


AnyEntry = Annotated[Entry, OneOf(read_entry, AnyDistribution, FormulaText)]
RowExpression = Annotated[Computed, OneOf(read_expression, FormulaText, float)]
Variables = Annotated[dict[str, Entry], entries_by(check_name, '{"x": {"type": "normal"}}')]
