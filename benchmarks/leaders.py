"""Against the fastest peer for each job: the time for a number, unless the row says otherwise."""

import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import variates
from benchmarks.distributions import N, rng
from benchmarks.measuring import Row, Work, best_times, one_core, race
from benchmarks.responses import bulk_text
from benchmarks.startup import first_draw

os.environ["RAYON_NUM_THREADS"] = "1"  # stochastic-rs reads it once

import mkl_random
import stochastic_rs

PRICE = {"type": "geometric_brownian", "drift": 0.05, "volatility": 0.2, "steps": 250}
CALLS = 1000

mkl = mkl_random.MKLRandomState(1, brng="SFMT19937")


def sampling(name: str, **parameters: Any) -> Work:
    return partial(variates.sample, {"type": name, **parameters}, N, seed=1)


def _with_their_bits(peers: dict[str, Work]) -> dict[str, Work]:
    """A million draws from 32 bits have about 116 repeats, and from 52 bits none."""
    return {
        name + ", from 32 bits" * (N - np.unique(work()).size > 50): work
        for name, work in peers.items()
    }


def _on_one_core() -> Iterator[Row]:
    normals = {
        "`mkl_random`": lambda: mkl.standard_normal(N, method="ICDF"),
        "`stochastic-rs`": lambda: stochastic_rs.PyNormal(0, 1, 1).sample(N),
        "NumPy": lambda: rng.standard_normal(N),
    }
    exponentials = {
        "`mkl_random`": lambda: mkl.standard_exponential(N),
        "`stochastic-rs`": lambda: stochastic_rs.PyExp(1, 1).sample(N),
        "NumPy": lambda: rng.standard_exponential(N),
    }
    uniforms = {
        "`mkl_random`": lambda: mkl.random_sample(N),
        "`stochastic-rs`": lambda: stochastic_rs.PyUniform(0, 1, 1).sample(N),
        "NumPy": lambda: rng.random(N),
    }
    yield race("`uniform`", N, sampling("uniform"), _with_their_bits(uniforms), None)
    for name, peers in (("normal", normals), ("exponential", exponentials)):
        peers = _with_their_bits(peers)
        yield race(f"`{name}`, by `ziggurat`", N, sampling(name, method="ziggurat"), peers)
        yield race(f"`{name}`, by default", N, sampling(name), peers, None)
    gammas = {
        "`mkl_random`": lambda: mkl.standard_gamma(2.5, N),
        "`stochastic-rs`": lambda: stochastic_rs.PyGamma(2.5, 1, 1).sample(N),
    }
    yield race("`gamma`", N, sampling("gamma", shape=2.5), _with_their_bits(gammas), None)
    counts = {"`mkl_random`": lambda: mkl.poisson(3.5, N, method="PTPE")}
    yield race("`poisson`", N, sampling("poisson", mean=3.5), counts, None)
    price = partial(stochastic_rs.PyGbm, 0.05, 0.2, x0=1.0, t=1.0, seed=1)
    paths = {
        "`stochastic-rs`": lambda: price(251).sample_par(N // 250),
        "`stochastic-rs`, one long path": lambda: price(N).sample(),
    }
    ours = partial(variates.simulate, {**PRICE, "method": "ziggurat"}, N // 250, seed=1)
    yield race("`geometric_brownian`, by `ziggurat`", N, ours, paths)
    seeds = range(CALLS)
    mine, theirs = best_times(
        lambda: [variates.sample({"type": "normal"}, 10, seed=seed) for seed in seeds],
        lambda: [np.random.default_rng(seed).normal(size=10) for seed in seeds],
    )
    yield Row(
        "A call for ten normals", 1e6 * mine / CALLS, "NumPy", 1e6 * theirs / CALLS, "µs", 0.5
    )


def rows() -> Iterator[Row]:
    with one_core():
        yield from _on_one_core()
    for name, draw in [
        ("`sample` of 10^7 normals", partial(variates.sample, {"type": "normal"}, 10 * N)),
        ("`simulate` of 10^7 prices", partial(variates.simulate, PRICE, 10 * N // 250)),
    ]:
        one = {"one core": partial(draw, seed=1, threads=1)}
        yield race(f"{name}, on two cores", 10 * N, partial(draw, seed=1, threads=2), one, 1.6)
    yield from bulk_text()
    yield first_draw()
