"""Evaluations on one core, against OpenTURNS's subset sampling. Then the relative error from 10^6
of them, as the root mean square over 12 seeds."""

import math
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import variates
from benchmarks.measuring import Row, best_times, one_core

NORMAL = {"type": "normal"}
PAIR = {"type": "record", "variables": {"a": NORMAL, "b": NORMAL}}
FOUR = "3 + 0.1 * (a - b)^2 - abs(a + b) / sqrt(2) < -2 or 7 / sqrt(2) - abs(a - b) < -2"
PRICE = {"type": "geometric_brownian", "initial": 100, "drift": 0.05, "volatility": 0.2}
QUEUE = {"type": "queue", "rate": 0.5, "service": {"type": "exponential"}, "customers": 50}
CLAIMS = {"type": "sum", "of": {"type": "lomax", "shape": 2.5}, "n": 10}
PROBLEMS: dict[str, tuple[dict[str, Any], str, float]] = {
    "Two normals": (PAIR, "a + b > 7.9", stats.norm.sf(7.9 / math.sqrt(2))),
    "Four branches": (PAIR, FOUR, 1.216410e-6),
    "A product": (PAIR, "abs(a * b) > 12.5", 8.035086e-7),
    "Ten heavy tails": (CLAIMS, "x > 1000", 3.20244e-7),
    "A barrier": ({**PRICE, "steps": 16, "extremes": True}, "min(low) < 35", 6.881644e-8),
    "A queue": (QUEUE, "last(wait) > 25", 1.781020e-6),
    "A count": ({"type": "poisson", "mean": 5}, "x >= 22", stats.poisson(5).sf(21)),
    "One normal": (NORMAL, "x > 7.0345", stats.norm.sf(7.0345)),
}


def _theirs(size: int, each_level: int) -> int:
    import openturns as ot

    names = [f"x{i}" for i in range(size)]
    total = ot.SymbolicFunction(names, ["+".join(names)])
    output = ot.CompositeRandomVector(total, ot.RandomVector(ot.Normal(size)))
    search = ot.SubsetSampling(ot.ThresholdEvent(output, ot.Greater(), 5 * math.sqrt(size)))
    search.setBlockSize(1000)
    search.setMaximumOuterSampling(each_level // 1000)
    search.run()
    return int(search.getResult().getOuterSampling()) * 1000


def speeds() -> Iterator[Row]:
    for size in (2, 100):
        model = {"type": "repeat", "of": NORMAL, "n": size} if size > 2 else PAIR
        event = f"{'sum(x)' if size > 2 else 'a + b'} > 5 * sqrt({size})"
        ours = partial(variates.rare_events, model, event, seed=1, threads=1)
        theirs = partial(_theirs, size, 9000)
        with one_core():
            mine, other = best_times(ours, theirs, rounds=3)
        work, each = f"An evaluation in {size} dimensions", 1e9 * other / theirs()
        yield Row(work, 1e9 * mine / ours()["meta"]["count"], "OpenTURNS", each, target=3)


def rows() -> Iterator[Row]:
    yield from speeds()
    warnings.simplefilter("ignore", variates.SpecWarning)
    for name, (model, event, exact) in PROBLEMS.items():
        run = partial(variates.rare_events, model, event)
        means = np.array([run(seed=seed)["probability"]["mean"] for seed in range(12)])
        error, floor = math.sqrt(np.mean((means / exact - 1) ** 2)), 6 if exact > 1e-9 else 12
        yield Row(f"{name}, at {exact:.1e}: error", 100 * error, "At most", floor, "%", 1)
