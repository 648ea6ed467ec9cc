"""How the cost changes with a request's place, shape and cores. The peer is another of ours."""

import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import variates
from benchmarks.distributions import label
from benchmarks.measuring import Row, Work, one_core, race

EXPONENTIAL = {"type": "exponential"}
STEPPED: list[dict[str, Any]] = [
    {"type": "brownian"},
    {"type": "geometric_brownian"},
    {"type": "ornstein_uhlenbeck", "reversion": 1},
    {"type": "markov_chain", "transition_matrix": [[0.7, 0.3], [0.4, 0.6]]},
    {"type": "arma", "ar": [1.2, -0.3], "ma": [0.4]},
    {"type": "fractional_brownian", "hurst": 0.7},
]
MORE_STEPPED: list[dict[str, Any]] = [
    {"type": "brownian", "method": "midpoint"},
    {"type": "brownian", "method": "donsker"},
    {"type": "brownian", "given": {"times": [0.5], "values": [1]}},
    {"type": "brownian_bridge"},
    {"type": "random_walk"},
    {"type": "ar1", "phi": 0.5},
    {"type": "ear1", "phi": 0.5},
    {"type": "gaussian_process", "covariance": "min(s, t)", "method": "markov"},
    {"type": "gaussian_process", "covariance": {"type": "exponential"}, "method": "circulant"},
]
TIMED: list[dict[str, Any]] = [
    {"type": "poisson", "rate": 1},
    {"type": "poisson", "rate": "1 + sin(t)"},
    {"type": "renewal", "interarrival": EXPONENTIAL},
    {"type": "continuous_markov_chain", "generator_matrix": [[-1, 1], [1, -1]]},
]
QUESTIONS = [
    ({"type": "geometric_brownian", "steps": 250}, "max(mean(x) - 1, 0)", 1_000_000),
    (
        {"type": "queue", "rate": 0.8, "service": EXPONENTIAL, "customers": 200},
        "mean(wait > 5)",
        1_000_000,
    ),
    ({"type": "normal"}, "x^2", 3 * 10**8),
]


def paths(spec: dict[str, Any], count: int, length: int) -> Work:
    sized = {**spec, "horizon" if spec in TIMED else "steps": length}
    return partial(variates.simulate, sized, count, seed=1)


def on_one_core(work: Work) -> object:
    with one_core():
        return work()


def rows() -> Iterator[Row]:
    normals = partial(variates.sample, {"type": "normal"}, 10**6, seed=1)
    with one_core():
        far = partial(normals, offset=10**15)
        yield race("Normals from item 10^15", 10**6, far, {"from item 0": normals}, 0.9)
        for spec in STEPPED + TIMED:
            name, long = f"{label(spec)}, 10^6 paths of 10", paths(spec, 10, 10**6)
            yield race(name, 10**7, paths(spec, 10**6, 10), {"10 of 10^6": long}, 1 / 3)
        for spec in STEPPED + MORE_STEPPED + TIMED:
            steps, times = (2**17, 8) if spec.get("method") == "midpoint" else (10**5, 10)
            short = paths(spec, 4, steps)
            peer = {
                f"{times} of a {times}th the length": lambda s=short, n=times: [
                    s() for _ in range(n)
                ]
            }
            yield race(
                f"{label(spec)}, long paths",
                4 * steps * times,
                paths(spec, 4, steps * times),
                peer,
                0.5,
            )
    for spec, measure, count in QUESTIONS:
        work = partial(variates.estimate, spec, {"m": measure}, count, seed=1)
        if work() != on_one_core(work):
            raise RuntimeError("the number of cores changed an estimate")
        name = f"An estimate over {label(spec)}, on {len(os.sched_getaffinity(0))} cores"
        yield race(name, count, work, {"one core": partial(on_one_core, work)}, 1.7)
