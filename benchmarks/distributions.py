"""Default methods in process, on one core: the time for a value, in calls for a million."""

from collections.abc import Iterator

import numpy as np

import variates
from benchmarks.measuring import Row, one_core, race

N = 1_000_000
rng = np.random.default_rng(1)

# A spec, its target, and NumPy doing the same job.
RACES = [
    ({"type": "uniform"}, 2, lambda: rng.random(N)),
    ({"type": "normal"}, 2, lambda: rng.standard_normal(N)),
]


def label(spec: dict[str, object]) -> str:
    scalars = (f"{k}={v:g}" for k, v in spec.items() if isinstance(v, int | float))
    return " ".join([f"`{spec['type']}`", *scalars])


def rows() -> Iterator[Row]:
    with one_core():
        for spec, target, peer in RACES:
            yield race(
                label(spec),
                N,
                lambda s=spec: variates.sample(s, N, seed=1),
                {"NumPy": peer},
                target,
            )
