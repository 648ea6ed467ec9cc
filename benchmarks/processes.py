"""Default methods in process, on one core: the time for a point of a path."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import ciw
import numpy as np
import quantecon
from aleatory import processes as aleatory
from scipy import signal
from statsmodels.tsa.arima_process import arma_generate_sample

import variates
from benchmarks.distributions import label
from benchmarks.measuring import Row, Work, one_core, race

PATHS, STEPS = 4000, 256
GRID = (PATHS, STEPS + 1)
CHAIN = np.random.default_rng(0).dirichlet(np.ones(5), 5)
QUEUE = {"type": "queue", "rate": 0.8, "service": {"type": "exponential"}}
rng = np.random.default_rng(1)


def numpy_brownian(trend: float = 0.0, start: float = 0.0) -> np.ndarray:
    """In place throughout, which is the fastest that NumPy does it."""
    x = rng.standard_normal(GRID)
    x *= 0.2 / STEPS**0.5
    x += trend / STEPS
    x[:, 0] = start
    return np.cumsum(x, axis=1, out=x)


def numpy_gbm() -> object:
    x = numpy_brownian(0.03, np.log(100))
    return np.exp(x, out=x)


def numpy_bridge() -> object:
    x = numpy_brownian()
    x -= x[:, -1:] * np.linspace(0, 1, STEPS + 1)
    return x


def scipy_ar1() -> object:
    return signal.lfilter([0.6], [1, -0.8], rng.standard_normal(GRID))


def scipy_ear1() -> object:
    return signal.lfilter([1], [1, -0.8], rng.standard_exponential(GRID) * (rng.random(GRID) > 0.8))


def numpy_arrivals() -> object:
    t = np.cumsum(rng.standard_exponential((PATHS, STEPS + 5 * int(STEPS**0.5))), axis=1)
    return t[t <= STEPS]


def numpy_dense() -> object:
    t = np.linspace(0, 1, STEPS + 1)
    covariance = np.exp(-abs(t - t[:, None]))
    return rng.multivariate_normal(0 * t, covariance, PATHS, method="cholesky")


def numpy_lindley() -> object:
    """The same four series, with the waits as a running sum less its running minimum."""
    gaps, service = rng.exponential(1.25, GRID), rng.standard_exponential(GRID)
    wait = np.zeros(GRID)
    np.cumsum(service[:, :-1] - gaps[:, 1:], axis=1, out=wait[:, 1:])
    wait -= np.minimum.accumulate(wait, axis=1)
    return np.cumsum(gaps, axis=1, out=gaps), wait, service, wait + service


def ciw_queue() -> None:
    laws = {
        "arrival_distributions": [ciw.dists.Exponential(0.8)],
        "service_distributions": [ciw.dists.Exponential(1)],
    }
    ciw.Simulation(ciw.create_network(**laws, number_of_servers=[1])).simulate_until_max_customers(
        20_000
    )


def one_by_one(process: Any, paths: int = PATHS, steps: int = STEPS) -> dict[str, Work]:
    return {"aleatory": lambda: [process.sample(steps + 1) for _ in range(paths)]}


def statsmodels_arma() -> object:
    return arma_generate_sample([1, -1.2, 0.3], [1, 0.4], GRID, distrvs=rng.standard_normal, axis=1)


quantecon_chain = partial(quantecon.MarkovChain(CHAIN).simulate_indices, STEPS + 1, 0, PATHS, rng)
STEPPED = {"steps": STEPS}

# A type, its parameters, the target, and peers doing the same job.
RACES: list[tuple[str, dict[str, Any], float, dict[str, Work]]] = [
    (
        "geometric_brownian",
        {"initial": 100, "drift": 0.05, "volatility": 0.2, **STEPPED},
        2,
        {"NumPy": numpy_gbm},
    ),
    (
        "markov_chain",
        {"transition_matrix": CHAIN.tolist(), **STEPPED},
        1.5,
        {"QuantEcon": quantecon_chain},
    ),
    ("arma", {"ar": [1.2, -0.3], "ma": [0.4], **STEPPED}, 2, {"statsmodels": statsmodels_arma}),
    ("fractional_brownian", {"hurst": 0.7, **STEPPED}, 2, one_by_one(aleatory.fBM(0.7, rng=rng))),
    ("queue", {**QUEUE, "customers": STEPS + 1}, 1.5, {"NumPy": numpy_lindley}),
    ("brownian", STEPPED, 1, {"NumPy": numpy_brownian}),
    ("brownian_bridge", STEPPED, 1, {"NumPy": numpy_bridge}),
    ("ornstein_uhlenbeck", {"reversion": 1, **STEPPED}, 1, {"SciPy": scipy_ar1}),
    ("ar1", {"phi": 0.8, **STEPPED}, 1, {"SciPy": scipy_ar1}),
    ("ear1", {"phi": 0.8, **STEPPED}, 1, {"SciPy": scipy_ear1}),
    (
        "random_walk",
        STEPPED,
        1,
        {"NumPy": lambda: np.cumsum(2 * rng.integers(0, 2, GRID) - 1, axis=1)},
    ),
    ("poisson", {"rate": 1, "horizon": STEPS}, 1, {"NumPy": numpy_arrivals}),
    (
        "renewal",
        {"interarrival": {"type": "exponential"}, "horizon": STEPS},
        1,
        {"NumPy": numpy_arrivals},
    ),
    (
        "gaussian_process",
        {"covariance": {"type": "exponential"}, **STEPPED},
        1,
        {"NumPy": numpy_dense},
    ),
]


def rows() -> Iterator[Row]:
    simulate = partial(variates.simulate, seed=1)
    with one_core():
        for name, parameters, target, peers in RACES:
            spec = {"type": name, **parameters}
            yield race(f"`{name}`", PATHS * STEPS, partial(simulate, spec, PATHS), peers, target)
        long = {"type": "fractional_brownian", "hurst": 0.7, "steps": 2**16}
        peers = one_by_one(aleatory.fBM(0.7, rng=rng), 32, 2**16)
        yield race(label(long), 32 * 2**16, partial(simulate, long, 32), peers, 2)
        ours = partial(simulate, {**QUEUE, "customers": 20_000})
        yield race("`queue`, one path", 20_000, ours, {"Ciw": ciw_queue}, None)
