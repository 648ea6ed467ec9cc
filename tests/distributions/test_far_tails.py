"""Tails that SciPy cannot give, or gets wrong, against mpmath."""

from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from scipy import special

from tests.harness import spec
from variates.distributions import DISTRIBUTIONS
from variates.numerics.tails import Tails

ODDS = np.array([-900, -40, -0.3, 2, 40, 900.0])


def noncentral_chi_squared(x, df, noncentrality):
    bessel = mp.besseli(df / 2 - 1, mp.sqrt(noncentrality * x))
    return mp.exp(-(x + noncentrality) / 2) * (x / noncentrality) ** (df / 4 - 0.5) * bessel / 2


def noncentral_f(x, df1, df2, noncentrality):
    a, b, odds = df1 / 2, df2 / 2, df1 * x / df2
    central = odds**a / (1 + odds) ** (a + b) / (x * mp.beta(a, b))
    shift = noncentrality / 2
    return central * mp.exp(-shift) * mp.hyp1f1(a + b, a, shift * odds / (1 + odds))


def noncentral_t(x, df, noncentrality):
    y = noncentrality * x / mp.sqrt(df + x * x)
    lead = 2 * mp.gamma(df + 1) * (df / 2) ** (df / 2) / mp.gamma(df / 2) / mp.sqrt(2 * mp.pi)
    bell = mp.exp(y * y / 4 - noncentrality**2 / 2) * mp.pcfd(-df - 1, -y)
    return lead * bell / (df + x * x) ** ((df + 1) / 2)


def normal_inverse_gaussian(x, alpha, beta):
    radius, gamma = mp.hypot(1, x), mp.sqrt(alpha**2 - beta**2)
    return alpha / mp.pi * mp.besselk(1, alpha * radius) / radius * mp.exp(gamma + beta * x)


def rice(x, distance):
    return x * mp.exp(-(x * x + distance**2) / 2) * mp.besseli(0, x * distance)


def skew_normal(x, shape):
    return 2 * mp.npdf(x) * mp.ncdf(shape * x)


def inverse_gaussian(x, mean, shape):
    return mp.sqrt(shape / (2 * mp.pi * x**3)) * mp.exp(
        -shape * (x - mean) ** 2 / (2 * mean**2 * x)
    )


def von_mises(x, concentration):
    return mp.exp(concentration * mp.cos(x)) / (2 * mp.pi * mp.besseli(0, concentration))


def integral(density, cuts):
    nodes, weights = np.polynomial.legendre.leggauss(20)
    total = 0
    for a, b in pairwise(map(mp.mpf, cuts)):
        shares = [(1 + mp.mpf(node)) / 2 for node in nodes]
        if a * b > 0:  # on a log scale, which suits a power law
            places = [a * (b / a) ** share for share in shares]
            heights = [density(t) * t * mp.log(b / a) for t in places]
        else:
            heights = [density(a + (b - a) * share) * (b - a) for share in shares]
        total += abs(mp.fdot(weights, heights)) / 2
    return total


def gamma_tail(shape, z, upper):
    if shape > 500:  # mpmath gives up on these
        return (special.gammaincc if upper else special.gammainc)(float(shape), float(z))
    return mp.gammainc(shape, *((z, mp.inf) if upper else (0, z)), regularized=True)


@pytest.mark.parametrize(
    ("density", "parameters"),
    [
        (noncentral_chi_squared, {"df": 5, "noncentrality": 0.01}),
        (noncentral_chi_squared, {"df": 7, "noncentrality": 45}),
        (noncentral_chi_squared, {"df": 3, "noncentrality": 1e9}),
        (noncentral_f, {"df1": 6, "df2": 9, "noncentrality": 60}),
        (noncentral_t, {"df": 3.5, "noncentrality": -9}),
        (normal_inverse_gaussian, {"alpha": 1e6, "beta": -9e5}),
        (normal_inverse_gaussian, {"alpha": 1e4, "beta": 9999.9999}),
        (rice, {"distance": 7}),
        (rice, {"distance": 2e5}),
        (skew_normal, {"shape": -3}),
        (skew_normal, {"shape": 0.01}),
        (inverse_gaussian, {"mean": 1, "shape": 1e-9}),
        (inverse_gaussian, {"mean": 2, "shape": 1e7}),
        (von_mises, {"concentration": 21}),
        (von_mises, {"concentration": 1e15}),
    ],
    ids=lambda each: getattr(each, "__name__", str(each)),
)
@np.errstate(all="ignore")
def test_the_smaller_tail_is_the_integral_of_the_density(density, parameters):
    law = DISTRIBUTIONS.parse(spec(density.__name__, **parameters))
    (low, high), x = law.support(), law.inverse.bisect(ODDS)
    x = x[(x - low > 1e-3 * abs(x)) & (high - x > 1e-3 * abs(x))]
    assert x.size >= 2
    tails, log_pdf = law.tails(x), law.log_pdf(x)
    with mp.workdps(35):
        exact = {name: mp.mpf(value) for name, value in parameters.items()}
        for at, log_tail, log_height, odds in zip(
            x, tails.smaller, log_pdf, tails.odds, strict=True
        ):
            step = np.copysign(np.exp(log_tail - log_height), odds)
            slack = 1e-10 + 4 * abs(np.spacing(at) / step)  # for the rounding of x
            # Our quantiles only say where to cut. The last leaves out e^-30 of the tail.
            cuts = law.inverse.bisect(odds + np.copysign(1.5, odds) * np.arange(1, 21))
            tail = integral(lambda t: density(t, **exact), [at, *cuts])
            assert log_tail == pytest.approx(float(mp.log(tail)), rel=0, abs=slack), at
            height = density(mp.mpf(at), **exact)
            assert log_height == pytest.approx(float(mp.log(height)), rel=0, abs=slack), at


@pytest.mark.parametrize(
    ("mean", "dispersion", "power"), [(2, 3, 1.5), (30, 1, 1.001), (1, 1, 1.99), (1e-9, 1, 1.2)]
)
@np.errstate(all="ignore")
def test_tweedie_tails_are_the_sums_of_their_terms(mean, dispersion, power):
    law = DISTRIBUTIONS.parse(spec("tweedie", mean=mean, dispersion=dispersion, power=power))
    x = law.inverse.bisect(np.array([-20, 0.3, 40, 200]))
    with mp.workdps(25):
        mean, power = mp.mpf(mean), mp.mpf(power)
        rate, shape = mean ** (2 - power) / dispersion / (2 - power), (2 - power) / (power - 1)
        for at, lower, upper in zip(x, *law.tails(x), strict=True):
            z = at * rate * shape / mean
            total = mp.exp(-rate) if lower < upper else 0
            for count in range(1, 300):
                mass = mp.exp(-rate) * rate**count / mp.factorial(count)
                if mass > 1e-18 * total:
                    total += mass * gamma_tail(count * shape, z, upper <= lower)
            assert min(lower, upper) == pytest.approx(float(mp.log(total)), rel=0, abs=1e-10)


@pytest.mark.parametrize(
    ("law", "x", "odds"),
    [
        (spec("burr", inner_shape=1000, outer_shape=3), 0.1, np.log(3) - 1000 * np.log(10)),
        (spec("burr", inner_shape=1000, outer_shape=3), 10, 3000 * np.log(10)),
        (spec("kumaraswamy", alpha=1000, beta=3), 0.1, np.log(3) - 1000 * np.log(10)),
        (spec("frechet", shape=1000), 10, 1000 * np.log(10)),
        (spec("generalized_extreme_value", shape=0), 5000, 5000),
        (spec("generalized_gamma", shape=1, power=1000), 0.1, -1000 * np.log(10)),
    ],
)
@np.errstate(all="ignore")
def test_tails_go_on_past_the_smallest_float(law, x, odds):
    law = DISTRIBUTIONS.parse(law)
    assert law.tails(np.array([float(x)])).odds[0] == pytest.approx(odds, rel=1e-13)
    assert law.invert(Tails.of_odds(np.array([float(odds)])))[0] == pytest.approx(x, rel=1e-12)
