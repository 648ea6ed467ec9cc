"""What `describe` says of each station. A figure that theory cannot give exactly is NaN."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Bools, Floats, Matrix
from variates.distributions import Exponential
from variates.processes.networks.blueprint import Blueprint, reached_from
from variates.processes.networks.loads import mean_servers, work_of
from variates.processes.networks.parts import CustomerSource, Station
from variates.processes.networks.product_form import closed_means, open_mean_number
from variates.processes.networks.traffic import Traffic
from variates.specs.preparation import Preparation


class StationTheory(NamedTuple):
    """An entry for each station."""

    arrival_rate: Floats
    utilisation: Floats
    mean_number: Floats
    mean_sojourn: Floats


def _is_memoryless(law: object) -> bool:
    return isinstance(law, Exponential) and not law.varies


def _is_poisson(source: CustomerSource) -> bool:
    return isinstance(source.rate, float) or _is_memoryless(source.interarrival)


def _suits(station: Station) -> bool:
    """Whether it may be part of a product form."""
    counts = station.shifts.counts
    if station.capacity or station.patience or station.priority or np.ptp(counts) > 0:
        return False
    is_blind = station.discipline == "processor_sharing" or counts[0] == np.inf
    return bool(counts[0]) and (is_blind or _is_memoryless(station.service))


def _spoilt_by(unsuited: Bools, plan: Blueprint) -> Bools:
    """With those that they hold up or feed, and those that a fork chooses among."""
    links = plan.links[: plan.size]
    holds = np.array([station.holds for station in plan.stations.values()])
    forks = [isinstance(route, tuple) and len(route) > 1 for route in plan.routes.values()]
    starts = unsuited | plan.links[forks].any(axis=0)
    return reached_from(starts & plan.reached, links | (links & holds).T)


def _stationary(moves: Matrix, inside: Bools) -> Floats | None:
    """The visits of a customer who circles among these stations, if they form one loop."""
    own = moves[np.ix_(inside, inside)]
    if not reached_from(np.arange(len(own)) == 0, own > 0).all():
        return None
    equations = np.eye(len(own)) - own.T
    equations[0] = 1.0
    visits = np.zeros(inside.size)
    visits[inside] = np.linalg.solve(equations, np.eye(len(own))[0])
    return visits


def _closed(
    traffic: Traffic, means: Matrix, counts: Floats, is_random: bool, preparation: Preparation
) -> tuple[Floats, Floats, Floats] | None:
    """The rate, the work and the mean number at each station, of those who circle for ever."""
    chains: dict[bytes, tuple[Floats, Floats, float]] = {}
    sizes = counts[traffic.sources] * traffic.kinds.shares
    for own, moves in traffic.moves:
        loops: dict[bytes, Floats | None] = {}
        for kind in own[sizes[own] > 0]:
            if not (inside := np.isinf(traffic.visits[kind])).any():
                continue
            if (key := inside.tobytes()) not in loops:
                loops[key] = _stationary(moves[:, :-1], inside)
            if (visits := loops[key]) is None or moves[traffic.reached[kind], -1].any():
                return None
            demands = work_of(visits, means[kind])
            key = visits.tobytes() + demands.tobytes()
            chains[key] = visits, demands, sizes[kind] + chains.get(key, (0, 0, 0))[2]
    visits, demands, populations = map(np.array, zip(*chains.values(), strict=True))
    is_uncertain = is_random and (len(chains) > 1 or abs(populations.sum() - counts.sum()) > 1e-6)
    if is_uncertain or not np.isfinite(demands).all():
        return None
    servers, used = mean_servers(traffic.plan), demands.any(axis=0)
    solved = closed_means(
        demands[:, used], servers[used], populations.round().astype(np.int64), preparation
    )
    if solved is None:
        return None
    numbers = np.zeros(used.size)
    throughputs, numbers[used] = solved
    return throughputs @ visits, throughputs @ demands, numbers


def steady_state(
    traffics: Sequence[Traffic],
    means: Matrix,
    exact_means: Bools,
    rates: Floats,
    is_random: bool,
    preparation: Preparation,
) -> StationTheory:
    """`traffics` differ only in how forks share out, so what they disagree on is unknown.

    `rates` are the sources'. `is_random` says whether a customer's kind is left to chance.
    """
    traffic, plan = traffics[0], traffics[0].plan
    counts = np.array([float(source.population or 0) for source in plan.sources.values()])
    rates, servers = np.where(counts > 0, 0.0, rates), mean_servers(plan)
    means = np.where(exact_means, means, np.nan)
    flows = [
        [t.per_station(rates, v) for v in (t.visits, work_of(t.visits, means))] for t in traffics
    ]
    arrivals, work = np.where(np.isclose(flows[0], flows[-1], 1e-9, 0), flows[0], np.nan)
    unsuited = ~np.array([_suits(station) for station in plan.stations.values()])
    irregular = np.array([not _is_poisson(source) for source in plan.sources.values()]) * (
        rates != 0
    )
    fed = traffic.per_station(irregular, traffic.reached) > 0
    circled = traffic.per_station(counts, np.isinf(traffic.visits)) > 0
    numbers = np.array([open_mean_number(*each) for each in zip(work, servers, strict=True)])
    numbers[_spoilt_by(unsuited | fed | circled | np.isnan(numbers), plan)] = np.nan
    if circled.any():
        is_plain = not (_spoilt_by(unsuited, plan) | (arrivals != 0))[circled].any()
        closed = _closed(traffic, means, counts, is_random, preparation) if is_plain else None
        closed = closed or (np.nan * work,) * 3
        for figures, known in zip((arrivals, work, numbers), closed, strict=True):
            figures[:] = np.where(circled, known, figures)
    utilisation = np.where(servers < np.inf, work / servers, np.nan)
    unknown = 1.0 if traffic.is_exact else np.where(plan.reached, np.nan, 1.0)
    return StationTheory(
        arrivals * unknown, utilisation * unknown, numbers * unknown, numbers / arrivals * unknown
    )
