import numpy as np
from scipy import special, stats

from tests.cases.processes._gaussian import gaussian, on_grid
from tests.harness import Case, spec

UNEVEN = [0.1, 0.15, 0.6, 2, 2.01, 3.5]
GIVEN = {"times": [0.12, 0.13, 0.6, 1, 4], "values": [1, 0.8, -1, 0, 2]}
CORRELATION = np.array([[1, 0.8, -0.3], [0.8, 1, 0], [-0.3, 0, 1]])


def brownian(initial=0, drift=0, volatility=1, **more):
    process = spec("brownian", initial=initial, drift=drift, volatility=volatility, **more)
    return on_grid(
        process, lambda t: initial + drift * t, lambda s, t: volatility**2 * np.minimum(s, t)
    )


def several(correlation, method="increments", pinned=False):
    t, sds, drift = np.arange(5) / 4, np.array([1, 2, 0.5]), np.array([0, 1, -2])
    given = {"given": {"times": [1], "values": [(3 + drift).tolist()]}} if pinned else {}
    matrix = {} if correlation is None else {"correlation": correlation.tolist()}
    process = spec("brownian", initial=3, drift=drift.tolist(), volatility=sds.tolist(), steps=4)
    in_time = np.minimum.outer(t, t) - pinned * np.outer(t, t)
    across = np.outer(sds, sds) * (np.eye(3) if correlation is None else correlation)
    mean = (3 + np.outer(t, drift)).ravel()
    return gaussian(
        {**process, **matrix, **given, "method": method}, mean, np.kron(in_time, across)
    )


def bridge(end, **grid):
    process = spec("brownian_bridge", initial=1, final=-2, volatility=3, **grid)
    return on_grid(
        process, lambda t: 1 - 3 * t / end, lambda s, t: 9 * (np.minimum(s, t) - s * t / end)
    )


def reverting(reversion, initial="stationary", **more):
    process = spec("ornstein_uhlenbeck", reversion=reversion, mean=2, volatility=3, initial=initial)

    def covariance(s, t):
        reached = 1 if initial == "stationary" else -np.expm1(-2 * reversion * np.minimum(s, t))
        return 4.5 / reversion * np.exp(-reversion * abs(s - t)) * reached

    start = 2 if initial == "stationary" else initial
    return on_grid(
        {**process, **more}, lambda t: 2 + (start - 2) * np.exp(-reversion * t), covariance
    )


def fractional(hurst, **more):
    a, process = 2 * hurst, spec("fractional_brownian", hurst=hurst, volatility=2, **more)
    return on_grid(process, lambda t: 0, lambda s, t: 2 * (s**a + t**a - abs(s - t) ** a))


def general(covariance, function, **more):
    process = spec("gaussian_process", mean="3*t - 1", covariance=covariance, **more)
    return on_grid(process, lambda t: 3 * t - 1, function)


def kernel(name, correlation, parameters=None, **more):
    covariance = spec(name, variance=4, length_scale=0.7, **(parameters or {}))
    return general(covariance, lambda s, t: 4 * correlation(abs(s - t) / 0.7), **more)


def matern(nu, **more):
    def correlation(d):
        r = np.maximum(np.sqrt(2 * nu) * d, 1e-30)
        return 2 ** (1 - nu) / special.gamma(nu) * r**nu * special.kv(nu, r)

    return kernel("matern", correlation, {"nu": nu}, **more)


def bell(d):
    return np.exp(-d * d / 2)


def periodic(d):
    return np.exp(-2 * (np.sin(np.pi * d * 0.7 / 0.5) / 0.7) ** 2)


CASES = [
    brownian(steps=50),
    brownian(1, 5, 2, times=UNEVEN),
    brownian(1, 5, 2, horizon=3, steps=16, method="midpoint"),
    brownian(times=UNEVEN[:4], method="midpoint"),
    brownian(1, 5, 2, times=UNEVEN, given=GIVEN),
    brownian(steps=8, given={"times": [0, 0.5], "values": [0, 1]}),
    *(
        case
        for method in ("bridge", "principal_components")
        for case in (
            brownian(1, 5, 2, horizon=3, steps=13, method=method),
            brownian(times=UNEVEN, method=method),
            brownian(times=[0, 1e-9, 1, 1 + 1e-9, 2, 2 + 1e-9], method=method),
            several(None, method),
            several(CORRELATION, method),
            several(np.ones((3, 3)), method),
        )
    ),
    several(None),
    several(CORRELATION),
    several(CORRELATION, "midpoint"),
    several(np.ones((3, 3))),
    several(CORRELATION, pinned=True),
    Case(
        spec("brownian", drift=0.5, volatility=2, times=[1, 5], method="ziggurat"),
        laws=[(lambda p: p["x"][:, 1] - p["x"][:, 0], stats.norm(2, 4))],
    ),
    Case(
        spec("brownian", steps=10, method="donsker"),
        laws=[(lambda p: np.rint(p["x"][:, 10] * 10**0.5 + 10) / 2, stats.binom(10, 0.5))],
        means=[(lambda p: p["x"][:, 10] == 0, 252 / 1024)],
    ),
    Case(
        spec("brownian", times=[1, 5], correlation=[[1, 0.5], [0.5, 1]], method="donsker"),
        means=[(lambda p: p["x"][:, 1].prod(axis=1), 2.5), (lambda p: p["x"][:, 0, 0] ** 2, 1)],
    ),
    bridge(2, horizon=2, steps=20),
    bridge(3.5, times=UNEVEN),
    bridge(5, times=UNEVEN, horizon=5),
    reverting(5, steps=5),
    reverting(0.7, -1, times=UNEVEN),
    reverting(1e-12, 7, steps=5),
    reverting(1e4, 7, steps=5),
    reverting(0.7, times=[0, *UNEVEN], given=GIVEN),
    reverting(0.7, -1, times=[0, *UNEVEN], given=GIVEN),
    *(fractional(hurst, horizon=2, steps=n) for hurst, n in ((0.01, 7), (0.5, 1), (0.99, 100))),
    fractional(0.3, times=[0.5, 1, 1.5]),
    fractional(0.3, times=[2, 3, 4, 5], method="circulant"),
    fractional(0.9, horizon=2, steps=16, method="cholesky"),
    fractional(0.2, steps=80, method="cholesky"),
    fractional(0.7, times=UNEVEN),
    fractional(0.7, times=UNEVEN, given=GIVEN),
    *(general("min(s, t)", np.minimum, steps=10, method=m) for m in ("cholesky", "markov")),
    *(
        general(
            "min(s,t) - s*t/3",
            lambda s, t: np.minimum(s, t) - s * t / 3,
            horizon=3,
            steps=7,
            method=m,
        )
        for m in ("cholesky", "markov")
    ),
    general("s*t", np.multiply, times=UNEVEN, method="markov"),
    general("min(s, t)", np.minimum, times=UNEVEN, given=GIVEN, method="markov"),
    general("exp(-abs(t - s))", lambda s, t: np.exp(-abs(s - t)), steps=9, method="circulant"),
    general(
        "exp(min(s,t) - max(s,t))",
        lambda s, t: np.exp(-abs(s - t)),
        times=[2, 3, 4],
        method="circulant",
    ),
    *(kernel("squared_exponential", bell, steps=steps) for steps in (40, 120)),
    kernel("squared_exponential", bell, steps=12, method="circulant"),
    kernel("squared_exponential", bell, steps=70, given={"times": [0.3, 2], "values": [1, 0]}),
    kernel("exponential", lambda d: np.exp(-d), times=UNEVEN, method="markov"),
    kernel("periodic", periodic, {"period": 0.5}, steps=30),
    *(matern(nu, times=UNEVEN) for nu in (0.5, 1.5, 2.5)),
    matern(1.5, horizon=4, steps=20, method="circulant"),
]
