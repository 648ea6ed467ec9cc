import numpy as np
from scipy import integrate, special, stats
from scipy.optimize import elementwise

from tests.cases.distributions._twins import by_both, twin
from tests.harness import Reference, spec

DATA, WEIGHTS = [1, 2, 2.5, 4, 9], [1, 5, 0, 2, 1]


def metalog(quantiles, forward=lambda x: x, back=lambda t: t, **bounds):
    """Straight from the definition, as a function of the log-odds."""

    def terms(odds):
        centred = special.expit(odds) - 0.5
        numbers = range(1, len(quantiles) + 1)
        return np.stack([centred ** ((j - 1) // 2) * odds ** (j % 4 > 1) for j in numbers], -1)

    y, x = np.array(list(quantiles.items())).T
    coefficients = np.linalg.solve(terms(special.logit(y)), forward(x))

    def quantile(odds):
        return back(terms(odds) @ coefficients)

    def odds_at(x):
        found = elementwise.find_root(lambda odds, x: quantile(odds) - x, (-60, 60), args=(x,))
        return np.where(found.success, found.x, 60 * np.sign(x - quantile(0.0)))

    def pdf(x):
        odds = odds_at(x)
        return stats.logistic.pdf(odds) * 2e-5 / (quantile(odds + 1e-5) - quantile(odds - 1e-5))

    def moments():
        odds = np.linspace(-200, 200, 8001)
        weights, x = stats.logistic.pdf(odds), quantile(odds)
        mean = integrate.trapezoid(weights * x, odds)
        return mean, integrate.trapezoid(weights * (x - mean) ** 2, odds)

    law = Reference(
        lambda x: special.expit(odds_at(x)),
        lambda x: special.expit(-odds_at(x)),
        pdf=pdf,
        moments=moments,
    )
    return twin("metalog", law, quantiles={str(p): x for p, x in quantiles.items()}, **bounds)


def histogram(edges, weights):
    law = stats.rv_histogram((weights, edges), density=False)()
    exact = Reference(law.cdf, pdf=law.pdf, moments=lambda: law.stats("mv"), grain=1e-15)
    return twin("histogram", exact, edges=edges, weights=weights)


def smoothed(weights, bandwidth=None):
    estimate = stats.gaussian_kde(DATA, weights=weights)
    sd, masses = bandwidth or estimate.covariance[0, 0] ** 0.5, estimate.weights
    bells = stats.norm(DATA, sd)
    return Reference(
        lambda x: bells.cdf(x[:, None]) @ masses,
        lambda x: bells.sf(x[:, None]) @ masses,
        pdf=lambda x: bells.pdf(x[:, None]) @ masses,
        moments=lambda: (masses @ DATA, np.cov(DATA, aweights=masses, ddof=0) + sd**2),
    )


THREE = {0.1: 35, 0.5: 50, 0.9: 75}
SEVEN = (0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99)

CASES = [
    metalog(THREE),
    metalog({p: round(stats.gamma.ppf(p, 5), 3) for p in SEVEN}),
    metalog(THREE, np.log, np.exp, low=0),
    metalog(THREE, lambda x: -np.log(200 - x), lambda t: 200 - np.exp(-t), high=200),
    metalog(
        THREE, lambda x: special.logit(x / 99), lambda t: 99 * special.expit(t), low=0, high=99
    ),
    twin("metalog", stats.logistic(0, 1 / np.log(3)), quantiles={"0.25": -1, "0.75": 1}),
    histogram([0, 1, 5], [1, 3]),
    histogram([-2, -1, 0, 0.5, 3, 4, 6], [0, 2, 0, 5, 1, 0]),
    *by_both(spec("kernel_density", data=DATA), smoothed(None)),
    twin("kernel_density", smoothed(WEIGHTS), data=DATA, weights=WEIGHTS),
    twin("kernel_density", smoothed(None, 0.3), data=DATA, bandwidth=0.3),
]
