import numpy as np
from scipy import stats

from tests.harness import Case, spec

EXP = spec("exponential")


def network(source, stations, horizon, **more):
    sources = {"door": {"to": next(iter(stations)), **source}}
    return spec("queue_network", sources=sources, stations=stations, horizon=horizon, **more)


def outcome(name):
    return lambda paths: paths[name]


CASES = [
    Case(  # with servers for all, those who have left are a thinned Poisson count
        network(
            {"rate": 2},
            {
                "a": {"service": EXP, "servers": "infinite", "next": {"b": 0.25}},
                "b": {"service": 1, "servers": "infinite"},
            },
            3,
        ),
        laws=[
            (outcome("a.served"), stats.poisson(2 * (2 + np.exp(-3)))),
            (outcome("b.served"), stats.poisson(0.5 * (1 + np.exp(-2)))),
        ],
    ),
    Case(
        network({"rate": 0.5}, {"a": {"service": EXP}}, 140, warmup=120),
        laws=[(outcome("completed"), stats.poisson(10))],  # Burke's theorem
        means=[(outcome("a.mean_number"), 1), (outcome("a.utilisation"), 0.5)],
        count=10_000,
    ),
    Case(  # one customer in a loop is a Poisson process
        network({"population": 1}, {"a": {"service": EXP, "next": "a"}}, 6),
        laws=[(outcome("a.served"), stats.poisson(6))],
        count=20_000,
    ),
    Case(  # with one exponential law, the number present is as without priorities
        network(
            {"rate": 0.5},
            {"a": {"service": EXP, "priority": "-urgent", "preempt": True, "discipline": "random"}},
            140,
            warmup=120,
            attributes={"urgent": spec("bernoulli", p=0.4)},
        ),
        means=[(outcome("a.mean_number"), 1), (outcome("a.mean_queue"), 0.5)],
        count=5000,
    ),
    Case(  # all leave in the end, each after a geometric number of visits
        network(
            {"rate": "t", "to": ["a", "b"]},
            {
                "a": {"service": EXP, "discipline": "processor_sharing", "next": "c"},
                "b": {"service": EXP, "discipline": "lifo", "next": "c"},
                "c": {
                    "service": spec("gamma", shape=2, scale="0.01 * size"),
                    "servers": {"times": [0, 1], "counts": [1, 2], "period": 2},
                    "next": {"a": 0.25, "b": "0.25 + 0 * size"},
                },
            },
            2,
            drain=True,
            attributes={"size": spec("uniform", low=1, high=2)},
        ),
        laws=[(outcome("completed"), stats.poisson(2))],
        means=[(outcome("c.served"), 4)],
        count=20_000,
    ),
    Case(  # patience at the rate of service makes the number present that of M/M/∞
        network({"rate": 2}, {"a": {"service": EXP, "patience": EXP}}, 30, warmup=20),
        means=[(outcome("a.mean_number"), 2), (outcome("a.utilisation"), 1 - np.exp(-2))],
        count=10_000,
    ),
]
