"""Default methods in process, on one core: the time for a point of a path."""

from collections.abc import Iterator

import numpy as np

import variates
from benchmarks.measuring import Row, one_core, race

PATHS, STEPS = 4000, 250
rng = np.random.default_rng(1)


def numpy_gbm() -> object:
    """In place throughout, which is the fastest that NumPy does it."""
    x = rng.standard_normal((PATHS, STEPS + 1))
    x *= 0.2 / STEPS**0.5
    x += 0.03 / STEPS
    x[:, 0] = np.log(100)
    return np.exp(np.cumsum(x, axis=1, out=x), out=x)


def rows() -> Iterator[Row]:
    gbm = {"type": "geometric_brownian", "initial": 100, "drift": 0.05, "volatility": 0.2}
    with one_core():
        yield race(
            "`geometric_brownian`",
            PATHS * STEPS,
            lambda: variates.simulate({**gbm, "steps": STEPS}, PATHS, seed=1),
            {"NumPy": numpy_gbm},
            2,
        )
