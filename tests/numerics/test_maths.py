"""Portable maths against mpmath, in units of the last place."""

import math

import mpmath
import numpy as np
import pytest

from variates.numerics import maths

RNG = np.random.default_rng(0)
INF, NAN = math.inf, math.nan


def across(low, high, count=1500):
    return np.exp(RNG.uniform(math.log(low), math.log(high), count))


def signed(values):
    return np.concatenate([values, -values])


def worst_error(got, reference, *arguments):
    with mpmath.workprec(200):
        exact = [reference(*map(mpmath.mpf, each)) for each in zip(*arguments, strict=True)]
        return max(abs(g - e) / math.ulp(float(e)) for g, e in zip(got, exact, strict=True))


def exact_normal_quantile(p):
    tail = min(p, 1 - p)
    z = mpmath.mpf(-math.sqrt(-2 * math.log(tail)))
    for _ in range(12):  # Newton's method on ln Φ, which is concave
        cdf = mpmath.ncdf(z)
        z -= mpmath.log(cdf / tail) * cdf / mpmath.npdf(z)
    return z if p < 0.5 else -z


ANGLES = [signed(across(1e-300, 1, 200)), signed(across(0.1, 2**48)), np.pi / 2 * np.arange(1, 500)]

ACCURACY = [
    ("sin", mpmath.sin, ANGLES, 1),
    ("cos", mpmath.cos, ANGLES, 1),
    ("tan", mpmath.tan, ANGLES, 2.5),
    ("log_gamma", mpmath.loggamma, [across(5e-324, 1e-9), across(12, 1e300)], 4),
    (
        "log",
        mpmath.log,
        [across(5e-324, 1.7e308), across(0.5, 2), 1 + signed(across(1e-16, 0.1))],
        1,
    ),
    (
        "log1p",
        mpmath.log1p,
        [signed(across(5e-324, 1)), across(0.1, 1e308), across(1e-16, 1) - 1],
        1,
    ),
    ("exp", mpmath.exp, [signed(across(1e-20, 709.7)), RNG.uniform(-745, -700, 500)], 1),
    ("expm1", mpmath.expm1, [signed(across(5e-324, 709.7)), RNG.uniform(-40, 40, 3000)], 2),
    (
        "normal_quantile",
        exact_normal_quantile,
        [across(5e-324, 0.4, 150), RNG.random(300), 1 - across(2e-16, 0.4, 150)],
        8,
    ),
]


@pytest.mark.parametrize(
    ("name", "reference", "ranges", "ulps"), ACCURACY, ids=[row[0] for row in ACCURACY]
)
def test_accuracy(name, reference, ranges, ulps):
    x = np.concatenate(ranges)
    assert worst_error(getattr(maths, name)(x), reference, x) <= ulps


@pytest.mark.parametrize(
    ("name", "x", "expected"),
    [
        ("log", [0, -0.0, -1, INF, -INF, NAN, 1], [-INF, -INF, NAN, INF, NAN, NAN, 0]),
        ("log1p", [-1, -2, INF, NAN, 0], [-INF, NAN, INF, NAN, 0]),
        ("exp", [709.8, 1e300, INF, -746, -INF, NAN, 0], [INF, INF, INF, 0, 0, NAN, 1]),
        ("expm1", [709.8, INF, -800, -INF, NAN, 0], [INF, INF, -1, -1, NAN, 0]),
        ("sin", [0, 1e15, INF, NAN], [0, NAN, NAN, NAN]),
        ("normal_quantile", [0, 0.5, 1, NAN], [-INF, 0, INF, NAN]),
    ],
)
def test_limits(name, x, expected):
    np.testing.assert_array_equal(getattr(maths, name)(np.array(x, float)), expected)


@pytest.mark.parametrize("size", [1, 17, 1024, 5000])
def test_the_block_quantile_is_the_scalar_one_bit_for_bit(size):
    u = np.concatenate(
        [RNG.random(size), across(2.0**-53, 0.1, size), 1 - across(2e-16, 0.1, size)]
    )
    block = RNG.permuted(u)
    expected = 3 + 2 * maths.normal_quantile(block)
    maths.normal_quantiles_in_place(block, 3.0, 2.0)
    assert (block == expected).all()


def test_log_gamma_near_its_zeros():
    x = across(1e-9, 12)
    exact = [float(mpmath.loggamma(each)) for each in x]
    np.testing.assert_allclose(maths.log_gamma(x), exact, rtol=1e-15, atol=1e-14)


@pytest.mark.parametrize(("reach", "ulps"), [(20, 2), (700, 20)])
def test_power(reach, ulps):
    x = np.concatenate([across(5e-324, 1e308), across(0.5, 2)])
    y = RNG.uniform(-reach, reach, x.size) / np.log(x)
    assert worst_error(maths.power(x, y), mpmath.power, x, y) <= ulps


@np.errstate(all="ignore")
def test_power_at_special_values():
    x = np.array([0, 1, -1, 2, -2, 10, INF])[:, None]
    y = np.array([0, 1, 2, 3, 10, INF, -INF, 1e300, -1e300])
    np.testing.assert_array_equal(maths.power(x, y), x**y)
    assert np.isnan(maths.power(np.array([-2, NAN, 1]), np.array([0.5, 0, NAN]))).all()
