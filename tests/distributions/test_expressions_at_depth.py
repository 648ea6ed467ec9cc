"""Expressions inside matrices, and inside the parts of a law whose default method rests on them."""

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_law
from tests.harness.statistics import FALSE_ALARM

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

UNIFORM, NORMAL = spec("uniform"), spec("normal")
SHIFTED = spec("normal", mean="3 * u")


def record(law):
    return spec("record", variables={"u": UNIFORM, "y": law})


@pytest.mark.parametrize("sampling", ["sobol", "latin_hypercube"])
def test_a_mixture_with_no_weights_may_have_a_varying_component(sampling):
    model = record(spec("mixture", components=[SHIFTED, NORMAL]))
    rows = variates.sample(model, 4096, seed=1, sampling=sampling)
    chances = (stats.norm.cdf(rows["y"], 3 * rows["u"]) + stats.norm.cdf(rows["y"])) / 2
    assert stats.kstest(chances, "uniform").pvalue > FALSE_ALARM


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"components": [SHIFTED, NORMAL], "weights": [1]}, "/weights", "give one each"),
        ({"components": [SHIFTED, spec("dirichlet", alpha=[1, 1])]}, "/components/1", "agree"),
    ],
)
def test_a_varying_mixture_is_checked_before_its_method_is_chosen(fields, pointer, words):
    model = record(spec("mixture", **fields))
    refuses_law(model, f"/variables/y{pointer}", words, sampling="sobol")


@pytest.mark.parametrize(
    ("law", "field"),
    [
        (spec("multivariate_normal", covariance=[[1, 0], [0, "u"]]), "covariance/1/1"),
        (
            spec("multivariate_normal", sd=[1, 1], correlation=[[1, "u"], ["u", 1]]),
            "correlation/0/1",
        ),
    ],
)
def test_a_matrix_that_varies_is_refused_at_its_entry(law, field):
    refuses_law(record(law), f"/variables/y/{field}", "cannot vary from row to row")
    refuses_law(law, f"/{field}", "must be a number")


def test_a_matrix_may_hold_a_named_constant():
    written, named = (
        variates.sample(spec("multivariate_normal", covariance=[[entry]]), 5, seed=1)
        for entry in (np.pi, "pi")
    )
    assert np.array_equal(written, named)
