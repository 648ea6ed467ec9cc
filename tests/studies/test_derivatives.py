"""Derivatives of means against those of their formulas."""

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.pages import assert_near

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

VARIABLES = {
    "spot": 100,
    "vol": 0.2,
    "shape": 2,
    "zero": 0,
    "n": 100,
    "chance": 1,
    "z": spec("normal"),
    "s": "spot * exp(vol * z - vol^2 / 2)",
    "g": spec("gamma", shape="shape"),
    "k": spec("binomial", trials="n", p="chance"),
}
MODEL = spec("record", variables=VARIABLES)


def derivatives(measure, names, subject=MODEL, count=4096, **more):
    reply = variates.estimate(subject, {"m": measure}, count, seed=1, derivatives=names, **more)
    return reply["derivatives"]["m"]


@pytest.mark.parametrize("sampling", ["independent", "antithetic", "sobol", "latin_hypercube"])
def test_a_call_has_its_greeks(sampling):
    found = derivatives("max(s - 100, 0)", ["spot", "vol"], sampling=sampling)
    assert_near(found["spot"], stats.norm.cdf(0.1), 0.01)
    assert_near(found["vol"], 100 * stats.norm.pdf(0.1), 1.3)
    assert (found["spot"]["step"], found["vol"]["step"]) == (1, 0.002)


def test_steps():
    found = derivatives("spot^3 + zero", {"spot": 0.5, "zero": None})
    assert (found["spot"]["mean"], found["spot"]["step"]) == (pytest.approx(30_000.25), 0.5)
    assert (found["zero"]["mean"], found["zero"]["step"]) == (pytest.approx(1), 0.01)


def test_a_shape_is_moved_by_inversion():
    assert_near(derivatives("g", ["shape"])["shape"], 1, 0.007)


def test_ratios_and_controls():
    assert_near(derivatives({"ratio": ["s", "g"]}, ["shape"])["shape"], -25, 0.5)
    controlled = {"mean": "s", "controls": [{"of": "s", "mean": 100}]}
    assert_near(derivatives(controlled, ["spot"])["spot"], 1, 0.004)


def test_a_fan_and_a_pool_by_a_constant():
    walk = spec("recurrence", constants={"c": 2}, initial={"x": 0}, next={"x": "x + c^2"}, steps=3)
    assert derivatives("x", ["c"], walk, 4)["c"]["mean"] == pytest.approx(4.0 * np.arange(4))
    assert derivatives({"pool": "x"}, ["c"], walk, 4)["c"]["mean"] == pytest.approx(6)


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["n"], "/derivatives/n: must be a whole number"),
        (["chance"], "/derivatives/chance: at 1.01, /distribution/variables/k/p"),
        (["z"], "not a plain number"),
        (["Spot"], "'spot'"),
        ({"spot": 0}, "/derivatives/spot: a step must be above 0"),
        ({"spot": 1e-30}, "is lost beside 100"),
        ("spot", "must list names"),
    ],
)
def test_refusals(names, words):
    with pytest.raises(variates.SpecError, match=words):
        derivatives("s + k", names)
