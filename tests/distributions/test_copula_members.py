"""A copula ties a `switch` within each case, and a `formula` through a law within it."""

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness.case import spec

TIE = [spec("gaussian", variables=["a", "b"], correlation=0.7)]
GAPPY = spec(
    "formula",
    variables={"b": spec("gamma", shape=3), "gone": spec("bernoulli", p=0.2)},
    value="where(gone, null, 2 * b)",
)


def record(b):
    variables = {"g": spec("discrete_uniform", low=0, high=2), "a": spec("normal"), "b": b}
    return spec("record", variables=variables, dependence=TIE)


def test_each_case_keeps_its_law_and_the_correlation():
    switch = spec("switch", on="g", cases={"0": spec("exponential"), "1": GAPPY}, default="g + 5")
    rows = variates.sample(record(switch), 60_000, seed=1)
    g, a, b = (np.asarray(rows[name], float) for name in "gab")
    assert (b[g == 2] == 7).all()
    assert np.isnan(b[g == 1]).mean() == pytest.approx(0.2, abs=0.015)
    for case, law in enumerate([stats.expon(), stats.gamma(3, scale=2)]):
        at = (g == case) & ~np.isnan(b)
        assert stats.kstest(b[at], law.cdf).pvalue > 1e-7
        scores = stats.norm.ppf(law.cdf(b[at]))
        assert np.corrcoef(a[at], scores)[0, 1] == pytest.approx(0.7, abs=0.022)
    later = variates.sample(record(switch), 50, seed=1, offset=777)
    np.testing.assert_array_equal(later["b"], b[777:827])


@pytest.mark.parametrize(
    ("b", "words"),
    [
        (spec("formula", variables={"x": spec("normal")}, value="x"), "give the name 'b'"),
        ({**GAPPY, "condition": "b > 1"}, "/variables/b/condition"),
        (spec("switch", on="g", cases={"0": spec("stable", alpha=1.5)}), "/variables/b/cases/0"),
    ],
)
def test_a_member_that_cannot_take_a_uniform_is_refused(b, words):
    with pytest.raises(variates.SpecError, match=words):
        variates.sample(record(b), 5, seed=1)
