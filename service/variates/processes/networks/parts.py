"""A network's stations and sources."""

from collections.abc import Callable, Collection, Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, cast

from pydantic import Field, TypeAdapter

from variates.core.domain import REAL
from variates.core.errors import SpecError, errors_under, quote
from variates.distributions import Distribution
from variates.distributions.base import AnyDistribution
from variates.distributions.parameters.slots import require_scalar
from variates.distributions.records.entries import (
    MOST_ENTRIES,
    Computed,
    Entry,
    RowExpression,
    check_name,
    read_entry,
    resolved_entry,
)
from variates.expressions.formula import FormulaText
from variates.processes.arrivals.piecewise import RATE_TABLES, RateTable
from variates.processes.arrivals.rates import Rate
from variates.processes.models.schedule import Schedule, Shifts, read_servers
from variates.processes.networks.routes import WAY_OUT, AnyRoute, resolved_route
from variates.reading.values import MAX_LABEL_LENGTH, looks_like_number
from variates.specs.family import OneOf
from variates.specs.fields import NAME, Counting, Flag, Items, Natural, NonNegative
from variates.specs.model import Model
from variates.specs.varying import Context

INFINITE = "infinite"
_RATE: TypeAdapter[float | str | RateTable] = TypeAdapter(Rate)
Time = Annotated[Entry, OneOf(read_entry, AnyDistribution, FormulaText, NonNegative)]


def _read_servers(value: Any) -> int | Schedule | str:
    if isinstance(value, str | float) and str(value).strip().lower() in (INFINITE, "inf"):
        return INFINITE
    return read_servers(value)


def _read_rate(value: Any) -> float | str | RateTable:
    """One that uses more than `t` waits to be told the variables of a record."""
    if isinstance(value, str) and not looks_like_number(value):
        text = Computed(str(value))
        if text.names - {"t", "e", "pi"}:
            return text
    return _RATE.validate_python(value)


def _resolved_rate(text: Computed, context: Context) -> float | str | RateTable:
    rate = _resolved_number(text, context.naming({"t": REAL}))
    assert isinstance(rate, Computed)
    value = None if "t" in rate.names else context.value_of(rate.expression)
    return rate if value is None else _RATE.validate_python(value)


def _resolved_number(entry: Entry, context: Context) -> Entry:
    entry = resolved_entry(entry, context)
    if entry.domain.width:
        raise SpecError("gives a vector, and a number is needed; pick a component, as in z[0]")
    if entry.domain.labels:
        raise SpecError("gives a label, and a number is needed; choose with where(...)")
    return entry


class _Part(Model):
    def _with(self, changes: Mapping[str, object]) -> Self:
        fields = {name: getattr(self, name) for name in self.__pydantic_fields__}
        copy = type(self).model_construct(self.model_fields_set, **{**fields, **changes})
        return cast(Self, copy)


class Station(_Part):
    """Servers, those who wait for them, and where they go next.

    Its expressions and its laws' parameters may use the attributes and `source`.
    """

    service: Time
    """A law or an expression for the work of each visit."""
    servers: Annotated[
        int | Schedule | str, OneOf(_read_servers, Counting, Schedule, Literal["infinite"])
    ] = 1
    """A number, "infinite", or a schedule: {"times": [0, 8], "counts": [2, 5], "period": 24}."""
    discipline: Annotated[Literal["fifo", "lifo", "random", "processor_sharing"], NAME] = "fifo"
    """Who is next. Under sharing, each of n present is served at the speed min(1, servers / n)."""
    priority: RowExpression | None = None
    """An expression, which may use `service`. The lowest is served first, and ties by the
    discipline."""
    preempt: Flag = False
    """Whether a lower priority number takes the server of the highest, who later resumes."""
    capacity: Counting | None = None
    """The most present, those in service and those held included."""
    patience: Time | None = None
    """A law or an expression for how long a customer will wait for service to first start."""
    when_full: Annotated[Literal["lose", "hold"], NAME] = "lose"
    """With `hold`, a customer from another station waits there, and keeps its server."""
    next: AnyRoute = WAY_OUT
    """A station's name; each name's probability, where what is left of 1 leaves; or a list of
    names, for the one with the fewest present."""

    def check(self) -> None:
        if self.discipline == "processor_sharing":
            for field in ("priority", "preempt", "patience"):
                if getattr(self, field):
                    detail = "has no meaning under processor_sharing, where nobody waits"
                    raise SpecError(f"{detail}; drop it, or choose another discipline", field)
        if self.preempt and not self.priority:
            raise SpecError("needs a priority, to say who may interrupt whom", "preempt")

    @property
    def shifts(self) -> Shifts:
        if isinstance(self.servers, Schedule):
            return self.servers.shifts
        return Shifts.constant(float("inf") if isinstance(self.servers, str) else self.servers)

    @property
    def holds(self) -> bool:
        return self.when_full == "hold" and self.capacity is not None

    @property
    def entries(self) -> dict[str, Entry]:
        """What is drawn or computed for each visit, by field."""
        fields = ("service", "patience", "priority")
        return {field: entry for field in fields if (entry := getattr(self, field))}

    def resolved(self, stations: Collection[str], context: Context) -> Self:
        changes: dict[str, object] = {}
        for field, entry in self.entries.items():
            own = context.naming({"service": REAL}) if field == "priority" else context
            with errors_under(field):
                changes[field] = _resolved_number(entry, own)
        with errors_under("next"):
            changes["next"] = resolved_route(self.next, stations, False, context)
        return self._with(changes)


class CustomerSource(_Part):
    """Where customers come from: one of `rate`, `interarrival`, `times` and `population`."""

    rate: (
        Annotated[
            float | str | RateTable,
            OneOf(_read_rate, NonNegative, FormulaText, Annotated[RateTable, RATE_TABLES]),
        ]
        | None
    ) = None
    """The rate of Poisson customers: a number, an expression in t or a piecewise table."""
    interarrival: AnyDistribution | None = None
    """The law of the time between customers. Up to 1% of it may be negative, and is drawn again."""
    times: Items[NonNegative] | None = None
    """Times of arrival to replay, in order."""
    population: Natural | None = None
    """This many customers at time 0, for a closed network."""
    to: AnyRoute
    """A route, as a station's `next`. Its probabilities must sum to 1."""

    def check(self) -> None:
        fields = ("rate", "interarrival", "times", "population")
        given = [field for field in fields if getattr(self, field) is not None]
        if len(given) != 1:
            fault = f"cannot go with {given[0]}" if given else "is required"
            detail = f"{fault}: give one of rate, interarrival, times and population"
            raise SpecError(detail, given[1] if given else "rate")
        for place, (earlier, later) in enumerate(pairwise(self.times or ()), 1):
            if later < earlier:
                detail = f"{later:.16g} is before the entry above it, {earlier:.16g}; sort them"
                raise SpecError(detail, "times", place)

    def resolved(self, stations: Collection[str], outer: Context, context: Context) -> Self:
        """Its route sees the attributes, and the law of its gaps sees only what is `outer`."""
        changes: dict[str, object] = {}
        if isinstance(self.rate, Computed):
            with errors_under("rate"):
                changes["rate"] = _resolved_rate(self.rate, outer)
        if self.interarrival:
            with errors_under("interarrival"):
                law = changes["interarrival"] = resolved_entry(self.interarrival, outer)
                assert isinstance(law, Distribution)
                require_scalar(law)
        with errors_under("to"):
            changes["to"] = resolved_route(self.to, stations, True, context)
        return self._with(changes)


def _check_source_name(name: Any) -> str:
    if not (isinstance(name, str) and 0 < len(name) <= MAX_LABEL_LENGTH and name.isprintable()):
        raise SpecError(f"is not a name: give 1 to {MAX_LABEL_LENGTH} printable characters")
    if "/" in name:
        raise SpecError("is not a name, as it has a /; choose another")
    return name


def _by_name(kind: Any, read_name: Callable[[Any], str], example: str) -> OneOf:
    def read(value: Any) -> dict[str, Model]:
        if not (isinstance(value, Mapping) and value):
            shown = "an empty one" if isinstance(value, Mapping) else quote(value)
            raise SpecError(f"must be an object such as {example}, not {shown}")
        if len(value) > MOST_ENTRIES:
            raise SpecError(f"{len(value):,} is over the limit of {MOST_ENTRIES:,}; use fewer")
        parts = {}
        for name, part in value.items():
            with errors_under(str(name)):
                if name == WAY_OUT:
                    raise SpecError("is the name of the way out; choose another name")
                parts[read_name(name)] = kind.parse(part)
        return parts

    return OneOf(read, Annotated[dict[str, kind], Field(min_length=1, max_length=MOST_ENTRIES)])


Stations = Annotated[dict[str, Station], _by_name(Station, check_name, '{"desk": {"service": 2}}')]
CustomerSources = Annotated[
    dict[str, CustomerSource],
    _by_name(CustomerSource, _check_source_name, '{"door": {"rate": 1, "to": "desk"}}'),
]
