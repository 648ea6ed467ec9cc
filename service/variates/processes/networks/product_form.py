"""The steady state of networks whose stations are as if independent (Jackson, 1957; BCMP, 1975).

A station's *demand* is the work that it is brought for each unit of a chain's throughput.
"""

import math

import numpy as np
from scipy import special

from variates.core.arrays import Floats, Ints, Matrix
from variates.specs.preparation import Preparation

_MOST_WORK = 1e9
_COST_OF_A_CALL = 2000


def open_mean_number(work: float, servers: float) -> float:
    """That of M/M/c, by Erlang's C formula."""
    if servers == math.inf or not 0 < work < servers:
        return work if work < servers else math.nan
    full = special.gammaincc(servers + 1, work)
    blocking = math.exp(servers * math.log(work) - work - math.lgamma(servers + 1)) / full
    load = work / servers
    return float(work + blocking / (1 - load * (1 - blocking)) * load / (1 - load))


def _by_mean_values(demands: Floats, queues: Floats, population: int) -> tuple[Floats, Floats]:
    """Mean value analysis, for one chain through single servers and infinite ones."""
    numbers, throughput = np.zeros_like(demands), 0.0
    for present in range(1, population + 1):
        stays = demands * (1 + queues * numbers)
        throughput = present / stays.sum()
        numbers = throughput * stays
    return np.array([throughput]), numbers


def _with_station(logs: Matrix, demands: Floats, servers: float, counted: bool = False) -> Matrix:
    """The log of the normalising constant for each population, with one more station.

    Its k customers have the weight L^k / (min(1, c) ... min(k, c)), where L adds one of any chain
    at its demand. That sum is taken by Horner's rule, with each weight times k if `counted`.
    """
    most = sum(logs.shape) - logs.ndim
    total = logs + (math.log(most) if counted else 0.0)
    for k in range(most, 0, -1):
        more = logs + (np.log(k - 1.0) if counted else 0.0)
        for chain in np.flatnonzero(demands):
            into, out_of = np.moveaxis(more, chain, 0), np.moveaxis(total, chain, 0)
            into[1:] = np.logaddexp(
                into[1:], out_of[:-1] + math.log(demands[chain] / min(k, servers))
            )
        total = more
    return total


def _by_convolution(demands: Matrix, servers: Floats, populations: Ints) -> tuple[Floats, Floats]:
    """The same mean values for any servers and chains, with no subtraction to lose digits in."""
    numbers, throughputs = np.zeros(servers.size), np.zeros(populations.size)

    def visit(logs: Matrix, stations: range) -> None:
        """`logs` has every station but these."""
        if len(stations) > 1:
            halves = stations[: len(stations) // 2], stations[len(stations) // 2 :]
            for own, others in (halves, halves[::-1]):
                wider = logs
                for other in others:
                    wider = _with_station(wider, demands[:, other], servers[other])
                visit(wider, own)
            return
        last = logs, demands[:, stations[0]], servers[stations[0]]
        whole = _with_station(*last)
        numbers[stations[0]] = np.exp(_with_station(*last, True).flat[-1] - whole.flat[-1])
        for chain, fewer in enumerate(populations - np.eye(populations.size, dtype=np.int64)):
            throughputs[chain] = np.exp(whole[tuple(fewer)] - whole.flat[-1])

    empty = np.full(populations + 1, -np.inf)
    empty.flat[0] = 0.0
    visit(empty, range(servers.size))
    return throughputs, numbers


def closed_means(
    demands: Matrix, servers: Floats, populations: Ints, preparation: Preparation
) -> tuple[Floats, Floats] | None:
    """Each chain's throughput and each station's mean number, or None if that is too much work."""
    total, size = int(populations.sum()), servers.size
    is_plain = populations.size == 1 and ((servers == 1) | (servers >= total)).all()
    states = 40 * math.prod((populations + 1.0).tolist()) + 4 * _COST_OF_A_CALL
    work = total * size * (math.log2(size) + 2) * populations.size * states
    work = total * (3 * _COST_OF_A_CALL + size) if is_plain else work / 4
    if work > _MOST_WORK:
        return None
    preparation.charge(work)
    if is_plain:
        return _by_mean_values(demands[0], np.where(servers < total, 1.0, 0.0), total)
    return _by_convolution(demands, servers, populations)
