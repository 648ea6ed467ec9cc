import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.statistics import FALSE_ALARM

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

NORMAL, UNIFORM = spec("normal"), spec("uniform")
SEEDS = 2000


def estimate(subject, measure, count=1000, **more):
    result = variates.estimate(subject, {"m": measure}, count, **{"seed": 1, **more})
    return {**result["estimates"]["m"], "warnings": " ".join(result["meta"]["warnings"])}


def wilson(hits, n, confidence=0.95):
    return tuple(stats.binomtest(hits, n).proportion_ci(confidence, "wilson"))


def wilson_coverage(p, n):
    """Counts are discrete, so it is near 95% and not at it."""
    hits = [k for k in range(60) if wilson(k, n)[0] <= p <= wilson(k, n)[1]]
    return stats.binom.pmf(hits, n, p).sum()


@pytest.mark.parametrize(
    ("subject", "measure", "count", "sampling", "exact", "coverage"),
    [
        (UNIFORM, "exp(x)", 1000, "independent", np.e - 1, 0.95),
        (NORMAL, "x", 4, "independent", 0, 0.95),
        (UNIFORM, "x < 0.002", 5000, "independent", 0.002, wilson_coverage(0.002, 5000)),
        (UNIFORM, "exp(x)", 1000, "antithetic", np.e - 1, 0.95),
        (NORMAL, "x^2 > 1", 4000, "antithetic", 2 * stats.norm.cdf(-1), 0.95),
        (UNIFORM, "x < 0.4", 4000, "antithetic", 0.4, 0.95),
        (UNIFORM, {"ratio": ["x^2", "x"]}, 1000, "independent", 2 / 3, 0.95),
        (spec("poisson", rate=1, horizon=1), "mean(t)", 1000, "antithetic", 0.5, 0.95),
    ],
)
def test_intervals_cover_the_truth_as_often_as_they_say(
    subject, measure, count, sampling, exact, coverage
):
    results = (estimate(subject, measure, count, seed=s, sampling=sampling) for s in range(SEEDS))
    hits = sum(result["ci_low"] <= exact <= result["ci_high"] for result in results)
    assert abs(coverage - 0.95) < 0.02
    assert stats.binomtest(hits, SEEDS, coverage).pvalue > FALSE_ALARM, hits / SEEDS


def test_an_interval_is_students():
    x, got = variates.sample(NORMAL, 12, seed=1), estimate(NORMAL, "x", 12, confidence=0.9)
    exact = stats.ttest_1samp(x, 0).confidence_interval(0.9)
    assert (got["ci_low"], got["ci_high"]) == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("measure", ["x > 9", "x > 0.99", "x > 0.2", "where(x < 9, 1, 0)"])
def test_an_indicator_gets_wilsons_interval(measure):
    got = estimate(UNIFORM, measure, confidence=0.99)
    exact = wilson(round(got["mean"] * 1000), 1000, 0.99)
    assert (got["ci_low"], got["ci_high"]) == pytest.approx(exact, rel=1e-12)


def test_a_ratio_has_the_delta_methods_error():
    x, got = (
        variates.sample(UNIFORM, 1000, seed=1),
        estimate(UNIFORM, {"ratio": ["x^2", "floor(3*x)"]}),
    )
    a, b = x * x, np.floor(3 * x)
    gradient = np.array([1, -a.mean() / b.mean()]) / b.mean()
    assert got["mean"] == pytest.approx(a.mean() / b.mean(), rel=1e-13)
    assert got["standard_error"] ** 2 == pytest.approx(gradient @ np.cov(a, b) @ gradient / 1000)


def test_antithetic_errors_come_from_the_pairs():
    pairs = np.exp(variates.sample(NORMAL, 1000, seed=1, sampling="antithetic")).reshape(-1, 2)
    got = estimate(NORMAL, "exp(x)", sampling="antithetic")
    assert got["standard_error"] == pytest.approx(stats.sem(pairs.mean(axis=1)), rel=1e-12)
    assert (got["sd"], got["n"]) == pytest.approx((pairs.std(ddof=1), 1000), rel=1e-12)
    assert not got["warnings"]


def test_a_huge_mean_does_not_swamp_the_spread():
    near, far = (estimate(NORMAL, text, 100_000)["sd"] for text in ("x", "x + 1e10"))
    assert far == pytest.approx(near, rel=1e-6)


@pytest.mark.parametrize(
    ("subject", "measure", "more", "words"),
    [
        (NORMAL, "x^2", {"sampling": "antithetic"}, "pairing made the error 1.41 times"),
        (NORMAL, "max(x - 9, 0)", {}, "no width"),
        (NORMAL, "100 * (x > 9)", {}, "no width"),
        (NORMAL, {"ratio": ["x > 9", "x > 0"]}, {}, "no width"),
        (NORMAL, {"ratio": ["x", "x > 9"]}, {}, "denominator sums to 0"),
        (spec("poisson", rate=0, horizon=1), "last(t)", {}, "null for every item"),
    ],
)
def test_warnings(subject, measure, more, words):
    assert words in estimate(subject, measure, **more)["warnings"]


def test_one_item_has_no_error():
    assert estimate(NORMAL, "x", 1)["standard_error"] is None


@pytest.mark.parametrize(
    ("more", "pointer"),
    [
        ({"count": 0}, "/count"),
        ({"count": 10**12}, "/count"),
        ({"count": 7, "sampling": "antithetic"}, "/count"),
        ({"offset": 7, "sampling": "antithetic"}, "/offset"),
        ({"count": 10**8, "quantiles": [0.5]}, "/quantiles"),
        ({"confidence": 95}, "/confidence"),
        ({"measure": {"ratio": ["x", "y"]}}, "/measures/m/ratio/1"),
        ({"measure": {"ratio": ["x"]}}, "/measures/m/ratio"),
    ],
)
def test_refusals(more, pointer):
    with pytest.raises(variates.SpecError) as caught:
        estimate(NORMAL, **{"measure": "x", **more})
    assert caught.value.faults[0].pointer == pointer
