import numpy as np
from scipy import linalg, signal, stats

from tests.cases.processes._gaussian import gaussian
from tests.harness import Case, spec


def autocovariances(ar, ma, lags):
    """From the weights of the infinite moving average."""
    weights = signal.lfilter([1, *ma], [1, *np.negative(ar)], signal.unit_impulse(100_000))
    return np.array([weights[lag:] @ weights[: weights.size - lag] for lag in range(lags + 1)])


def arma(ar, ma, steps=6):
    covariance = 4 * linalg.toeplitz(autocovariances(ar, ma, steps))
    return gaussian(spec("arma", ar=ar, ma=ma, mean=3, sd=2, steps=steps), 3, covariance)


def at(step):
    return lambda paths: paths["x"][:, step]


def product(one, other, mean=0):
    return lambda paths: (paths["x"][:, one] - mean) * (paths["x"][:, other] - mean)


SKEWED = autocovariances([0.9], [0.5], 2)

CASES = [
    arma([], []),
    arma([], [0.5]),
    arma([1.2, -0.3], [0.4]),
    arma([0.5], [-0.5, 2, 0.1], steps=1),
    arma([0.2, 0, -0.3, 0.4], [], steps=0),
    arma([1.998, -0.998001], [0.3]),
    gaussian(
        spec("arma", ar=[0.5], noise=spec("normal", mean=1, sd=3), steps=2),
        2,
        12 * linalg.toeplitz([1, 0.5, 0.25]),
    ),
    Case(
        spec("arma", ma=[1, 1], noise=spec("gamma", shape=0.5), steps=3),
        laws=[(at(step), stats.gamma(1.5)) for step in (0, 1, 3)],
    ),
    Case(
        spec("arma", ar=[0.9], ma=[0.5], noise=spec("exponential"), steps=2),
        means=[(at(0), 15), *((product(0, lag, 15), SKEWED[lag]) for lag in range(3))],
    ),
    Case(spec("arma", ar=[0.5], noise=spec("cauchy"), steps=1), laws=[(at(0), stats.cauchy(0, 2))]),
    gaussian(spec("ar1", phi=-0.8, steps=4), 0, linalg.toeplitz((-0.8) ** np.arange(5))),
    Case(
        spec("ar1", phi=0.5, marginal=spec("pareto", shape=1), steps=2),
        laws=[(at(step), stats.pareto(1)) for step in (0, 2)],
        means=[(lambda p: (p["x"][:, :2] > 2).all(axis=1), 1 / 3)],
    ),
    Case(
        spec("ar1", phi=0.9, marginal=spec("poisson", mean=4), steps=1),
        laws=[(at(1), stats.poisson(4))],
        count=20_000,
    ),
    *(
        Case(
            spec("ear1", phi=phi, rate=2, steps=5),
            laws=[(at(step), stats.expon(scale=0.5)) for step in (0, 1, 5)],
            means=[(product(0, 5, 0.5), phi**5 / 4), (product(2, 3, 0.5), phi / 4)],
        )
        for phi in (0, 0.9)
    ),
]
