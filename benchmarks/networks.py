"""Networks of queues, on one core: the time for a visit, with outcomes alone.

SimPy's model keeps only each customer's total time. In the last rows the peer is our own: `queue`,
and the same kind of network at 3 stations with 10 present.
"""

import random
from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import Any

import ciw
import simpy

import variates
from benchmarks.measuring import Row, Work, best_times, one_core

Spec = dict[str, Any]
LONG, SHORT = 400_000, 4000
"""Our horizon, and the peers'."""


def exponential(mean: float) -> Spec:
    return {"type": "exponential", "mean": mean}


def network(source: Spec, stations: Spec, **more: object) -> Spec:
    sources = (
        {"door": {**source, "to": next(iter(stations))}} if "to" not in source else {"door": source}
    )
    return {
        "type": "queue_network",
        "sources": sources,
        "stations": stations,
        "horizon": LONG,
        **more,
    }


JACKSON = network(
    {"rate": 1},
    {
        "a": {"service": exponential(0.6), "next": {"b": 0.5, "c": 0.5}},
        "b": {"service": exponential(1.2), "next": {"a": 0.4}},
        "c": {"service": exponential(2.4), "servers": 2},
    },
)
PREEMPTION = network(
    {"rate": 1.6},
    {"a": {"service": exponential(1), "servers": 2, "priority": "-urgent", "preempt": True}},
    attributes={"urgent": {"type": "bernoulli", "p": 0.25}},
)
BLOCKING = network(
    {"rate": 0.6},
    {
        "a": {"service": exponential(1), "next": "b"},
        "b": {"service": exponential(1), "capacity": 3, "when_full": "hold", "next": "c"},
        "c": {"service": exponential(1), "capacity": 3, "when_full": "hold"},
    },
)
SINGLE = network({"rate": 0.8}, {"a": {"service": exponential(1)}})
QUEUE = {"type": "queue", "rate": 0.8, "service": exponential(1), "horizon": LONG}


def ring(size: int, population: int, horizon: float) -> Spec:
    """Each station sends half of its customers to the next, and half to the one after."""
    names = [f"s{number}" for number in range(size)]
    stations = {
        name: {"service": exponential(1), "next": {names[(i + k) % size]: 0.5 for k in (1, 2)}}
        for i, name in enumerate(names)
    }
    return network(
        {"population": population, "to": dict.fromkeys(names, 1 / size)}, stations, horizon=horizon
    )


def simpy_jackson() -> int:
    env, visits, totals = simpy.Environment(), 0, []
    a, b, c = (simpy.Resource(env, servers) for servers in (1, 1, 2))
    rates = {a: 1 / 0.6, b: 1 / 1.2, c: 1 / 2.4}

    def customer() -> Generator[simpy.Event, None, None]:
        nonlocal visits
        entered, station = env.now, a
        while station:
            with station.request() as turn:
                yield turn
                yield env.timeout(random.expovariate(rates[station]))
            visits, u = visits + 1, random.random()
            station = (
                (b if u < 0.5 else c) if station is a else a if station is b and u < 0.4 else None
            )
        totals.append(env.now - entered)

    def door() -> Generator[simpy.Event, None, None]:
        while True:
            yield env.timeout(random.expovariate(1))
            env.process(customer())

    random.seed(1)
    env.process(door())
    env.run(SHORT)
    return visits


def run_ciw(**parts: object) -> int:
    ciw.seed(1)
    simulation = ciw.Simulation(ciw.create_network(**parts))
    simulation.simulate_until_max_time(SHORT / 2)
    return len(simulation.get_all_records(only=["service"]))


def ciw_preemption() -> int:
    law = ciw.dists.Exponential
    return run_ciw(
        arrival_distributions={"urgent": [law(0.4)], "other": [law(1.2)]},
        service_distributions={"urgent": [law(1)], "other": [law(1)]},
        priority_classes=({"urgent": 0, "other": 1}, ["resume"]),
        number_of_servers=[2],
    )


def ciw_blocking() -> int:
    return run_ciw(
        arrival_distributions=[ciw.dists.Exponential(0.6), None, None],
        service_distributions=[ciw.dists.Exponential(1)] * 3,
        routing=[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
        queue_capacities=[float("inf"), 2, 2],
        number_of_servers=[1] * 3,
    )


def ciw_closed() -> int:
    return run_ciw(
        arrival_distributions=[ciw.dists.Sequential([0.0] * 10 + [float("inf")]), None, None],
        service_distributions=[ciw.dists.Exponential(1)] * 3,
        routing=[[0.0, 0.5, 0.5], [0.5, 0.0, 0.5], [0.5, 0.5, 0.0]],
        number_of_servers=[1] * 3,
    )


def visits_of(spec: Spec, count: int = 1) -> Callable[[], int]:
    fields = [f"{name}.served" for name in spec.get("stations", ())] or ["count"]
    parsed = variates.processes.PROCESSES.parse(spec)
    run = partial(variates.simulate, parsed, count, seed=1, fields=fields)
    return lambda: int(sum(paths[name].sum() for paths in [run()] for name in fields))


def race_by_visits(name: str, ours: Work, peer: str, theirs: Work, target: float) -> Row:
    """Each work gives its own count of visits."""
    times = zip(best_times(ours, theirs), (ours(), theirs()), strict=True)
    mine, others = (1e9 * time / visits for time, visits in times)
    return Row(name, mine, peer, others, target=target)


def rows() -> Iterator[Row]:
    small = visits_of(ring(3, 10, LONG))
    with one_core():
        for name, ours, peer, theirs, target in [
            ("A Jackson network of three", visits_of(JACKSON), "SimPy", simpy_jackson, 50),
            (
                "The same, 1,000 short paths",
                visits_of(JACKSON | {"horizon": 200}, 1000),
                "SimPy",
                simpy_jackson,
                50,
            ),
            ("Priorities with preemption", visits_of(PREEMPTION), "Ciw", ciw_preemption, 100),
            ("A line with blocking", visits_of(BLOCKING), "Ciw", ciw_blocking, 100),
            ("A closed network", small, "Ciw", ciw_closed, 100),
            ("One station", visits_of(SINGLE), "`queue`", visits_of(QUEUE), 0.3),
            (
                "100 stations with 10,000 present",
                visits_of(ring(100, 10_000, 20_000)),
                "3 with 10",
                small,
                1 / 3,
            ),
        ]:
            yield race_by_visits(name, ours, peer, theirs, target)
