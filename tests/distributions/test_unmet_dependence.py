"""Warnings that rows will not show the dependence, or the strata, that were asked for."""

import pytest

import variates
from tests.harness import spec

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

NORMAL = spec("normal")
TIE = spec("gaussian", variables=["a", "b"], spearman=0.8)
AROUND_M = spec("normal", mean="m")


def record(tie=TIE, condition=None, **variables):
    variables = {"a": NORMAL, "b": NORMAL, **variables}
    return spec("record", variables=variables, dependence=[tie], condition=condition)


def recurrence(rule, **variables):
    fields = {"variables": record(**variables)["variables"], "dependence": [TIE]}
    return spec("recurrence", steps=2, initial={"x": 0}, next={"x": rule}, **fields)


def warnings_of(subject, measure="a", **options):
    reply = variates.estimate(subject, {"m": measure}, count=256, seed=1, **options)
    return [each for each in reply["meta"]["warnings"] if "/dependence/0" in each]


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (record(a=AROUND_M, m=NORMAL), "parameters of a"),
        (record(a=AROUND_M, m="index % 2"), "parameters of a"),
        (record(b=spec("normal", mean="a")), "parameters of b"),
        (record(condition="a > 0"), "selects rows by a"),
        (record(condition="s > 0", s="a + b"), "selects rows by a, b"),
        (record(spec("clayton", variables=["a", "b"], kendall=0.5), "b < 1"), "selects rows by b"),
    ],
)
def test_a_correlation_that_will_not_be_met(model, words):
    (warning,) = warnings_of(model)
    assert words in warning
    assert warnings_of(model | {"type": "formula", "value": "a"}, "x") == [warning]


@pytest.mark.parametrize(
    "model", [record(), record(a=AROUND_M, m="2 * k", k=3), record(condition="c > 0", c=NORMAL)]
)
def test_one_that_will_be(model):
    assert not warnings_of(model)


def test_a_recurrence():
    (unused,) = warnings_of(recurrence("x + a"), "last(x)")
    (unmet,) = warnings_of(recurrence("a + b", a=AROUND_M, m=NORMAL), "last(x)")
    assert "no state uses b" in unused
    assert "parameters of a" in unmet
    assert not warnings_of(recurrence("a + c", a=spec("normal", mean="x"), c="2 * b"), "last(x)")


@pytest.mark.parametrize("tie", [TIE, spec("frank", variables=["a", "b"], theta=3)])
def test_a_copula_mixes_a_hypercubes_strata(tie):
    (warning,) = warnings_of(record(tie), sampling="latin_hypercube")
    assert "stratum" in warning
    assert not warnings_of(record(tie), sampling="sobol")
