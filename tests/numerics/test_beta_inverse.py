"""Quantiles for shapes that differ by row, against SciPy's cdfs."""

import numpy as np
import pytest
from scipy import special

from variates.numerics.beta_inverse import beta_odds, gamma_quantiles
from variates.numerics.tails import Tails

COUNT = 20_000


@pytest.fixture(autouse=True)
def as_in_a_draw():
    with np.errstate(all="ignore"):
        yield


def shapes_and_chances(least, greatest):
    rng = np.random.default_rng(1)
    a, b = np.exp(rng.uniform(np.log(least), np.log(greatest), (2, COUNT)))
    return a, b, Tails.of_odds(rng.uniform(-37, 37, COUNT) * rng.random(COUNT) ** 3)


def assert_tails(chances, lower, upper):
    found = np.where(chances.lower < chances.upper, lower, upper)
    np.testing.assert_allclose(found, np.exp(chances.smaller), rtol=1e-10)


def test_gamma_quantiles():
    shape, _, chances = shapes_and_chances(0.06, 1e3)
    x = gamma_quantiles(shape, chances)
    assert_tails(chances, special.gammainc(shape, x), special.gammaincc(shape, x))


def test_beta_quantiles():
    a, b, chances = shapes_and_chances(0.06, 1e3)
    p, q, _, _ = beta_odds(a, b, chances).shares
    lower = np.where(p < q, special.betainc(a, b, p), special.betaincc(b, a, q))
    upper = np.where(p < q, special.betaincc(a, b, p), special.betainc(b, a, q))
    assert_tails(chances, lower, upper)


def test_a_quantile_does_not_depend_on_its_batch():
    a, b, chances = shapes_and_chances(1e-100, 1e15)
    few = beta_odds(a[::7], b[::7], Tails(chances.lower[::7], chances.upper[::7]))
    np.testing.assert_array_equal(few.log, beta_odds(a, b, chances).log[::7])
