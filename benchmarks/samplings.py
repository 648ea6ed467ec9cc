"""Sobol points and Latin hypercubes in process, on one core: the time for a number."""

from collections.abc import Iterator

from scipy.stats import qmc

import variates
from benchmarks.measuring import Row, one_core, race


def _cube(dimensions: int) -> variates.distributions.Record:
    uniforms = {f"u{index:02}": {"type": "uniform"} for index in range(dimensions)}
    return variates.distributions.Record(variables=uniforms)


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
