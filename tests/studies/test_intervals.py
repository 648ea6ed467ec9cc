import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.statistics import FALSE_ALARM
from variates.studies.statistics.summaries import Means
from variates.studies.statistics.tallies import Grouping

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
    assert "pairing" not in got["warnings"]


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
        (NORMAL, "100 * (x < 9)", {}, "was 100 for every item"),
        (NORMAL, {"ratio": ["x > 1", "x > 0.99999"]}, {}, "no width"),
        (NORMAL, "x > 0", {"sampling": "antithetic"}, "every pair cancelled"),
        (NORMAL, {"ratio": ["x", "x > 9"]}, {}, "denominator sums to 0"),
        (spec("poisson", rate=0, horizon=1), "last(t)", {}, "null for every item"),
    ],
)
def test_warnings(subject, measure, more, words):
    assert words in estimate(subject, measure, **more)["warnings"]


def tail_mean(z):
    """E max(Z - z, 0)."""
    return stats.norm.pdf(z) - z * stats.norm.sf(z)


def honest_share(subject, measure, exact, more):
    results = [estimate(subject, measure, seed=seed, **more) for seed in range(300)]
    return np.mean([bool(r["warnings"]) or r["ci_low"] <= exact <= r["ci_high"] for r in results])


PAIRED = {"sampling": "antithetic"}


@pytest.mark.parametrize("hits", [0.17, 1, 3, 8, 20])
@pytest.mark.parametrize(
    "case",
    [
        lambda p: (UNIFORM, f"x < {p}", p, {}),
        lambda p: (UNIFORM, f"100 * (x > {p})", 100 * (1 - p), {}),
        lambda p: (UNIFORM, f"1e9 + 0.1 * (x < {p})", 1e9 + 0.1 * p, {}),
        lambda p: (UNIFORM, {"ratio": [f"{p} < x < 0.5", "x < 0.5"]}, 1 - 2 * p, {}),
        lambda p: (UNIFORM, {"ratio": [f"x < {p}", f"x < {2 * p}"]}, 0.5, {}),
        lambda p: (NORMAL, f"max(x - {stats.norm.isf(p)}, 0)", tail_mean(stats.norm.isf(p)), {}),
        lambda p: (
            spec("categorical", values=[5, 1e6], weights=[1 - p, p]),
            "x",
            5 + p * (1e6 - 5),
            {},
        ),
        lambda p: (spec("bernoulli", p=0.5 + p), "x", 0.5 + p, PAIRED),
        lambda p: (UNIFORM, f"7 * (x < {0.5 + p})", 7 * (0.5 + p), PAIRED),
        lambda p: (NORMAL, f"min(x, {stats.norm.isf(p)})", -tail_mean(stats.norm.isf(p)), PAIRED),
    ],
)
def test_an_interval_that_rests_on_few_items_covers_or_warns(case, hits):
    assert honest_share(*case(hits / 1000)) >= 0.9


@pytest.mark.parametrize("p", [0.004, 0.008, 0.02])
def test_rare_large_values_among_small_ones_cover_or_warn(p):
    """Much rarer ones are often missed altogether, and such a sample shows no sign of them."""
    assert honest_share(UNIFORM, f"x + 1000 * (x < {p})", 0.5 + 1000 * p, {}) >= 0.9


@pytest.mark.parametrize("sampling", ["independent", "antithetic"])
@pytest.mark.parametrize("ratio", [False, True])
def test_skewness_is_that_of_the_residuals(sampling, ratio):
    a, b = stats.lognorm.rvs(1, size=(2, 1000), random_state=1)
    a[::7], grouping = np.nan, Grouping("pair" if sampling == "antithetic" else "item")
    (sample,) = Means.of(a[None], b[None] if ratio else None, grouping).samples()
    b = np.where(np.isnan(a), 0, b if ratio else 1)
    mean = np.nansum(a) / b.sum()
    misses = a - mean * b
    misses = np.nansum(misses.reshape(-1, 2), axis=1) if sampling == "antithetic" else misses
    exact = stats.skew(misses, nan_policy="omit")
    assert sample.units.skewness(mean) == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize(
    ("subject", "measure", "more"),
    [
        (NORMAL, "x", {"count": 5}),
        (NORMAL, "x", PAIRED),
        (spec("normal", mean=5.1), "x", PAIRED),
        (UNIFORM, "exp(x)", PAIRED),
        (NORMAL, "x > 1", PAIRED),
        (NORMAL, "100 * (x > 1.5)", {}),
        (NORMAL, "max(x - 1, 0)", {}),
        (NORMAL, "5", {}),
        (NORMAL, {"ratio": ["x > 1", "x > 0"]}, {}),
        (spec("constant", value=3), "x", {}),
        (spec("exponential"), "x", {}),
        (spec("binomial", trials=10, p=0.3), "x", {"count": 100}),
        (spec("lognormal"), "x", {"count": 10_000}),
        (spec("normal", mean=1e9, sd=1e-3), "x", {}),
        (spec("discrete_uniform", low=10**15, high=10**15 + 1), "x", {}),
    ],
)
def test_ordinary_intervals_get_no_warning(subject, measure, more):
    assert not any(estimate(subject, measure, seed=s, **more)["warnings"] for s in range(30))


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
