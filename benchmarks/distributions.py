"""Default methods in process, on one core: the time for a value, in calls for a million."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats import sampling

import variates
from benchmarks.measuring import Row, Work, one_core, race

N = 1_000_000
rng = np.random.default_rng(1)

COVARIANCE = 0.5 * np.eye(10) + 0.5
DATA = np.sort(rng.random(100))
CHANCES = [0.1, 0.2, 0.3, 0.15, 0.25]
NORMAL, EXPONENTIAL = {"type": "normal"}, {"type": "exponential"}


class Hump:
    def pdf(self, x: float) -> float:
        return x**3 * (1 - x) ** 2


def numpy_mixture() -> object:
    return rng.standard_normal(N) + np.where(rng.random(N) < 0.5, 0.0, 3.0)


def scipy_density() -> object:
    return sampling.NumericalInversePolynomial(Hump(), domain=(0, 1), random_state=rng).rvs(N)


def numpy(work: Work) -> dict[str, Work]:
    return {"NumPy": work}


def scipy(law: Any) -> dict[str, Work]:
    return {"SciPy": lambda: law.rvs(N, random_state=rng)}


def direct(draw: Callable[..., object], *parameters: object) -> dict[str, Work]:
    return numpy(lambda: draw(*parameters, size=N))


# A type, its parameters, the target, and peers doing the same job.
RACES: list[tuple[str, dict[str, Any], float, dict[str, Work]]] = [
    ("uniform", {}, 2, direct(rng.random)),
    ("normal", {}, 2, direct(rng.standard_normal)),
    ("exponential", {}, 1.5, direct(rng.standard_exponential)),
    *(("gamma", {"shape": k}, 1.5, direct(rng.standard_gamma, k)) for k in (0.5, 2.5)),
    *(
        ("beta", {"alpha": a, "beta": b}, 1.5, direct(rng.beta, a, b))
        for a, b in ((2, 5), (0.5, 0.5))
    ),
    *(("poisson", {"mean": m}, 2, direct(rng.poisson, m)) for m in (3.5, 100, 1e9)),
    *(
        ("binomial", {"trials": n, "p": 0.3}, 2, direct(rng.binomial, n, 0.3))
        for n in (20, 1000, 10**9)
    ),
    ("constant", {"value": 2.5}, 1, numpy(lambda: np.full(N, 2.5))),
    ("half_normal", {}, 1, numpy(lambda: np.abs(rng.standard_normal(N)))),
    ("lognormal", {}, 1, direct(rng.lognormal)),
    ("weibull", {"shape": 1.5}, 1, direct(rng.weibull, 1.5)),
    ("triangular", {"low": 0, "mode": 1, "high": 3}, 1, direct(rng.triangular, 0, 1, 3)),
    ("laplace", {}, 1, direct(rng.laplace)),
    ("cauchy", {}, 1, direct(rng.standard_cauchy)),
    ("logistic", {}, 1, direct(rng.logistic)),
    ("gumbel", {}, 1, direct(rng.gumbel)),
    ("pareto", {"shape": 3}, 1, direct(rng.pareto, 3)),
    ("erlang", {"shape": 3}, 1, direct(rng.standard_gamma, 3)),
    ("chi_squared", {"df": 5}, 1, direct(rng.chisquare, 5)),
    ("student_t", {"df": 5}, 1, direct(rng.standard_t, 5)),
    ("f", {"df1": 5, "df2": 9}, 1, direct(rng.f, 5, 9)),
    ("bernoulli", {"p": 0.3}, 1, numpy(lambda: (rng.random(N) < 0.3).astype(np.int64))),
    ("discrete_uniform", {"low": 1, "high": 6}, 1, direct(rng.integers, 1, 7)),
    (
        "categorical",
        {"values": [0, 1, 2, 3, 4], "probabilities": CHANCES},
        1,
        numpy(lambda: rng.choice(5, N, p=CHANCES)),
    ),
    ("geometric", {"p": 0.3}, 1, direct(rng.geometric, 0.3)),
    ("negative_binomial", {"successes": 4, "p": 0.3}, 1, direct(rng.negative_binomial, 4, 0.3)),
    (
        "empirical",
        {"data": DATA.tolist()},
        1,
        numpy(lambda: np.interp(rng.random(N), np.linspace(0, 1, 100), DATA)),
    ),
    ("mixture", {"components": [NORMAL, {**NORMAL, "mean": 3}]}, 1, numpy(numpy_mixture)),
    (
        "sum",
        {"of": EXPONENTIAL, "n": 5},
        1,
        numpy(lambda: rng.standard_exponential((5, N)).sum(axis=0)),
    ),
    (
        "affine",
        {"of": EXPONENTIAL, "scale": 2, "shift": 1},
        1,
        numpy(lambda: rng.exponential(2, N) + 1),
    ),
    ("truncated", {"of": NORMAL, "low": -1, "high": 2}, 1, scipy(stats.truncnorm(-1, 2))),
    (
        "order_statistic",
        {"of": NORMAL, "n": 1000, "rank": "max"},
        1,
        {"SciPy": lambda: stats.norm.ppf(rng.beta(1000, 1, N))},
    ),
    ("density", {"pdf": "x^3 * (1 - x)^2", "low": 0, "high": 1}, 1, {"SciPy": scipy_density}),
    (
        "multivariate_normal",
        {"covariance": COVARIANCE.tolist()},
        1,
        numpy(
            lambda: rng.multivariate_normal(np.zeros(10), COVARIANCE, N // 10, method="cholesky")
        ),
    ),
    ("dirichlet", {"alpha": [2] * 10}, 1, numpy(lambda: rng.dirichlet([2] * 10, N // 10))),
    (
        "multinomial",
        {"trials": 100, "probabilities": CHANCES},
        1,
        numpy(lambda: rng.multinomial(100, CHANCES, N // 5)),
    ),
    (
        "permutation",
        {"n": 50},
        1,
        numpy(lambda: rng.permuted(np.tile(np.arange(50), (N // 50, 1)), axis=1)),
    ),
]


def label(spec: dict[str, Any]) -> str:
    scalars = [f"{k}={v:g}" for k, v in spec.items() if isinstance(v, int | float)]
    scalars += [spec[name] for name in ("method", "rate") if isinstance(spec.get(name), str)]
    scalars += ["given"] * ("given" in spec)
    return " ".join([f"`{spec['type']}`", *scalars])


def rows() -> Iterator[Row]:
    with one_core():
        for name, parameters, target, peers in RACES:
            spec = {"type": name, **parameters}
            count = N // variates.sample(spec, seed=1).size
            yield race(
                label(spec), N, lambda s=spec, n=count: variates.sample(s, n, seed=1), peers, target
            )
