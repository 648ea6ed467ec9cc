"""Each generator beside the fastest compiled library, on one core: the time for a number.

Under `aes` a spec names no method. Under `philox` it names `ziggurat`, where the row says so.
"""

import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import variates
from benchmarks.distributions import N, rng
from benchmarks.measuring import Row, Work, one_core, race

os.environ["RAYON_NUM_THREADS"] = "1"  # stochastic-rs reads it once

import mkl_random
import stochastic_rs

PRICE = {"type": "geometric_brownian", "drift": 0.05, "volatility": 0.2, "steps": 250}

mkl = mkl_random.MKLRandomState(1, brng="SFMT19937")


def _with_their_bits(peers: dict[str, Work]) -> dict[str, Work]:
    """A million draws from 32 bits have about 116 repeats, and from 52 bits none."""
    return {
        name + ", from 32 bits" * (N - np.unique(work()).size > 50): work
        for name, work in peers.items()
    }


def _jobs() -> Iterator[tuple[dict[str, Any], dict[str, Work], float | None]]:
    """Each spec, its peers, and its target under `aes`."""
    uniforms = {
        "`mkl_random`": lambda: mkl.random_sample(N),
        "`stochastic-rs`": lambda: stochastic_rs.PyUniform(0, 1, 1).sample(N),
        "NumPy": lambda: rng.random(N),
    }
    yield {"type": "uniform"}, _with_their_bits(uniforms), 1
    normals = {
        "`mkl_random`": lambda: mkl.standard_normal(N, method="ICDF"),
        "`stochastic-rs`": lambda: stochastic_rs.PyNormal(0, 1, 1).sample(N),
    }
    yield {"type": "normal"}, _with_their_bits(normals), 1.1
    exponentials = {
        "`mkl_random`": lambda: mkl.standard_exponential(N),
        "`stochastic-rs`": lambda: stochastic_rs.PyExp(1, 1).sample(N),
    }
    yield {"type": "exponential"}, _with_their_bits(exponentials), 1.1
    gammas = {
        "`mkl_random`": lambda: mkl.standard_gamma(2.5, N),
        "`stochastic-rs`": lambda: stochastic_rs.PyGamma(2.5, 1, 1).sample(N),
    }
    yield {"type": "gamma", "shape": 2.5}, _with_their_bits(gammas), 1.1
    counts: dict[str, Work] = {"`mkl_random`": lambda: mkl.poisson(3.5, N, method="PTPE")}
    yield {"type": "poisson", "mean": 3.5}, counts, None
    price = partial(stochastic_rs.PyGbm, 0.05, 0.2, x0=1.0, t=1.0, seed=1)
    paths = {
        "`stochastic-rs`": lambda: price(251).sample_par(N // 250),
        "`stochastic-rs`, one long path": lambda: price(N).sample(),
    }
    yield PRICE, paths, 1.1


def _drawing(spec: dict[str, Any], **how: Any) -> Work:
    if "steps" in spec:
        return partial(variates.simulate, spec, N // spec["steps"], seed=1, **how)
    return partial(variates.sample, spec, N, seed=1, **how)


def rows() -> Iterator[Row]:
    with one_core():
        for spec, peers, target in _jobs():
            name = f"`{spec['type']}`"
            yield race(f"{name}, under `aes`", N, _drawing(spec, generator="aes"), peers, target)
            if spec["type"] not in ("uniform", "poisson"):
                ours = _drawing(spec | {"method": "ziggurat"})
                yield race(f"{name}, by `ziggurat` under `philox`", N, ours, peers, None)
            yield race(f"{name}, by default", N, _drawing(spec), peers, None)
