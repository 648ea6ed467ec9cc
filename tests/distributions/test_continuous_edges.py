"""The continuous laws at the ends of their ranges, and past them."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_law
from tests.harness.statistics import assert_law

THREE = {"0.1": 35, "0.5": 50, "0.9": 75}


def metalog(quantiles, **bounds):
    return spec("metalog", quantiles=quantiles, **bounds)


@pytest.mark.parametrize(
    ("law", "pointer", "words"),
    [
        (spec("pert", low=0, mode=3, high=2), "/mode", "must lie from"),
        (spec("beta", alpha=1, beta=1, low=1), "/high", "greater than low"),
        (spec("trapezoidal", low=0, top_low=2, top_high=1, high=3), "/top_high", "at least"),
        (metalog({"0.1": 0, "0.2": 50, "0.3": 51}), "/quantiles", "falls near"),
        (metalog({"0.5": 1}), "/quantiles", "2 to 16"),
        (metalog({str(k / 18): k for k in range(1, 18)}), "/quantiles", "2 to 16"),
        (metalog({"10": 1, "90": 2}), "/quantiles/10", "less than 1"),
        (metalog({"0.1": 2, "0.9": 1}), "/quantiles/0.9", "greater than the quantile at 0.1"),
        (metalog({"0.1": 1, "0.10": 2}), "/quantiles/0.10", "repeats"),
        (metalog([1, 2]), "/quantiles", "object"),
        (metalog({"0.1": -1e308, "0.9": 1e308}), "/quantiles", "floats cannot hold"),
        (metalog(THREE, low=35), "/low", "below the least"),
        (metalog(THREE, high=70), "/high", "above the greatest"),
        (spec("histogram", edges=[0, 1, 1], weights=[1, 1]), "/edges/2", "greater"),
        (spec("histogram", edges=[0, 1], weights=[1, 1]), "/weights", "1 bins"),
        (spec("histogram", edges=[0, 1], weights=[0]), "/weights", "all weights are 0"),
        (spec("kernel_density", data=[3, 3]), "/bandwidth", "no spread"),
        (spec("kernel_density", data=[1, 3], weights=[0, 1]), "/bandwidth", "no spread"),
        (spec("lomax", shape=0.05), "", "overflow"),
        (spec("generalized_pareto", shape=20), "", "overflow"),
        (spec("generalized_gamma", shape=2, power=0), "/power", "must not be 0"),
        (spec("generalized_gamma", shape=2, power=1e-3), "", "overflow"),
        (spec("inverse_gaussian", mean=1e40, shape=1), "/shape", "1e-30"),
        (spec("normal_inverse_gaussian", alpha=1, beta=1), "/beta", "less than alpha"),
        (spec("normal_inverse_gaussian", alpha=1, beta=-1), "/beta", "above -alpha"),
        (spec("tweedie", mean=1, dispersion=1, power=2), "/power", "less than 2"),
        (spec("tweedie", mean=1, dispersion=1e-20, power=1.5), "/dispersion", "number of terms"),
        (spec("tweedie", mean=1e9, dispersion=1, power=1.00001), "/power", "too near 1"),
        (
            spec("order_statistic", of=spec("stable", alpha=1.5), n=9, rank=2, method="inversion"),
            "/of",
            "needs a cdf",
        ),
    ],
)
def test_refusals(law, pointer, words):
    refuses_law(law, pointer, words)


@pytest.mark.parametrize("terms", range(2, 17))
def test_a_metalog_passes_through_every_quantile(terms):
    p = (np.arange(terms) + 0.5) / terms
    x = stats.norm.ppf(p, 10, 2)
    told = variates.describe(
        metalog(dict(zip(p, x, strict=True))), probabilities=list(p), at=list(x)
    )
    np.testing.assert_allclose(told["quantiles"], x, rtol=1e-10)
    np.testing.assert_allclose(told["cdf"], p, rtol=1e-9)


def test_a_metalog_is_refused_from_the_very_point_where_it_stops_increasing():
    """With three terms, the skew's coefficient may be up to 1.66711 times the spread's."""

    def skewed(ratio):
        return metalog({p: special.logit(p) * (1 + ratio * (p - 0.5)) for p in (0.1, 0.5, 0.9)})

    assert np.isfinite(variates.sample(skewed(1.66711), 10, seed=1)).all()
    refuses_law(skewed(1.66712), "/quantiles", "falls near")


def test_a_metalog_through_evenly_spaced_values_is_uniform():
    told = variates.describe(metalog({0.2: 2, 0.4: 4, 0.6: 6, 0.8: 8}), at=[-1, 1, 11])
    assert told["support"] == pytest.approx([0, 10], abs=1e-12)
    assert (told["cdf"], told["pdf"]) == (pytest.approx([0, 0.1, 1]), pytest.approx([0, 0.1, 0]))


def test_a_metalog_with_one_bound_has_the_moments_of_its_heavy_tail():
    told = variates.describe(metalog({p: stats.fisk.ppf(p, 1.05) for p in (0.1, 0.9)}, low=0))
    assert (told["mean"], told["variance"]) == (pytest.approx(stats.fisk.mean(1.05)), None)


def test_a_histogram_keeps_a_tiny_last_bin():
    law = spec("histogram", edges=[0, 1, 2], weights=[1, 1e-30])
    assert_law(variates.sample(spec("truncated", of=law, low=1), 20_000, seed=1), stats.uniform(1))


def test_a_stable_law_next_to_an_alpha_of_one():
    alpha = 1 + 2.0**-30
    x = variates.sample(spec("stable", alpha=alpha, beta=0.5), 1000, seed=1)
    at_one = variates.sample(spec("stable", alpha=1, beta=0.5), 1000, seed=1)
    shift = -0.5 / np.tan(np.pi * (alpha - 1) / 2)
    np.testing.assert_allclose(x - shift, at_one, rtol=1e-5, atol=1e-5)
    assert "coarsely" in variates.describe(spec("stable", alpha=1 + 2**-52, beta=1))["warnings"][0]


def test_tweedie_has_its_atom():
    told = variates.describe(
        spec("tweedie", mean=2, dispersion=3, power=1.5), at=[-1e-300, 0], probabilities=[0.3]
    )
    assert told["cdf"] == pytest.approx([0, np.exp(-(2**0.5) / 1.5)])
    assert (told["nature"], told["quantiles"]) == ("mixed", [0])
    assert (told["mean"], told["variance"]) == pytest.approx((2, 3 * 2**1.5))


@pytest.mark.parametrize(
    ("law", "moment"),
    [
        (spec("frechet", shape=1e12), lambda n: mp.gamma(1 - n / mp.mpf(1e12))),
        (spec("log_logistic", shape=1e12), lambda n: 1 / mp.sincpi(n / mp.mpf(1e12))),
        (spec("nakagami", shape=1e15), lambda n: mp.rf(1e15, n / 2) / mp.sqrt(1e15) ** n),
        (spec("inverse_gamma", shape=1e15), lambda n: mp.rf(1e15, -n)),
        (spec("kumaraswamy", alpha=2, beta=1e-9), lambda n: 1e-9 * mp.beta(1 + n / 2, 1e-9)),
        (spec("kumaraswamy", alpha=2, beta=1e15), lambda n: 1e15 * mp.beta(1 + n / 2, 1e15)),
        (
            spec("rice", distance=300),
            lambda n: 2 ** (n / 2) * mp.gamma(1 + n / 2) * mp.hyp1f1(-n / 2, 1, -45_000),
        ),
    ],
)
def test_a_variance_that_is_tiny_beside_the_mean(law, moment):
    with mp.workdps(60):
        mean, square = moment(mp.mpf(1)), moment(mp.mpf(2))
        exact = float(mean), float(square - mean**2)
    told = variates.describe(law)
    np.testing.assert_allclose([told["mean"], told["variance"]], exact, rtol=1e-9)
