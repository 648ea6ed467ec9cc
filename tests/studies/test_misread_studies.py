"""Scenarios, tolerances and ratios that would answer another question than the one asked."""

import re

import pytest

import variates
from tests.harness import spec

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

NORMAL = spec("normal")
FORMULA = spec("formula", variables={"size": NORMAL}, value="size")
ROW = spec("record", variables={"q": 1, "u": NORMAL, "f": FORMULA, "y": "q * u + f"}), "y"
WALK = (
    spec("sde", constants={"rate": 1}, initial={"x": 1}, drift={"x": "-rate * x"}),
    "last(x)",
)
DECAY = (
    spec("reaction_network", initial={"x": 9}, reactions=[{"equation": "x ->", "rate": 1}]),
    "last(x)",
)
MARKED = spec("poisson", rate=1, horizon=1, marks=ROW[0]), "sum(y)"


def warnings_of(subject, measure, **options):
    return variates.estimate(subject, {"m": measure}, seed=1, **options)["meta"]["warnings"]


def about_the_patch(study, patch):
    found = warnings_of(*study, count=64, scenarios={"s": patch})
    return [each for each in found if "correct it" in each]


@pytest.mark.parametrize(
    ("study", "patch", "pointer", "meant"),
    [
        (ROW, {"variables": {"Q": 3}}, "variables/Q", "q"),
        (ROW, {"variables": {"Q": None}}, "variables/Q", "q"),
        (ROW, {"variables": {"size": 3}}, "variables/size", "q"),
        (ROW, {"variables": {"f": {"variables": {"y": 3}}}}, "variables/f/variables/y", "size"),
        (ROW, {"conditon": None}, "conditon", "condition"),
        (WALK, {"constants": {"rat": 2}}, "constants/rat", "rate"),
        (WALK, {"initial": {"X": 2}, "drift": {"X": "-X"}}, "initial/X", "x"),
        (DECAY, {"initial": {"X": 2}}, "initial/X", "x"),
        (MARKED, {"marks": {"variables": {"Q": 3}}}, "marks/variables/Q", "q"),
    ],
)
def test_a_patch_that_changes_nothing(study, patch, pointer, meant):
    (warning,) = about_the_patch(study, patch)
    assert warning.startswith(f"/scenarios/s/{pointer}: ")
    assert re.search(rf"(mean '|choices are ){meant}\b", warning)


@pytest.mark.parametrize(
    ("study", "patch"),
    [
        (ROW, {"variables": {"q": 3}}),
        (ROW, {"variables": {"k": 3, "u": {"sd": "k"}}}),
        (ROW, {"variables": {"k": NORMAL}, "condition": "k > u"}),
        (ROW, {"variables": {"f": None, "y": "u"}, "condition": None}),
        ((ROW[0], "y + e"), {"variables": {"e": 3}}),
        (WALK, {"constants": {"k": 2}, "diffusion": {"x": {"own": "k"}}}),
        (DECAY, {"initial": {"y": 0}, "reactions": [{"equation": "x -> y", "rate": 1}]}),
    ],
)
def test_a_patch_that_is_used(study, patch):
    assert not about_the_patch(study, patch)


def test_a_quantile_far_wider_than_the_tolerance():
    options = {"tolerance": {"absolute": 0.02}}
    assert not warnings_of(NORMAL, "x", quantiles=[0, 0.5, 1], **options)
    (warning,) = warnings_of(NORMAL, "x", quantiles=[0.5, 0.99], **options)
    assert "0.99 quantile" in warning
    # Its variance is p (1 - p) / (n f²), and the normal density f is 0.02665 there.
    needed = 0.99 * 0.01 * (1.96 / 0.02 / 0.02665) ** 2
    assert needed / 3 < float(warning.split()[-1].replace(",", "")) < needed * 3


def test_a_quantile_with_an_open_interval():
    (warning,) = warnings_of(NORMAL, "x", quantiles=[0.99999], tolerance={"absolute": 0.1})
    assert "is open" in warning


def test_a_null_on_one_side_of_a_ratio():
    row, odd = spec("record", variables={"u": spec("uniform")}), "where(index % 2, u, null)"

    def about_sides(*ratio):
        return [w for w in warnings_of(row, {"ratio": ratio}, count=1000) if "of both" in w]

    (above,), (below,) = about_sides(odd, "u"), about_sides("u", odd)
    assert above.startswith("/measures/m/ratio/0: was null 500 times where the denominator")
    assert below.startswith("/measures/m/ratio/1: was null 500 times where the numerator")
    assert not about_sides(odd, odd)
    assert not about_sides(odd, "index % 2")
