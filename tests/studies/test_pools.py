"""Measures over events, and the errors of shortfalls."""

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

QUEUE = spec("queue", rate=0.8, service=spec("exponential"), horizon=30)
STICKY = spec("ornstein_uhlenbeck", reversion=0.5, initial="stationary", steps=20, horizon=4)
SAMPLINGS = ["independent", "antithetic", "sobol", "latin_hypercube"]


def estimate(subject, measure, count, seed=1, **more):
    reply = variates.estimate(subject, {"m": measure}, count, seed=seed, threads=1, **more)
    return reply["estimates"]["m"]


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_a_pool_is_of_its_points_and_has_a_ratios_error(sampling):
    paths = variates.simulate(
        QUEUE, 512, seed=1, sampling=sampling, replicates=16 if sampling in SAMPLINGS[2:] else None
    )
    points = paths["wait"].values[paths["t"].values > 10] + 1e6
    got = estimate(
        QUEUE, {"pool": "wait + 1e6", "where": "t > 10"}, 512, sampling=sampling, quantiles=[0.9]
    )
    found = [got[key] for key in ("n", "mean", "sd", "min", "max")] + got["quantiles"]
    exact = points.size, points.mean(), points.std(ddof=1), points.min(), points.max()
    assert found == pytest.approx([*exact, np.quantile(points, 0.9)], rel=1e-9)
    ratio = estimate(
        QUEUE, {"ratio": ["sum(wait * (t > 10))", "sum(t > 10)"]}, 512, sampling=sampling
    )
    assert got["standard_error"] == pytest.approx(ratio["standard_error"], rel=1e-6)


def test_nulls_and_what_where_leaves_out_are_not_counted():
    paths = variates.simulate(QUEUE, 100, seed=1)
    waits = paths["wait"].values
    logs = pytest.approx(np.log(waits[waits > 0]).mean())
    assert estimate(QUEUE, {"pool": "log(wait)", "where": "wait > 0"}, 100)["mean"] == logs
    assert estimate(QUEUE, {"pool": "where(wait > 0, log(wait), null)"}, 100)["mean"] == logs
    busy = estimate(QUEUE, {"pool": "wait", "where": "count > 25"}, 100)
    assert busy["n"] == paths["count"][paths["count"] > 25].sum()


def test_a_vector_is_pooled():
    law = spec("multivariate_normal", mean=[0, 1, 5], covariance=np.eye(3))
    x = variates.sample(law, 300, seed=1)
    got = estimate(law, {"pool": "x", "where": "x > 0"}, 300)
    assert (got["mean"], got["n"]) == (pytest.approx(x[x > 0].mean()), np.count_nonzero(x > 0))


@pytest.mark.parametrize("sampling", ["independent", "sobol"])
def test_intervals_cover_on_dependent_points(sampling):
    asked, z = [0.5, 0.9], stats.norm.ppf([0.5, 0.9])
    found = [
        estimate(STICKY, {"pool": "x"}, 128, seed, quantiles=asked, sampling=sampling)
        for seed in range(400)
    ]
    columns = {key: np.array([each[key] for each in found]) for key in found[0]}
    means = np.mean((columns["ci_low"] < 0) & (columns["ci_high"] > 0))
    quantiles = ((columns["quantile_low"] < z) & (z < columns["quantile_high"])).mean(axis=0)
    assert all(0.91 < each < 0.99 for each in (means, *quantiles))
    errors = columns["mean_above_error"].mean(axis=0)
    assert errors == pytest.approx(columns["mean_above"].std(axis=0), rel=0.15)


def test_an_indicator_is_not_given_wilsons_interval():
    got = estimate(STICKY, {"pool": "x > 2"}, 1000)
    assert got["ci_high"] - got["mean"] == pytest.approx(got["mean"] - got["ci_low"])
    assert got["standard_error"] > 2 * got["sd"] / got["n"] ** 0.5


def test_scenarios_and_a_tolerance():
    shifted = {"up": {"mean": 0.5, "volatility": 1.2}}
    asked = {"scenarios": shifted, "tolerance": {"absolute": 0.003}, "seed": 1}
    reply = variates.estimate(STICKY, {"m": {"pool": "x"}}, **asked)
    found = reply["scenarios"]["up"]["difference"]["m"]
    assert reply["meta"]["converged"]
    assert abs(found["mean"] - 0.5) < 5 * found["standard_error"] < 5 * 0.003


def test_an_empty_pool_is_unknown():
    reply = variates.estimate(QUEUE, {"m": {"pool": "wait", "where": "t < 0"}}, 50, quantiles=[0.5])
    got = reply["estimates"]["m"]
    assert (got["n"], got["mean"], got["min"], got["quantiles"]) == (0, None, None, [None])
    assert "has no point" in reply["meta"]["warnings"][0]


@pytest.mark.parametrize(
    ("measure", "more", "words"),
    [
        ({"pool": "log(wait)"}, {}, "/measures/m/pool: is infinite for a point of item 0"),
        ({"pool": "count", "where": "t > 1"}, {}, "/measures/m/where: is on other points"),
        ({"where": "t > 1"}, {}, "/measures/m/pool: is required"),
        ({"pool": "wait"}, {"quantiles": [0.5], "count": 10**6}, "max_quantile_values"),
    ],
)
def test_refusals(measure, more, words):
    with pytest.raises(variates.SpecError, match=words):
        estimate(QUEUE, measure, **{"count": 10} | more)


@pytest.mark.parametrize("sampling", ["independent", "antithetic"])
def test_a_shortfalls_error_is_that_of_the_mean_excess(sampling):
    law = spec("lognormal")
    x = variates.sample(law, 2000, seed=1, sampling=sampling)
    got = estimate(law, "x", 2000, quantiles=[0.2, 0.95, 1], sampling=sampling)
    for place, p in enumerate([0.2, 0.95]):
        gaps = (x - np.quantile(x, p)).reshape(-1, 1 + (sampling == "antithetic"))
        above, below = (stats.sem(np.maximum(side * gaps, 0).mean(axis=1)) for side in (1, -1))
        assert got["mean_above_error"][place] == pytest.approx(above / (1 - p), rel=1e-9)
        assert got["mean_below_error"][place] == pytest.approx(below / p, rel=1e-9)
    assert got["mean_above_error"][2] is None
