"""Routes as users write them: a name, each name's probability, or a list to choose from."""

from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any

from variates.core.errors import Path, SpecError, errors_under, quote
from variates.distributions.records.entries import MOST_ENTRIES, Computed
from variates.expressions.formula import FormulaText
from variates.reading.hints import unknown_name
from variates.reading.values import looks_like_number
from variates.specs.constraints import Bounds
from variates.specs.family import OneOf
from variates.specs.fields import Probability, SomeItems
from variates.specs.varying import Context

WAY_OUT = "exit"
SLACK = 1e-9
"""Probabilities that sum to within this of 1 are taken to sum to 1."""
_CHANCE = Bounds(ge=0, le=1)

Chances = dict[str, float | Computed]
Route = str | Chances | tuple[str, ...]


def _read_chance(value: Any) -> float | Computed:
    is_expression = isinstance(value, str) and not looks_like_number(value)
    return Computed(str(value)) if is_expression else _CHANCE.read(value)


def _read_route(value: Any) -> Route:
    if isinstance(value, str):
        return str(value)
    if not isinstance(value, Mapping | list | tuple):
        raise SpecError(
            f'must be a station\'s name, probabilities such as {{"a": 0.3}}, or a list of names, '
            f"not {quote(value)}"
        )
    if len(value) > MOST_ENTRIES:
        raise SpecError(f"{len(value):,} entries is over the limit of {MOST_ENTRIES:,}; use fewer")
    if isinstance(value, Mapping):
        chances = {}
        for name, chance in value.items():
            with errors_under(str(name)):
                chances[str(name)] = _read_chance(chance)
        return chances
    for place, name in enumerate(value):
        if not isinstance(name, str):
            raise SpecError(f"must be a station's name, not {quote(name)}", place)
        if name in value[:place]:
            raise SpecError(f"{quote(name)} is listed already; list it once", place)
    if not value:
        raise SpecError("lists no station; name those to choose from")
    return tuple(map(str, value))


AnyRoute = Annotated[
    Route, OneOf(_read_route, str, dict[str, Probability | FormulaText], SomeItems[str])
]


def _names_in(route: Route) -> Iterator[tuple[Path, str]]:
    if isinstance(route, str):
        return iter([((), route)])
    if isinstance(route, tuple):
        return (((place,), name) for place, name in enumerate(route))
    return (((name,), name) for name in route)


def targets_of(route: Route) -> list[str]:
    """The stations that it may lead to."""
    names = (name for _, name in _names_in(route) if name != WAY_OUT)
    return [name for name in names if not isinstance(route, dict) or route[name] != 0]


def expressions_of(route: Route) -> dict[str, Computed]:
    chances = route.items() if isinstance(route, dict) else ()
    return {name: chance for name, chance in chances if isinstance(chance, Computed)}


def check_total(total: float, from_outside: bool) -> None:
    if total > 1 + SLACK:
        raise SpecError(f"has probabilities that sum to {total:.10g}; make them sum to at most 1")
    if from_outside and total < 1 - SLACK:
        detail = f"has probabilities that sum to {total:.10g}, and a source's must sum to 1"
        raise SpecError(f"{detail}; for fewer customers, lower the rate")


def _resolved_chance(chance: float | Computed, context: Context) -> float | Computed:
    if not isinstance(chance, Computed):
        return chance
    chance = chance.resolved(context)
    if chance.domain.width or chance.domain.labels:
        raise SpecError(f"{quote(chance)} must give one number, a probability")
    return chance if chance.names else _CHANCE.read(chance.expression.constant())


def resolved_route(
    route: Route, stations: Collection[str], from_outside: bool, context: Context
) -> Route:
    may_leave = not (from_outside or isinstance(route, tuple))
    for path, name in _names_in(route):
        if name == WAY_OUT and not may_leave:
            raise SpecError("must be a station here, and not the exit", *path)
        if name != WAY_OUT and name not in stations:
            raise SpecError(unknown_name("station", name, stations), *path)
    if not isinstance(route, dict):
        return route
    chances = {}
    for name, chance in route.items():
        with errors_under(name):
            chances[name] = _resolved_chance(chance, context)
    numbers = [chance for chance in chances.values() if not isinstance(chance, Computed)]
    check_total(sum(numbers), from_outside and len(numbers) == len(chances))
    return chances
