import pytest

from tests.harness import spec
from tests.harness.refusals import refuses_process

EXP, LABELS = spec("exponential"), spec("categorical", values=["a"])
SHOP = {
    "reorder_point": 1,
    "order_up_to": 5,
    "rate": 1,
    "demand": EXP,
    "lead_time": EXP,
    "horizon": 9,
}


def chain(matrix, horizon=1):
    return spec("continuous_markov_chain", generator_matrix=matrix, horizon=horizon)


def general(covariance, **more):
    return spec("gaussian_process", covariance=covariance, **more)


def given(times, values):
    return {"times": times, "values": values}


@pytest.mark.parametrize(
    ("process", "pointer", "words"),
    [
        (spec("compound_poisson", rate=1, horizon=1, jump=LABELS), "/jump", "labels"),
        (
            spec("compound_poisson", rate=99, horizon=1, jump=spec("constant", value=2**50)),
            "",
            "2^53",
        ),
        (
            spec("renewal", interarrival=spec("constant", value=0), horizon=1),
            "/interarrival",
            "always 0",
        ),
        (spec("renewal", interarrival=spec("normal"), horizon=1), "/interarrival", "truncated"),
        (spec("renewal", interarrival=EXP, horizon=1e9), "/horizon", "max_points"),
        (spec("renewal", interarrival=EXP, horizon=1, arrivals=1), "/arrivals", "not both"),
        (chain([[-1, 1], [-1, 1]]), "/generator_matrix/1/0", "negative"),
        (chain([[-1, 2], [1, -2]]), "/generator_matrix/0", "transpose"),
        (chain([[0.7, 0.3], [0.4, 0.6]]), "/generator_matrix/0", "markov_chain"),
        (chain([[-1e-9, 2e-9], [1, -1]]), "/generator_matrix/0", "not 0"),
        (chain([[-1e9, 1e9], [1e9, -1e9]]), "/horizon", "max_points"),
        (spec("random_walk", floor=1, steps=1), "/initial", "floor"),
        (spec("arma", ar=[1.25], steps=5), "/ar", "modulus 0.8 "),
        (spec("arma", ar=[0.7, 0.3], steps=5), "/ar", "not stationary"),
        (spec("arma", ar=[1 / 3] * 3, steps=5), "/ar", "not stationary"),
        (spec("arma", ar=[0, -1], steps=5), "/ar", "not stationary"),
        (spec("arma", ar=[1 - 1e-9], noise=EXP, steps=5), "/ar", "burn-in"),
        (spec("ar1", phi=1, steps=5), "/phi", "less than 1"),
        (spec("ar1", phi=0, marginal=spec("sum", of=EXP, n=4), steps=5), "/marginal", "cdf"),
        (spec("brownian", steps=100, method="midpoint"), "/steps", "128"),
        (spec("brownian", drift=[1, 2], volatility=[1, 2, 3]), "/volatility", "drift gives 2"),
        (spec("brownian", dimension=3, correlation=[[1]]), "/correlation", "dimension gives 3"),
        (spec("brownian", volatility=[1, -2]), "/volatility/1", "at least 0"),
        (spec("brownian", dimension=10**6), "/dimension", "max_dimension"),
        (spec("brownian", correlation=[[1, 2], [2, 1]]), "/correlation", "eigenvalue"),
        (spec("brownian", given=given([0], [1])), "/given/values/0", "certain to be at 0"),
        (spec("brownian", volatility=0, given=given([1], [1])), "/given/values/0", "impossible"),
        (spec("brownian", dimension=2, given=given([1], [1])), "/given/values/0", "list of 2"),
        (spec("brownian", given=given([1, 1], [1, 1])), "/given/times/1", "greater than"),
        (
            spec("brownian", correlation=[[1, 1], [1, 1]], given=given([1], [[1, 2]])),
            "/given/values/0",
            "singular",
        ),
        (spec("brownian_bridge", times=[1, 3], horizon=2), "/times/1", "after the horizon"),
        (spec("ornstein_uhlenbeck", reversion=1, initial="steady"), "/initial", "stationary"),
        (
            spec("fractional_brownian", hurst=0.3, times=[1, 3], method="circulant"),
            "/method",
            "cholesky",
        ),
        (
            spec("fractional_brownian", hurst=0.3, given=given([0], [1])),
            "/given/values/0",
            "impossible",
        ),
        (general("min(s,t)", steps=10**6), "/steps", "max_dense_points"),
        (general("s + t"), "/covariance", "correlation beyond"),
        (general("-1"), "/covariance", "negative"),
        (general("exp(s - t)"), "/covariance", "swapped"),
        (general("abs(s - t) < 0.3"), "/covariance", "least eigenvalue"),
        (general("1 / (s - t)"), "/covariance", "at s = 0, t = 0"),
        (general("min(s,t)", mean="log(t)"), "/mean", "t = 0"),
        (general("min(s,t)", method="circulant"), "/method", "stationary"),
        (general("min(s,t)", method="circulant", steps=10**5), "/covariance", "s - t"),
        (
            general(spec("squared_exponential", length_scale=99), method="circulant"),
            "/method",
            "cholesky",
        ),
        *(
            (general(covariance, method="markov", steps=steps), "/method", "not Markov")
            for covariance in (spec("squared_exponential"), spec("matern"), "min(s,t) + s*t + 1")
            for steps in (5, 200_000)
        ),
        (general("1 + abs(s - t)", method="markov"), "/covariance", "correlation beyond"),
        (general(spec("matern", nu=2)), "/covariance/nu", "1.5"),
        (spec("queue", rate=1, service=EXP), "/customers", "required"),
        (spec("queue", rate="t", service=EXP, customers=3), "/rate", "constant"),
        (spec("queue", rate=1, service=spec("normal", mean=2.3), customers=3), "/service", "1.07%"),
        (
            spec("queue", rate=1, service=spec("sum", of=spec("normal", mean=1), n=2), customers=3),
            "/service",
            "truncated",
        ),
        (spec("inventory", **{**SHOP, "order_up_to": 0.5}), "/order_up_to", "reorder_point"),
        (spec("inventory", **{**SHOP, "rate": 1e9}), "/horizon", "max_points"),
    ],
)
def test_refusals(process, pointer, words):
    refuses_process(process, pointer, words)
