"""Drawing what is written on the cards.

The draws for a customer's visit k to a station are child k of the customer's address, under a role
that holds the names of the station and the field.
"""

from collections.abc import Callable, Collection
from contextlib import suppress

import numpy as np

from variates.core.arrays import Floats, IntMatrix, Ints, Matrix
from variates.core.errors import SpecError, errors_under
from variates.distributions import Constant
from variates.distributions.records.entries import Computed
from variates.distributions.records.graph import rows_of
from variates.distributions.sampler import Sampler
from variates.jit.structs import Structs, address_of_first
from variates.numerics.units import Unit
from variates.processes.networks.blueprint import Blueprint
from variates.processes.networks.durations import Duration, require_values, varies
from variates.processes.networks.loop.dealing import write_field
from variates.processes.networks.parts import Station
from variates.processes.networks.routes import SLACK, check_total
from variates.specs.preparation import Preparation
from variates.streams.addresses import Listed
from variates.streams.rows import Rows
from variates.streams.source import Source


class StationDraws:
    """The draws of one station. Errors start at its fields."""

    def __init__(self, station: Station, unit: Unit, preparation: Preparation) -> None:
        self.service = Duration(station.service, unit, preparation, "service")
        self.draws: dict[str, Callable[[Source], Floats]] = {"service": self.service.draw}
        self.cost = self.service.cost
        if station.patience:
            patience = Duration(station.patience, unit, preparation, "patience")
            self.draws["patience"], self.cost = patience.draw, self.cost + patience.cost
        if station.discipline == "random":
            self.draws["ticket"], self.cost = Source.uniforms, self.cost + 8
        self.priority: Sampler | None = None
        if station.priority:
            self.priority = preparation.sampler_of(station.priority)
            self.cost += self.priority.cost + 8
        self.uses_rows = any(map(varies, station.entries.values()))
        self.is_random = "ticket" in self.draws or not all(
            isinstance(entry, Computed | Constant) for entry in station.entries.values()
        )

    def fill(self, visits: Source, group: tuple[str, ...], cards: Structs, places: Ints) -> None:
        drawn = {}
        for field, draw in self.draws.items():
            with errors_under(field):
                drawn[field] = draw(visits.role(field, *group))
        if self.priority:
            rows = rows_of(visits)
            visits = visits._replace(rows=rows.extended({"service": drawn["service"]}))
            with errors_under("priority"):
                drawn["priority"] = require_values(self.priority.draw(visits), visits)
        for field, values in drawn.items():
            write_field(address_of_first(cards[field]), places, values)


class Printer:
    """Writes the draws on the cards of a roster's customers."""

    def __init__(
        self,
        plan: Blueprint,
        stations: list[StationDraws],
        groups: list[tuple[str, ...]],
        customers: Source,
        rows: Rows,
    ) -> None:
        self._plan, self._stations, self._groups = plan, stations, groups
        self._customers, self.rows = customers, rows

    def fill(self, cards: Structs, ends: Ints, listed: IntMatrix) -> None:
        """`ends` and `listed` are as `sort_cards` leaves them."""
        places, holders, visits, items, positions = listed
        names, starts = list(self._plan.stations), np.append(0, ends[:-1])
        at = self._customers._replace(addresses=Listed(items, positions))
        is_repeated = self._plan.has_loops and any(each.is_random for each in self._stations)
        at = at.child(visits) if is_repeated else at.children(0, 1)
        items, positions = at.addresses.listed()
        for index in np.flatnonzero(ends > starts).tolist():
            (number, group), own = (
                divmod(index, len(self._groups)),
                slice(starts[index], ends[index]),
            )
            station, name = self._stations[number], names[number]
            rows = self.rows.take(holders[own]) if station.uses_rows else None
            source = at._replace(addresses=Listed(items[own], positions[own]), rows=rows)
            with errors_under("stations", name):
                station.fill(source.role("stations", name), self._groups[group], cards, places[own])


def chances_of(texts: Collection[Computed], rows: Rows) -> Matrix:
    """Each probability that is an expression, for each customer.

    One that is undefined is left as NaN, as that is a fault only in a customer who meets it.
    """
    chances = np.full((len(texts), rows.size), np.nan)
    for out, chance in zip(chances, texts, strict=True):
        with suppress(SpecError):
            chance.expression.evaluate(rows, out)
    return chances


def refuse_route(plan: Blueprint, number: int, customer: Rows, who: str) -> None:
    """Say why a route's probabilities do not suit this one customer."""
    path, route = list(plan.routes.items())[number]
    assert isinstance(route, dict)
    total = 0.0
    for name, chance in sorted(route.items()):
        with errors_under(*path, name):
            value = (
                chance.expression.evaluate(customer)[0] if isinstance(chance, Computed) else chance
            )
            if not -SLACK <= value <= 1 + SLACK:
                shown = "null" if np.isnan(value) else f"{value:.10g}"
                detail = f"for {who}, it is {shown}, and must be from 0 to 1"
                raise SpecError(f"{detail}; keep it in range, as with clip(...) or where(...)")
        total += max(value, 0.0)
    try:
        check_total(total, path[0] == "sources")
    except SpecError as error:
        raise SpecError(f"for {who}, it {error}", *path) from None
