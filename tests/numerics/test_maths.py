"""Portable maths against mpmath, in units of the last place."""

import math

import mpmath
import numpy as np
import pytest
from scipy import special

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
POSITIVE = [across(5e-324, 1.7e308), across(0.5, 2), 1 + signed(across(1e-16, 0.1, 200))]
SMALL = signed(across(5e-324, 1, 300))
HYPERBOLIC = [SMALL, signed(across(1e-9, 710.47)), np.array([710.475])]
SINES = [SMALL, RNG.uniform(-1, 1, 1000), signed(1 - across(1e-16, 0.1, 200))]


def exact_lgamma(x):
    return mpmath.loggamma(x).real


ACCURACY = [
    ("log2", lambda x: mpmath.log(x, 2), POSITIVE, 1),
    ("log10", mpmath.log10, POSITIVE, 1),
    ("sinh", mpmath.sinh, HYPERBOLIC, 8),
    ("cosh", mpmath.cosh, HYPERBOLIC, 8),
    ("tanh", mpmath.tanh, HYPERBOLIC, 4),
    ("asin", mpmath.asin, SINES, 4),
    ("acos", mpmath.acos, SINES, 4),
    ("atan", mpmath.atan, [*SINES, signed(across(1, 1e308, 200)), across(1, 10)], 4),
    ("erf", mpmath.erf, [SMALL, RNG.uniform(-7, 7, 1500)], 8),
    ("erfc", mpmath.erfc, [SMALL, RNG.uniform(-7, 28, 1500)], 10),
    ("normal_cdf", mpmath.ncdf, [SMALL, RNG.uniform(-40, 9, 1500)], 10),
    (
        "lgamma",
        exact_lgamma,
        [
            SMALL,
            RNG.uniform(-2, 30, 1000),
            *(zero + signed(across(1e-15, 0.5, 200)) for zero in (1, 2)),
            across(20, 2.5e305, 200),
            np.array([2.558e305, 0.5 - 2.0**51]),
            -across(20, 1e11, 200),
        ],
        16,
    ),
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
        ("lgamma", [1, 2, 0, -0.0, -3, -1e300, 3e305, INF, -INF, NAN], [0, 0, *[INF] * 7, NAN]),
        ("sin", [0, 1e15, INF, NAN], [0, NAN, NAN, NAN]),
        ("normal_quantile", [0, 0.5, 1, NAN], [-INF, 0, INF, NAN]),
    ],
)
def test_limits(name, x, expected):
    np.testing.assert_array_equal(getattr(maths, name)(np.array(x, float)), expected)


SPECIAL = signed(np.array([0, 5e-324, 1, 2, 711, 1e308, INF, NAN]))
TWINS = {"erf": special.erf, "erfc": special.erfc, "normal_cdf": special.ndtr} | {
    name: getattr(np, name)
    for name in ["log2", "log10", "sinh", "cosh", "tanh", "asin", "acos", "atan", "atan2"]
}


@pytest.mark.parametrize("name", TWINS)
@np.errstate(all="ignore")
def test_special_values_and_signs(name):
    arguments = (SPECIAL[:, None], SPECIAL) if name == "atan2" else (SPECIAL,)
    got, expected = getattr(maths, name)(*arguments), TWINS[name](*arguments)
    np.testing.assert_allclose(got, expected, rtol=2e-15)
    assert ((np.signbit(got) == np.signbit(expected)) | np.isnan(expected)).all()


def test_logarithms_of_powers_are_whole():
    twos, tens = np.arange(-1074, 1024), range(-307, 309)
    assert (maths.log2(np.ldexp(1.0, twos)) == twos).all()
    assert (maths.log10(np.array([float(f"1e{n}") for n in tens])) == tens).all()


def test_atan2():
    y, x = (RNG.permuted(signed(np.append(across(5e-324, 1e308), across(1, 9)))) for _ in "yx")
    assert worst_error(maths.atan2(y, x), mpmath.atan2, y, x) <= 4


def test_lgamma_beside_its_negative_zeros_and_poles():
    beside = signed(across(4e-15, 0.5, 40))
    centres = [-2.4570247382208006, -2.7476826467274127, -3.14358088834998, *range(-22, 0)]
    x = np.add.outer(centres, beside).ravel()
    with mpmath.workprec(200):
        exact = [float(exact_lgamma(each)) for each in x]
    np.testing.assert_allclose(maths.lgamma(x), exact, rtol=2e-15, atol=1e-16)


def test_power_takes_any_mix_of_numbers_and_arrays():
    assert maths.power(2.0, 3.0) == 8
    assert maths.power(2.0, np.arange(3)).tolist() == [1, 2, 4]
    assert maths.power(np.arange(3), 2.0).tolist() == [0, 1, 4]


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
