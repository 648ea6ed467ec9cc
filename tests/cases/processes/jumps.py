import numpy as np
from scipy import linalg, stats

from tests.cases.distributions.finite import atoms
from tests.harness import Case, spec
from tests.harness.measures import first, last

COIN, EXP = spec("bernoulli", p=0.3), spec("exponential")
GENERATOR = np.array([[-3, 1, 2], [0.5, -0.5, 0], [4, 1, -5]])


def field(name):
    return lambda paths: paths[name]


def second(name):
    return lambda paths: paths[name].values[paths[name].offsets[:-1] + 1]


CASES = [
    *(
        Case(
            spec("compound_poisson", rate=rate, start=1, horizon=3, jump=COIN, method=method),
            laws=[(field("count"), stats.poisson(8)), (field("total"), stats.poisson(2.4))],
            means=[(lambda p: first(p["t"]) + last(p["t"]), 4), (lambda p: last(p["jump"]), 0)],
        )
        for rate, method in (
            (4, "interarrival"),
            (4, "order_statistics"),
            ("2*t", "thinning"),
            ("2*t", "inversion"),
        )
    ),
    Case(
        spec("compound_poisson", rate=1, horizon=10, jump=spec("gamma", shape=7)),
        means=[(lambda p: last(p["x"]), 70), (lambda p: (p["total"] - 70) ** 2, 560)],
    ),
    Case(
        spec("renewal", interarrival=spec("uniform"), horizon=1),
        laws=[(field("count"), atoms(range(1, 15), -np.diff(1 / np.cumprod(np.arange(1.0, 16)))))],
    ),
    Case(
        spec("renewal", interarrival=spec("gamma", shape=0.5), arrivals=4),
        laws=[(lambda p: p["t"][:, 3], stats.gamma(2))],
    ),
    Case(
        spec("renewal", interarrival=spec("normal", mean=2.4), arrivals=1),
        laws=[(lambda p: p["t"][:, 0], stats.truncnorm(-2.4, np.inf, loc=2.4))],
    ),
    Case(
        spec("continuous_markov_chain", generator_matrix=GENERATOR.tolist(), horizon=0.8),
        laws=[(lambda p: last(p["x"]), atoms(range(3), linalg.expm(0.8 * GENERATOR)[0]))],
        means=[(second("t"), (1 - np.exp(-2.4)) / 3)],
    ),
    Case(
        spec(
            "continuous_markov_chain",
            generator_matrix=[[-1e9, 1e9], [0, 0]],
            states=["alive", "dead"],
            horizon=1,
        ),
        laws=[(second("t"), stats.expon(scale=1e-9))],
        means=[(lambda p: last(p["x"]) == "dead", 1), (lambda p: np.diff(p["t"].offsets), 3)],
    ),
    Case(
        spec(
            "continuous_markov_chain",
            generator_matrix=[[-1, 1], [3, -3]],
            initial="stationary",
            horizon=2,
        ),
        means=[(lambda p: first(p["x"]), 0.25), (lambda p: last(p["x"]), 0.25)],
    ),
    Case(
        spec("random_walk", steps=25),
        laws=[(lambda p: (p["x"][:, 25] + 25) / 2, stats.binom(25, 0.5))],
    ),
    Case(
        spec("random_walk", increment=spec("gamma", shape=0.5), initial=2, steps=6),
        laws=[(lambda p: p["x"][:, 6], stats.gamma(3, loc=2))],
    ),
    Case(  # by Sparre Andersen's theorem, for any symmetric continuous step
        spec("random_walk", increment=spec("cauchy"), floor=0, steps=5),
        means=[(lambda p: p["x"][:, 5] == 0, 252 / 1024)],
    ),
    Case(
        spec(
            "random_walk",
            increment=spec("multivariate_normal", covariance=[[2, 1], [1, 2]]),
            steps=4,
        ),
        laws=[(lambda p: p["x"][:, 4].sum(axis=1), stats.norm(0, 24**0.5))],
    ),
]
