"""Small calls, two cores and bulk text: the time for a number, unless the row says otherwise."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import variates
from benchmarks.distributions import N
from benchmarks.measuring import Row, best_times, one_core, race
from benchmarks.responses import bulk_text
from benchmarks.startup import first_draw

PRICE = {"type": "geometric_brownian", "drift": 0.05, "volatility": 0.2, "steps": 250}
CALLS = 1000


def _small_calls() -> Row:
    seeds = range(CALLS)
    mine, theirs = best_times(
        lambda: [variates.sample({"type": "normal"}, 10, seed=seed) for seed in seeds],
        lambda: [np.random.default_rng(seed).normal(size=10) for seed in seeds],
    )
    return Row(
        "A call for ten normals", 1e6 * mine / CALLS, "NumPy", 1e6 * theirs / CALLS, "µs", 0.5
    )


def rows() -> Iterator[Row]:
    with one_core():
        yield _small_calls()
    for name, draw in [
        ("`sample` of 10^7 normals", partial(variates.sample, {"type": "normal"}, 10 * N)),
        ("`simulate` of 10^7 prices", partial(variates.simulate, PRICE, 10 * N // 250)),
    ]:
        one = {"one core": partial(draw, seed=1, threads=1)}
        yield race(f"{name}, on two cores", 10 * N, partial(draw, seed=1, threads=2), one, 1.6)
    yield from bulk_text()
    yield first_draw()
