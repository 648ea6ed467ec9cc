"""The user's own equations, on one core: the time for a step of a path, or for a firing.

The 10^4 paths have 250 steps, and NumPy works in place across them. `rebop` is its Python API, and
its core the compiled call under that. A long path has 5 million steps or firings.
"""

import math
import random
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import rebop

import variates
from benchmarks.measuring import Row, Work, one_core, race
from variates.results.replies import Generator

PATHS, STEPS, LONG, EPIDEMICS = 10_000, 250, 10**6, 1000
STOCK = {
    "type": "recurrence",
    "constants": {"inflow": 55},
    "initial": {"stock": 1000},
    "variables": {"kept": {"type": "lognormal", "log_mean": -0.06, "log_sd": 0.12}},
    "next": {"stock": "max(0, (stock + inflow) * kept)"},
}
SAVINGS = STOCK | {
    "constants": {"inflow": -30},
    "variables": {"kept": {"type": "lognormal", "log_mean": 0.04, "log_sd": 0.12}},
    "stop": "stock == 0",
}
REVERTING = {
    "type": "sde",
    "initial": {"x": 1},
    "drift": {"x": "2 * (1 - x)"},
    "diffusion": {"x": "0.3 * x"},
}
COUNTING = {
    "type": "recurrence",
    "initial": {"n": 6},
    "next": {"n": {"type": "poisson", "mean": "3 + 0.5 * n"}},
}
GROWING = COUNTING | {"next": {"n": {"type": "gamma", "shape": "3 + 0.5 * n"}}}
SIR = {
    "type": "reaction_network",
    "initial": {"S": 990, "I": 10, "R": 0},
    "reactions": [
        {"equation": "S + I -> 2 I", "rate": 0.0003},
        {"equation": "I -> R", "rate": 0.1},
    ],
    "horizon": 160,
    "steps": 160,
}
TURNOVER = {
    "type": "reaction_network",
    "initial": {"X": 100},
    "reactions": [{"equation": "-> X", "rate": 50}, {"equation": "X ->", "rate": 0.5}],
}
rng = np.random.default_rng(1)


def numpy_stock() -> object:
    """With a row for each step and in place, which is the fastest that NumPy does it."""
    x = np.empty((STEPS + 1, PATHS))
    x[0], kept = 1000, np.empty(PATHS)
    for t in range(STEPS):
        rng.standard_normal(out=kept)
        kept *= 0.12
        kept -= 0.06
        following = np.add(x[t], 55, out=x[t + 1])
        following *= np.exp(kept, out=kept)
        np.maximum(following, 0, out=following)
    return x


def numpy_savings() -> object:
    x = np.empty((STEPS + 1, PATHS))
    x[0], growth, years = 1000, np.empty(PATHS), np.ones(PATHS, np.int16)
    for t in range(STEPS):
        rng.standard_normal(out=growth)
        growth *= 0.12
        growth += 0.04
        following = np.subtract(x[t], 30, out=x[t + 1])
        following *= np.exp(growth, out=growth)
        years += np.maximum(following, 0, out=following) > 0
    return x, years


def numpy_reverting() -> object:
    x, h = np.empty((STEPS + 1, PATHS)), 1 / STEPS
    x[0] = 1
    for t in range(STEPS):
        following = rng.standard_normal(out=x[t + 1])
        following *= 0.3 * h**0.5
        following += 1 - 2 * h
        following *= x[t]
        following += 2 * h
    return x


def numpy_counting() -> object:
    n = np.full((STEPS + 1, PATHS), 6)
    for t in range(STEPS):
        n[t + 1] = rng.poisson(3 + 0.5 * n[t])
    return n


def numpy_growing() -> object:
    n = np.full((STEPS + 1, PATHS), 6.0)
    for t in range(STEPS):
        rng.standard_gamma(3 + 0.5 * n[t], out=n[t + 1])
    return n


def python_stock() -> object:
    path, gauss, exp = [stock := 1000.0], random.gauss, math.exp
    for _ in range(LONG):
        stock = max(0.0, (stock + 55) * exp(gauss(-0.06, 0.12)))
        path.append(stock)
    return path


def python_reverting() -> object:
    path, gauss, h, root = [x := 1.0], random.gauss, 1 / LONG, LONG**-0.5
    for _ in range(LONG):
        x += 2 * (1 - x) * h + 0.3 * x * gauss(0.0, root)
        path.append(x)
    return path


def python_counting() -> object:
    path, poisson = [n := 6], rng.poisson
    for _ in range(LONG):
        path.append(n := poisson(3 + 0.5 * n))
    return path


def rebop_epidemics() -> dict[str, Work]:
    """Its Python API, and the compiled core under it, which builds no labelled arrays."""
    model = rebop.Gillespie()
    model.add_reaction(0.0003, ["S", "I"], ["I", "I"])
    model.add_reaction(0.1, ["I"], ["R"])
    model.gillespie.set_init(SIR["initial"])
    runs = range(EPIDEMICS)
    return {
        "rebop": lambda: [model.run(SIR["initial"], 160, 160, rng=rng) for _ in runs],
        "rebop's core": lambda: [model.gillespie.run(160, 160, {}, seed=seed) for seed in runs],
    }


def paths(spec: dict[str, Any], count: int, generator: Generator = "philox", **sizes: int) -> Work:
    return partial(variates.simulate, {**spec, **sizes}, count, seed=1, generator=generator)


def rows() -> Iterator[Row]:
    stepped = [
        ("`recurrence`", STOCK, numpy_stock, python_stock, (2, 10)),
        ("`sde`", REVERTING, numpy_reverting, python_reverting, (2, 10)),
        (
            "`recurrence`, Poisson in a state",
            COUNTING,
            numpy_counting,
            python_counting,
            (1, None),
        ),
    ]
    with one_core():
        for name, spec, vectorised, looped, (wide, long) in stepped:
            ours = paths(spec, PATHS, steps=STEPS)
            yield race(f"{name}, 10^4 paths", PATHS * STEPS, ours, {"NumPy": vectorised}, wide)
            ours, work = paths(spec, PATHS, "aes", steps=STEPS), f"{name}, 10^4 paths, under `aes`"
            yield race(
                work, PATHS * STEPS, ours, {"NumPy": vectorised}, 1 if spec is COUNTING else 3
            )
            ours = paths(spec, 1, steps=LONG)
            yield race(f"{name}, one path of 10^6", LONG, ours, {"Python": looped}, long)
        ours, name = (
            paths(GROWING, PATHS, steps=STEPS),
            "`recurrence`, gamma in a state, 10^4 paths",
        )
        yield race(name, PATHS * STEPS, ours, {"NumPy": numpy_growing})
        ours, name = paths(SAVINGS, PATHS, steps=STEPS), "`recurrence` with `stop`, 10^4 paths"
        yield race(name, PATHS * STEPS, ours, {"NumPy": numpy_savings}, 2)
        firings = variates.simulate(SIR, EPIDEMICS, seed=1)["events"].sum()
        for (peer, work), target in zip(rebop_epidemics().items(), (1, None), strict=True):
            name = "`reaction_network`, an epidemic of 1,000"
            yield race(name, firings, paths(SIR, EPIDEMICS), {peer: work}, target)
        for spec, field, size, each in (
            (STOCK, "steps", LONG // 2, 1),
            (REVERTING, "steps", LONG // 2, 1),
            (TURNOVER, "horizon", 5000, 100),
        ):
            short, long_path = (paths(spec | {field: n * size}, 1) for n in (1, 10))
            tenths = {"10 of a tenth the length": lambda work=short: [work() for _ in range(10)]}
            yield race(f"`{spec['type']}`, a long path", 10 * size * each, long_path, tenths, 0.5)
