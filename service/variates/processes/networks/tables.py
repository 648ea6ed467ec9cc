"""A network's rules, as the tables that the kernels read."""

import math
from typing import NamedTuple

import numpy as np

from variates.jit.structs import Structs, new_structs
from variates.processes.networks.blueprint import Blueprint
from variates.processes.networks.loop.dealing import Branch, Junction
from variates.processes.networks.loop.state import EXIT, FIRST_FORK, Desk, Link, Shift
from variates.processes.networks.routes import SLACK, expressions_of
from variates.streams.generators import derive_key

_DISCIPLINES = ("fifo", "lifo", "random", "processor_sharing")
_NO_CAPACITY = 2**61


class LoopTables(NamedTuple):
    desks: Structs
    """As they are at time 0, after the blank one."""
    shifts: Structs
    junctions: Structs
    branches: Structs
    forks: Structs

    @property
    def has_random_routes(self) -> bool:
        return bool(((self.junctions["count"] > 1) | self.junctions["varies"]).any())


def _desks_and_shifts(plan: Blueprint) -> tuple[Structs, Structs]:
    desks, rotas, first = new_structs(Desk, plan.size + 1), [], 0
    for desk, station in zip(desks[1:], plan.stations.values(), strict=True):
        desk["discipline"] = _DISCIPLINES.index(station.discipline)
        desk["is_ranked"] = bool(station.priority) or station.discipline == "random"
        desk["has_priority"], desk["preempts"] = bool(station.priority), station.preempt
        desk["capacity"], desk["holds"] = station.capacity or _NO_CAPACITY, station.holds
        desk["has_patience"] = bool(station.patience)
        times, counts, period = station.shifts
        desk["servers"], desk["peak"], desk["period"] = counts[0], counts.max(), period
        rota = new_structs(Shift, counts.size)
        rota["start"], rota["servers"] = times[:-1], counts
        rota["peak"] = counts.max() if period else np.maximum.accumulate(counts[::-1])[::-1]
        desk["first_shift"], desk["last_shift"] = first, first + counts.size - 1
        desk["next_shift"] = first + (not period)
        desk["cycle"] = math.floor(-times[0] / period) - 1 if period else 0
        rotas.append(rota)
        first += counts.size
    return desks, np.concatenate(rotas, dtype=rotas[0].dtype)


def _routes(plan: Blueprint) -> tuple[Structs, Structs, Structs]:
    junctions, columns = new_structs(Junction, len(plan.routes)), list(plan.chances)
    branches: list[tuple[float, int, int]] = []
    forks: list[list[int]] = []
    column_of = {path: column for column, path in enumerate(columns)}
    for junction, (path, route) in zip(junctions, plan.routes.items(), strict=True):
        low, high = derive_key(*map(str, path))
        junction["salt"], junction["first"] = low | (high >> 2) << 32, len(branches)
        junction["varies"], junction["is_source"] = (
            bool(expressions_of(route)),
            path[0] == "sources",
        )
        if isinstance(route, tuple) and len(route) > 1:
            branches.append((0.0, FIRST_FORK - len(forks), -1))
            forks.append([plan.numbers[name] for name in route])
        elif not isinstance(route, dict):
            name = route if isinstance(route, str) else route[0]
            branches.append((0.0, plan.numbers.get(name, EXIT), -1))
        else:
            total = 0.0
            for name, chance in sorted(route.items()):
                to, column = plan.numbers.get(name, EXIT), column_of.get((*path, name), -1)
                own = 0.0 if isinstance(chance, str) else chance
                if own or column >= 0:
                    branches.append((own if junction["varies"] else total, to, column))
                total += own
            if not junction["varies"] and total < 1 - SLACK:
                branches.append((total, EXIT, -1))
        junction["count"] = len(branches) - junction["first"]
    starts = len(forks) + 1 + np.cumsum([0, *map(len, forks)])
    links = new_structs(Link, starts[-1])
    links["to"] = np.concatenate([starts, *forks])
    table = np.array([(*branch, 0) for branch in branches], new_structs(Branch, 0).dtype)
    for first, count in zip(junctions["first"], junctions["count"], strict=True):
        rows, levels = table[first : first + count], np.arange(count) / count * (1 - SLACK)
        rows["guide"] = np.searchsorted(rows["chance"], levels, side="right").clip(1) - 1
    return junctions, table, links


def tables_of(plan: Blueprint) -> LoopTables:
    return LoopTables(*_desks_and_shifts(plan), *_routes(plan))
