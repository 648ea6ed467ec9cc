"""The traffic equations: how often each kind of customer visits each station, if nobody is lost."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from variates.core.arrays import Bools, Floats, Ints, Matrix
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions import Distribution
from variates.distributions.records.entries import Computed
from variates.distributions.sampling.trial_runs import trial_source
from variates.processes.networks.blueprint import Blueprint, reached_from
from variates.processes.networks.cards import chances_of, refuse_route
from variates.processes.networks.durations import Duration
from variates.processes.networks.kinds import Kinds
from variates.processes.networks.routes import SLACK, WAY_OUT, expressions_of
from variates.processes.slots import moments_of
from variates.specs.preparation import Preparation
from variates.streams.rows import Rows

_WORK_FOR_ROUTINGS = 2e7
_MOST_LAWS = 64


def _mean_of_each(law: Distribution, rows: Rows, preparation: Preparation) -> Floats:
    """NaN unless only its own parameters vary, and take few values."""
    places, unknown = list(law.expressions), np.full(rows.size, np.nan)
    nested = any(getattr(part, "varies", False) for _, part in law.parts())
    if nested or not places or law.nullable or any(len(place) > 1 for place in places):
        return unknown
    table = np.stack([each.evaluate(rows) for each in law.expressions.values()], axis=1)
    distinct, which = np.unique(table, axis=0, return_inverse=True)
    if len(distinct) > _MOST_LAWS:
        return unknown
    fields = [str(place[0]) for place in places]
    laws = [law.model_copy(update=dict(zip(fields, row, strict=True))) for row in distinct.tolist()]
    means = [
        moments_of(each, preparation).mean if each.support()[0] >= 0 else np.nan for each in laws
    ]
    return np.array(means, np.float64)[which]


def solve_for_visits(equations: Matrix, starts: Matrix) -> Matrix:
    """Rows v with v (I - P) = start. A way out that is lost to rounding counts as a tiny one."""
    try:
        return np.asarray(np.abs(np.linalg.solve(equations.T, starts.T).T))
    except np.linalg.LinAlgError:
        return solve_for_visits(equations + 1e-14 * np.eye(len(equations)), starts)


class Traffic:
    """Arrays have a row for each kind of customer, and a column for each station.

    A fork shares out its customers in proportion to `weights`.
    """

    def __init__(
        self, plan: Blueprint, kinds: Kinds, weights: Floats, preparation: Preparation
    ) -> None:
        self.plan, self.kinds, self._weights, self._work = plan, kinds, weights, preparation
        self._routes = list(plan.routes.items())
        self.sources: Ints = kinds.columns["source"].astype(np.int64)
        known = {path: c for path, c in plan.chances.items() if c.names <= kinds.columns.keys()}
        self.knows_chances = len(known) == len(plan.chances)
        """False if some use a record's variables. Those get a guess, which only sets sizes."""
        self._chances = {path: np.full(kinds.shares.size, 0.25) for path in plan.chances}
        self._chances |= zip(known, chances_of(known.values(), kinds.rows), strict=True)
        inner = [chances for path, chances in self._chances.items() if path[0] == "stations"]
        table = np.nan_to_num(np.stack([0 * kinds.shares, *inner], axis=1), nan=-1.0)
        self.routing: Ints = np.unique(table, axis=0, return_inverse=True)[1]
        """Kinds with the same number here have the same chances at every station."""
        each = 1e4 + 100 * plan.size**2 + plan.size**3 / 20
        self.is_exact = kinds.are_exact and self.knows_chances
        if self.routing.max() * each > _WORK_FOR_ROUTINGS:
            self.routing, self.is_exact = 0 * self.routing, False
        preparation.charge((self.routing.max() + 1) * each + 20 * self.routing.size * plan.size)
        preparation.reserve(64.0 * plan.size * (plan.size + self.routing.size))
        self.starts = np.zeros((self.routing.size, plan.size))
        for source in range(len(plan.sources)):
            own = np.flatnonzero(self.sources == source)
            self.starts[own] = self._shares(plan.size + source, own)[:, :-1]

    def _shares(self, number: int, kinds: Ints) -> Matrix:
        """Where a route sends these kinds, with the exit last. An undefined chance counts as 0."""
        path, route = self._routes[number]
        numbers, shares = self.plan.numbers, np.zeros((kinds.size, self.plan.size + 1))
        if isinstance(route, dict):
            for name, chance in route.items():
                value = self._chances[(*path, name)][kinds] if isinstance(chance, str) else chance
                shares[:, numbers.get(name, -1)] = np.nan_to_num(np.clip(value, 0, 1))
        elif route != WAY_OUT:
            targets = [numbers[name] for name in ([route] if isinstance(route, str) else route)]
            weights = self._weights[targets].clip(1e-100, 1e100)
            weights = weights.clip(1e-4 * weights.max())
            shares[:, targets] = weights / weights.sum()
        totals = shares.sum(axis=1)
        if number < self.plan.size:
            is_guessed = not self.knows_chances and bool(expressions_of(route))
            shares[:, -1] += np.where(totals < 1 - SLACK, 1 - totals, 0.25 * is_guessed)
        else:
            shares[:, -1] = totals == 0
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))

    @memoized
    def moves(self) -> list[tuple[Ints, Matrix]]:
        """For each routing, its kinds, and their chances of each move, with the exit last."""
        groups = (np.flatnonzero(self.routing == g) for g in range(self.routing.max() + 1))
        return [
            (own, np.stack([self._shares(s, own).mean(axis=0) for s in range(self.plan.size)]))
            for own in groups
        ]

    @memoized
    def _solved(self) -> tuple[Matrix, Bools]:
        visits, reached = np.zeros_like(self.starts), np.zeros(self.starts.shape, np.bool_)
        for own, moves in self.moves:
            links = moves[:, :-1] > 0
            onward = links | np.eye(len(links), dtype=np.bool_)
            for _ in range(len(links).bit_length()):
                onward = np.linalg.matrix_power(onward.astype(np.float32), 2) > 0
            # A station is passed through if it leads to somewhere that does not lead back.
            passing = (onward & (~onward.T | (moves[:, -1] > 0))).max(axis=1)
            reached[own] = (self.starts[own] > 0).astype(np.float32) @ onward > 0
            equations = np.eye(len(links)) - moves[:, :-1] * passing[:, None]
            counts = solve_for_visits(equations, self.starts[own])
            visits[own] = np.where(reached[own], np.where(passing, counts, np.inf), 0.0)
        return visits, reached

    @property
    def visits(self) -> Matrix:
        """The mean number in a whole stay. It is infinite where a customer may circle for ever."""
        return self._solved[0]

    @property
    def reached(self) -> Bools:
        return self._solved[1]

    def check_chances(self) -> None:
        """Refuse probabilities that do not suit some kind of customer who meets them."""
        for number, (path, route) in enumerate(self._routes):
            if not any((*path, name) in self._chances for name in route):
                continue
            assert isinstance(route, dict)
            is_source = number >= self.plan.size
            meets = (
                self.sources == number - self.plan.size if is_source else self.reached[:, number]
            )
            chances = [self._chances.get((*path, n), c) for n, c in route.items()]
            table = np.stack(np.broadcast_arrays(*chances))
            totals = table.clip(0).sum(axis=0)
            sound = (table >= -SLACK).all(axis=0) & (totals <= 1 + SLACK)
            sound &= totals >= (1 - SLACK) * is_source
            for kind in np.flatnonzero(meets & ~sound)[:1]:
                refuse_route(
                    self.plan, number, self.kinds.rows.take(np.array([kind])), "some customers"
                )

    def mean_services(self, services: Sequence[Duration]) -> tuple[Matrix, Bools]:
        """And whether each station's are exact, or rest on trial draws."""
        means, exact = np.zeros_like(self.starts), np.ones(self.plan.size, np.bool_)
        for number, service in enumerate(services):
            if not (own := np.flatnonzero(self.reached[:, number])).size:
                continue
            means[own, number], entry = np.nan, service.entry
            if service.amount:
                means[own, number] = service.amount.moments(self._work).mean
            elif (names := entry.free_names()) <= self.kinds.columns.keys():
                exact[number] = self.kinds.are_exact or not names
                with suppress(SpecError):  # that is for a real customer to raise
                    rows = self.kinds.rows.take(own)
                    if isinstance(entry, Computed):
                        means[own, number] = entry.expression.evaluate(rows)
                    else:
                        means[own, number] = _mean_of_each(entry, rows, self._work)
            if np.isnan(means[own, number]).any():
                exact[number], means[own, number] = False, self._rough_means(service, own)
        return means, exact

    def _rough_means(self, service: Duration, own: Ints) -> Floats | float:
        if not service.entry.free_names() <= self.kinds.columns.keys():
            return np.nan
        repeats = -(-1024 // own.size)
        self._work.charge(own.size * repeats * service.cost)
        rows = self.kinds.rows.take(own).repeat(repeats)
        with suppress(SpecError):
            values = service.draw(trial_source(0, rows.size).role("service")._replace(rows=rows))
            return np.asarray(values.reshape(own.size, repeats).mean(axis=1))
        return np.nan

    def dead_ends(self, escapes: Bools) -> Iterator[int]:
        """Stations where some kind circles, with no way to the exit or to one of its `escapes`."""
        for own, moves in self.moves:
            for row in np.unique(np.hstack([escapes[own], self.reached[own]]), axis=0):
                ends, reached = np.split(row, 2)
                free = reached_from(ends | (moves[:, -1] > 0), moves[:, :-1].T > 0)
                circles = np.isinf(self.visits[own]).any(axis=0)
                yield from np.flatnonzero(reached & ~free & circles).tolist()

    def per_station(self, of_sources: Floats, values: Matrix | Bools) -> Floats:
        """The total over kinds, given a count or a rate for each source. 0 times anything is 0."""
        weights = (of_sources[self.sources] * self.kinds.shares)[:, None]
        return np.asarray(
            np.where((weights != 0) & (values != 0), weights * values, 0.0).sum(axis=0)
        )
