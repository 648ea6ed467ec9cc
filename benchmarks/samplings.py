"""Sobol points and Latin hypercubes in process, on one core, and estimates made from them.

The first two rows are the time for a number. SciPy's points are scrambled linearly and made in
order; ours are nested and cost the same at any offset. The option is the cookbook's, by
`principal_components`, and independent sampling's time is scaled up from 2^20 paths. The indices'
time is for a base row, and only ours includes intervals.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats import qmc

import variates
from benchmarks.measuring import Row, best_times, one_core, race

_WANTED_ERROR = 0.001


def _cube(dimensions: int) -> variates.distributions.Record:
    uniforms = {f"u{index:02}": {"type": "uniform"} for index in range(dimensions)}
    return variates.distributions.Record(variables=uniforms)


def _asian_option() -> Row:
    """Sobol points are timed at the first count that is enough, and independent ones pro rata."""
    times = [month / 12 for month in range(1, 13)]
    price = {"type": "geometric_brownian", "initial": 100, "drift": 0.05, "volatility": 0.5}
    payoff = {"call": "exp(-0.05) * max(mean(x) - 100, 0)"}

    def error(count: int, method: str, seed: int = 1, **options: Any) -> float:
        process = {**price, "times": times, "method": method}
        result: Any = variates.estimate(process, payoff, count, seed=seed, **options)
        return float(result["estimates"]["call"]["standard_error"])

    def by_sobol(count: int, seed: int = 1) -> float:
        return error(count, "principal_components", seed, sampling="sobol")

    count, sample = 2**14, 2**20
    while np.mean([by_sobol(count, seed) ** 2 for seed in range(16)]) > _WANTED_ERROR**2:
        count *= 2
    ours, theirs = best_times(lambda: by_sobol(count), lambda: error(sample, "increments"))
    theirs *= (error(sample, "increments") / _WANTED_ERROR) ** 2
    work = "An Asian option to a standard error of 0.001"
    return Row(work, 1e3 * ours, "Our independent sampling", 1e3 * theirs, "ms", 1000)


def _ishigami(count: int) -> Row:
    """SciPy is spared its intervals, which take a bootstrap."""
    angle = {"type": "uniform", "low": -np.pi, "high": np.pi}
    model = variates.distributions.Record(variables=dict.fromkeys("abc", angle))
    measures = {"y": "sin(a) * (1 + 0.1 * (c^2)^2) + 7 * sin(b)^2"}
    laws = [stats.uniform(-np.pi, 2 * np.pi)] * 3

    def function(x: Any) -> Any:
        return np.sin(x[0]) * (1 + 0.1 * (x[2] ** 2) ** 2) + 7 * np.sin(x[1]) ** 2

    def peer() -> object:
        return stats.sobol_indices(func=function, n=count, dists=laws, rng=1)

    return race(
        f"Ishigami's indices from 2^{count.bit_length() - 1} base rows",
        count,
        lambda: variates.sensitivity(model, measures, count, seed=1),
        {"scipy.stats.sobol_indices": peer},
        target=2,
    )


def rows() -> Iterator[Row]:
    wide, narrow = _cube(32), _cube(10)
    with one_core():
        yield race(
            "2^18 Sobol points in 32 dimensions",
            2**18 * 32,
            lambda: variates.sample(wide, 2**18, seed=1, sampling="sobol"),
            {"scipy.stats.qmc.Sobol": lambda: qmc.Sobol(32, rng=1).random(2**18)},
            target=0.7,
        )
        yield race(
            "A Latin hypercube of 10^6 by 10",
            10**7,
            lambda: variates.sample(narrow, 10**6, seed=1, sampling="latin_hypercube"),
            {"scipy.stats.qmc.LatinHypercube": lambda: qmc.LatinHypercube(10, rng=1).random(10**6)},
            target=2,
        )
        yield _asian_option()
        yield from map(_ishigami, (2**14, 2**18))
