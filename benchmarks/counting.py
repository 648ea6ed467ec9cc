"""More counting and vector laws on one core, against the fastest of NumPy and SciPy."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

import variates
from benchmarks.continuous import both
from benchmarks.distributions import COVARIANCE, N, direct, label, numpy, rng
from benchmarks.measuring import Row, Work, one_core, race

KINDS, WEIGHTS = [50, 100, 150, 80, 20], np.arange(1.0, 51)


def numpy_ranks(exponent: float, n: int) -> dict[str, Work]:
    def work() -> object:
        weights = np.arange(1.0, n + 1) ** -exponent
        return rng.choice(n, N, p=weights / weights.sum()) + 1

    return numpy(work)


def numpy_weighted_shuffles() -> object:
    return np.argsort(rng.standard_exponential((N // WEIGHTS.size, WEIGHTS.size)) / WEIGHTS)


def vectors(law: Any, size: int) -> dict[str, Work]:
    return {"SciPy": lambda: law.rvs(N // size, random_state=rng)}


RACES: list[tuple[str, dict[str, Any], dict[str, Work]]] = [
    *(
        (
            "hypergeometric",
            {"population": good + bad, "successes": good, "draws": draws},
            direct(rng.hypergeometric, good, bad, draws),
        )
        for good, bad, draws in ((20, 30, 12), (4 * 10**8, 6 * 10**8, 10**8))
    ),
    *(
        (
            "beta_binomial",
            {"trials": n, "alpha": 0.7, "beta": 2},
            numpy(lambda n=n: rng.binomial(n, rng.beta(0.7, 2, N))),
        )
        for n in (12, 10**6)
    ),
    *(("zipf", {"exponent": s}, direct(rng.zipf, s)) for s in (2, 4)),
    *(("zipf", {"exponent": 0.99, "n": n}, numpy_ranks(0.99, n)) for n in (1000, 10**6)),
    *(("logarithmic", {"p": p}, direct(rng.logseries, p)) for p in (0.9, 0.9999)),
    *(
        (
            "skellam",
            {"mean1": a, "mean2": b},
            both(stats.skellam(a, b), lambda a=a, b=b: rng.poisson(a, N) - rng.poisson(b, N)),
        )
        for a, b in ((3, 5), (1e6, 2e6))
    ),
    (
        "zero_inflated",
        {"of": {"type": "poisson", "mean": 2}, "p": 0.3},
        numpy(lambda: rng.poisson(2, N) * (rng.random(N) > 0.3)),
    ),
    ("negative_binomial", {"mean": 6, "dispersion": 0.5}, direct(rng.negative_binomial, 2, 0.25)),
    (
        "multivariate_t",
        {"df": 5, "scale": COVARIANCE.tolist()},
        vectors(stats.multivariate_t(shape=COVARIANCE, df=5), 10),
    ),
    *(
        (
            "multivariate_hypergeometric",
            {"counts": counts, "draws": draws},
            {
                f"NumPy, {how}": lambda counts=counts, n=draws, how=how: (
                    rng.multivariate_hypergeometric(counts, n, N // 5, how)
                )
                for how in methods
            },
        )
        for counts, draws, methods in (
            (KINDS, 12, ("marginals", "count")),
            (KINDS, 150, ("marginals",)),
            ([1000 * count for count in KINDS], 50_000, ("marginals",)),
        )
    ),
    ("direction", {"dimension": 3}, vectors(stats.uniform_direction(3), 3)),
    *(
        (
            "direction",
            {"mean": [1] * size, "concentration": 2 * size},
            vectors(stats.vonmises_fisher(np.full(size, size**-0.5), 2 * size), size),
        )
        for size in (2, 3, 10)
    ),
    ("permutation", {"n": 50, "weights": WEIGHTS.tolist()}, numpy(numpy_weighted_shuffles)),
]


def rows() -> Iterator[Row]:
    with one_core():
        for name, parameters, peers in RACES:
            spec = {"type": name, **parameters}
            count = N // variates.sample(spec, seed=1).size
            yield race(label(spec), N, lambda s=spec, n=count: variates.sample(s, n, seed=1), peers)
