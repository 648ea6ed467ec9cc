"""The counting and vector laws at the ends of their ranges, and past them, against mpmath."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_law
from tests.harness.statistics import assert_law
from variates.distributions import DISTRIBUTIONS
from variates.distributions.counting.zipf import LEAST_ENDLESS_EXPONENT
from variates.distributions.sampling import urns
from variates.jit.elementwise import elementwise

ODDS = np.array([-900, -40, -0.3, 2, 40, 900.0])


@pytest.mark.parametrize(
    ("law", "pointer", "words"),
    [
        (spec("hypergeometric", population=5, successes=6, draws=1), "/successes", "population"),
        (spec("hypergeometric", population=5, successes=1, draws=6), "/draws", "population"),
        (spec("zipf", exponent=1), "/exponent", "give n"),
        (spec("zipf", exponent=1.556), "/exponent", "2^53"),
        (spec("logarithmic", p=1 - 1e-13), "/p", "last digits"),
        (spec("skellam", mean1=1e16, mean2=1), "/mean1", "at most"),
        (spec("zero_inflated", of=spec("direction", dimension=2), p=0.5), "/of", "vector"),
        (spec("negative_binomial", mean=3), "/dispersion", "is required"),
        (spec("negative_binomial", mean=1e14, dispersion=1), "/mean", "could reach"),
        (spec("negative_binomial", mean=3, dispersion=1, counts="trials"), "/counts", "from 0"),
        (spec("multivariate_hypergeometric", counts=[1, 2], draws=4), "/draws", "sum of counts"),
        (spec("multivariate_hypergeometric", counts=[2**52] * 2, draws=4), "/counts", "2^53"),
        (spec("multivariate_t", df=3, scale=[[1, 2], [2, 1]]), "/scale", "repair"),
        (spec("multivariate_t", df=3, scale=[[1]], location=[0, 0]), "/location", "length 2"),
        (spec("direction", mean=[0, 0], concentration=1), "/mean", "all zeros"),
        (spec("direction", dimension=10**12), "/dimension", "max_points"),
        (spec("permutation", n=3, weights=[1, 2]), "/weights", "one each"),
        (spec("permutation", n=3, weights=[1, 0, 2]), "/weights", "only 2 are positive"),
    ],
)
def test_refusals(law, pointer, words):
    refuses_law(law, pointer, words)


def hypergeometric(k, population, successes, draws):
    ways = mp.binomial(successes, k) * mp.binomial(population - successes, draws - k)
    return ways / mp.binomial(population, draws)


def beta_binomial(k, trials, alpha, beta):
    return mp.binomial(trials, k) * mp.beta(k + alpha, trials - k + beta) / mp.beta(alpha, beta)


def logarithmic(k, p):
    return p**k / k / -mp.log1p(-p)


def skellam(k, mean1, mean2):
    bessel = mp.besseli(abs(k), 2 * mp.sqrt(mean1 * mean2), maxterms=10**5)
    return mp.exp(-mean1 - mean2) * (mean1 / mean2) ** (k / 2) * bessel


def negative_binomial(k, mean, dispersion):
    odds, successes = mean * dispersion, 1 / dispersion
    return mp.binomial(k + successes - 1, k) * odds**k / (1 + odds) ** (k + successes)


@pytest.mark.parametrize(
    ("mass", "parameters"),
    [
        (hypergeometric, {"population": 10**15, "successes": 10**9, "draws": 10**7}),
        (hypergeometric, {"population": 2**53, "successes": 2**53 - 300, "draws": 2**52}),
        (hypergeometric, {"population": 60_000, "successes": 30_000, "draws": 25_000}),
        (beta_binomial, {"trials": 10**15, "alpha": 3, "beta": 1e15}),
        (beta_binomial, {"trials": 1500, "alpha": 1e-15, "beta": 1}),
        (beta_binomial, {"trials": 1500, "alpha": 40, "beta": 0.3}),
        (logarithmic, {"p": 1e-9}),
        (logarithmic, {"p": 0.9}),
        (skellam, {"mean1": 1e-13, "mean2": 100}),
        (skellam, {"mean1": 1e-9, "mean2": 1e-3}),
        (skellam, {"mean1": 90, "mean2": 70}),
        (negative_binomial, {"mean": 30, "dispersion": 1e-15}),
    ],
    ids=lambda each: getattr(each, "__name__", str(each)),
)
@np.errstate(all="ignore")
def test_the_smaller_tail_is_the_sum_of_the_masses(mass, parameters):
    law = DISTRIBUTIONS.parse(spec(mass.__name__, **parameters))
    low, high = law.support()
    k = np.unique(np.minimum(law.inverse.bisect(ODDS), high - 1))
    with mp.workdps(40):
        exact = {name: mp.mpf(value) for name, value in parameters.items()}
        for at, lower, upper, log_mass in zip(k, *law.tails(k), law.log_pdf(k), strict=True):
            assert log_mass == pytest.approx(float(mp.log(mass(mp.mpf(at), **exact))), abs=1e-10)
            (at, step), term, total = (at, -1) if lower < upper else (at + 1, 1), 1, 0
            while low <= at <= high and term > 1e-14 * total:
                term = mass(mp.mpf(at), **exact)
                total, at = total + term, at + step
            assert min(lower, upper) == pytest.approx(float(mp.log(total)), abs=1e-10)


@pytest.mark.parametrize("exponent", [0, 1e-15, 0.5, 1 - 2**-53, 1, 1 + 2**-52, 2, 3, 60])
def test_zipf_has_its_sums_of_powers(exponent):
    def total(s, first, last):
        if s == 1:
            return mp.digamma(last + 1) - mp.digamma(first)
        if s <= 0 and s == int(s):
            return (mp.bernpoly(1 - s, last + 1) - mp.bernpoly(1 - s, first)) / (1 - s)
        direct = range(first, min(first + 200, last + 1))
        return mp.fsum(mp.mpf(k) ** -s for k in direct) + mp.sumem(
            lambda k: k**-s,
            [direct.stop, last],
            integral=(last ** (1 - s) - direct.stop ** (1 - s)) / (1 - s),
            adiffs=(mp.ff(-s, j) * direct.stop ** (-s - j) for j in range(40)),
            bdiffs=(mp.ff(-s, j) * last ** (-s - j) for j in range(40)),
        )

    n, at = 10**15, [1, 12, 13, 10**6, 10**15 - 1000]
    told = variates.describe(spec("zipf", exponent=exponent, n=n))
    with np.errstate(all="ignore"):
        tails = DISTRIBUTIONS.parse(spec("zipf", exponent=exponent, n=n)).tails(np.array(at, float))
    with mp.workdps(60):
        whole, first, second = (total(mp.mpf(exponent) - j, 1, n) for j in range(3))
        upper = [float(mp.log(total(mp.mpf(exponent), k + 1, n) / whole)) for k in at]
        moments = float(first / whole), float(second / whole - (first / whole) ** 2)
    np.testing.assert_allclose(tails.upper, upper, rtol=1e-10)
    np.testing.assert_allclose([told["mean"], told["variance"]], moments, rtol=1e-10)


def test_the_zeta_law_is_refused_from_the_stated_mass_beyond_the_integers():
    beyond = mp.zeta(LEAST_ENDLESS_EXPONENT, mp.mpf(2) ** 53 + 0.5) / mp.zeta(
        LEAST_ENDLESS_EXPONENT
    )
    assert float(beyond) == pytest.approx(1e-9, rel=1e-9)


@elementwise
def room_in_squeeze(
    height: float, step: float, mode: float, few: float, more: float, neither: float
) -> float:
    rough, error = urns.rough_log_height(step, mode, few, more, neither)
    return error - abs(rough - height)


def test_the_ratio_of_uniforms_has_the_masses_between_squeeze_and_hat():
    sizes = [(n, n, 0) for n in (24, 25, 26, 27, 400)]
    sizes += [(few, more, 7 * more) for few in (110, 111, 500) for more in (500, 10**4)]
    sizes += [(few, 10**4, few * 800) for few in (20, 1000)]
    for few, more, neither in sizes:
        k, law = np.arange(few + 1.0), stats.hypergeom(few + more + neither, more, few)
        cells = np.array([[few], [more], [neither]], float)
        mode, centre, width = urns.hat_of(*cells[:, 0])
        heights = law.logpmf(k) - law.logpmf(mode)
        np.testing.assert_allclose(urns.log_height(k - mode, mode, *cells), heights, atol=1e-9)
        assert (room_in_squeeze(heights, k - mode, mode, few, more, neither) >= -1e-10).all()
        furthest = np.abs(k - mode + 0.5 - centre) + 0.5
        assert (heights <= 1e-10).all()
        assert (furthest * np.exp(heights / 2) <= width / 2).all()


@pytest.mark.parametrize(
    ("law", "twin"),
    [
        (
            spec("hypergeometric", population=90, successes=40, draws=30),
            stats.hypergeom(90, 40, 30),
        ),
        (spec("beta_binomial", trials=30, alpha=0.7, beta=2), stats.betabinom(30, 0.7, 2)),
        (spec("zipf", exponent=2), stats.zipf(2)),
        (spec("logarithmic", p=0.3), stats.logser(0.3)),
        (spec("skellam", mean1=3, mean2=5), stats.skellam(3, 5)),
        (spec("zero_inflated", of=spec("poisson", mean=2), p=0.3), stats.poisson(2)),
    ],
    ids=lambda each: each["type"] if isinstance(each, dict) else "",
)
def test_truncation_to_a_far_tail(law, twin):
    k = np.arange(22, 29)
    x = variates.sample(spec("truncated", of=law, low=22, high=28), 20_000, seed=1)
    assert_law(x, stats.rv_discrete(values=(k, twin.pmf(k) / twin.pmf(k).sum())))
