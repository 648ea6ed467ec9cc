"""A rare condition is met, and one that cannot be met is refused early and truthfully."""

import pytest

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_law
from tests.harness.work import calls_of
from variates.distributions.records import base

NORMAL, COUNT = spec("normal"), spec("poisson", mean=1000)
LONG_SUM = spec("sum", of=NORMAL, n=1000)


def compound(condition, term):
    variables = {"n": COUNT, "m": NORMAL, "a": spec("sum", of=term, n="n"), "twice": "2 * a"}
    return spec("record", variables=variables, condition=condition)


def test_a_rare_condition_on_a_costly_row_is_met():
    """Its chance is Φ(-115 / √1000) = 1.4e-4."""
    model = spec("record", variables={"a": LONG_SUM}, condition="a > 115")
    assert (variates.sample(model, 2, seed=1)["a"] > 115).all()


def test_so_is_a_rare_range_of_a_law_with_no_cdf():
    assert (variates.sample(spec("truncated", of=LONG_SUM, low=115), 2, seed=1) >= 115).all()


@pytest.mark.parametrize(
    ("condition", "term"),
    [
        ("a < 0", spec("lognormal")),
        ("twice < -1 and m > 0", spec("lognormal", log_mean="m")),
        ("a > n + 2000", spec("uniform")),
        ("abs(a) > 1e6", NORMAL),
    ],
)
def test_an_impossible_condition_is_refused_before_any_row_is_tried(condition, term, monkeypatch):
    searches = calls_of(monkeypatch, base, "first_accepted")
    refuses_law(compound(condition, term), "/condition", "given the ranges of its variables")
    assert not searches


@pytest.mark.parametrize(
    ("condition", "term"),
    [
        ("a <= 0", spec("lognormal")),
        ("a < 0", spec("uniform", low="min(0, m + 7)", high=1)),
        ("a > 0", spec("binomial", trials=1, p="m > 7")),
        ("a > 2000", spec("lognormal")),
    ],
)
def test_a_condition_that_is_only_unlikely_is_not_called_impossible(condition, term, monkeypatch):
    verdicts = []
    monkeypatch.setattr(base, "trial_acceptance", lambda *given: verdicts.append(given[3]()))
    monkeypatch.setattr(base, "trial_cost", lambda *_: 0.0)
    model = compound(condition, term)
    model["variables"]["n"] = spec("poisson", mean=20)
    variates.describe(model)
    assert verdicts == [False]


def test_a_condition_too_rare_to_measure_is_refused_for_that_reason():
    model = spec("record", variables={"a": LONG_SUM}, condition="a > 300")
    refuses_law(model, "/condition", "trial draws was accepted, so the acceptance rate is under")
