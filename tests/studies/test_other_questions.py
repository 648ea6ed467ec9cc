"""A measure that answers another question says so, and its remedy gives the answer of theory."""

import math
import re

import pytest
from scipy import stats

import variates
from tests.harness import spec

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

EXP = spec("exponential")
RARE = spec("poisson", rate=0.1, horizon=10, marks=EXP)
RISK = spec("insurance_risk", reserve=0, premium_rate=1e-9, rate=1, claim=1, horizon=1)
WALK = spec("random_walk", steps=4)
JUMPS = spec("compound_poisson", rate=1, horizon=2, jump=1)
RETURNS = spec("bootstrap", data=[1, 3], steps=10)
DECAY = spec("sde", initial={"x": 1}, drift={"x": "-5 * x"}, substeps=200)
BRIDGED = spec("brownian", steps=2, extremes=True)


def ask(subject, measure, count=4000):
    reply = variates.estimate(subject, {"m": measure}, count, seed=1)
    return reply["estimates"]["m"], " ".join(reply["meta"]["warnings"])


@pytest.mark.parametrize(
    ("subject", "measure", "share", "words"),
    [
        (RARE, "first(t) > 5", math.exp(-1), "comparison with null"),
        (RARE, "5 <= t[0]", math.exp(-1), "comparison with null"),
        (RARE, "max(mark) < 5", math.exp(-1), "comparison with null"),
        (RARE, "first(t)", math.exp(-1), "leaves them out"),
        (RARE, "min(first(t), 10)", math.exp(-1), "leaves them out"),
        (RISK, "exp(-ruin_time)", math.exp(-1), "leaves them out"),
        (WALK, "first_time(x == 4)", 15 / 16, "leaves them out"),
        (WALK, "sum(t < first_time(x == 4))", 15 / 16, "comparison with null"),
        (WALK, "first_time(x == 4) < first_time(x == -4)", 1 / 16, "comparison with null"),
    ],
)
def test_what_never_happened_is_warned_of_with_its_share(subject, measure, share, words):
    warning = ask(subject, measure)[1]
    assert words in warning
    found = float(re.search(r"([\d.]+)%", warning)[1]) / 100
    assert found == pytest.approx(share, abs=0.005 + 5 * math.sqrt(share * (1 - share) / 4000))


@pytest.mark.parametrize(
    ("subject", "measure", "exact"),
    [
        (RISK, "ruin_time < 0.5", 1 - math.exp(-0.5)),
        (RISK, "where(ruined, ruin_time, null)", 1 - 1 / (math.e - 1)),
        (RISK, "where(is_null(ruin_time), null, ruin_time)", 1 - 1 / (math.e - 1)),
        (RARE, "is_null(first(t)) or first(t) > 5", math.exp(-0.5)),
        (RARE, "not (first(t) <= 5)", math.exp(-0.5)),
        (RARE, "2 < first(t) < 5", math.exp(-0.2) - math.exp(-0.5)),
        (RARE, "where(is_null(first(t)), 10, first(t))", 10 * (1 - math.exp(-1))),
        (RARE, "max(mark) > 1", 1 - math.exp(-math.exp(-1))),
        (RARE, "first(mark)", 1),
        (RETURNS, "sum(where(t > 0, x, 0))", 20),
        (RETURNS, "mean(x)", 2),
        (spec("bootstrap", data=[1, 3, 5]), "sum(x)", 9),
        (JUMPS, "sum((t <= 1) * (t > first(t)))", 1),
        ({**DECAY, "steps": 50}, "integral(x)", (1 - math.exp(-5)) / 5),
        (spec("brownian", steps=4), "integral(x) + integral(x^2)", 0.5),
        (spec("geometric_brownian", drift=0.1, steps=12), "integral(x)", 10 * math.expm1(0.1)),
        (BRIDGED, "max(high * (t <= 0.5)) > 1", 2 * stats.norm.sf(math.sqrt(2))),
        (spec("brownian", times=[1, 2]), "max(x) < 0", 3 / 8),
    ],
)
def test_a_natural_reading_or_a_remedy_is_right_with_no_warning(subject, measure, exact):
    estimate, warning = ask(subject, measure)
    assert not warning
    assert estimate["mean"] == pytest.approx(exact, abs=5 * estimate["standard_error"] + 2e-4)


@pytest.mark.parametrize(
    ("subject", "measure", "words"),
    [
        (RETURNS, "sum(x)", "11 points"),
        (spec("garch", omega=0.1, alpha=0.1, beta=0.8, steps=10), "product(1 + x)", "..., 1)"),
        (spec("arma", ar=[0.5], steps=10), "sum(x > 0)", "11 points"),
        (JUMPS, "sum(t <= 1)", "opens the window"),
        (JUMPS, "first(t) > 1", "t[1]"),
        ({**DECAY, "steps": 1}, "integral(x)", "one straight line"),
        ({**DECAY, "steps": 4}, "integral(x)", "too high"),
        ({**DECAY, "steps": 4, "diffusion": {"x": 1}}, "integral(-x)", "too low"),
        ({**DECAY, "times": [0, 0.1, 0.5, 1]}, "integral(x)", "adding times"),
        ({**DECAY, "times": [1, 2, 3]}, "integral(x)", "first time, 1"),
        (BRIDGED, "max(high - t) > 0.5", "within each step"),
        (BRIDGED, "first_time(low < t - 1) < 1", "within each step"),
    ],
)
def test_another_question_gets_a_warning(subject, measure, words):
    assert words in ask(subject, measure)[1]


def test_the_bias_of_an_integral_is_exact_for_a_parabola():
    """On two steps, the trapezium rule gives 3/8 for t², which is 1/24 too much."""
    assert "too high by roughly 10%" in ask(spec("brownian", steps=2), "integral(t^2)")[1]


def test_a_reduction_over_time_that_was_meant_for_components_names_the_remedy():
    assets = spec("geometric_brownian", dimension=2, steps=4)
    with pytest.raises(variates.SpecError, match=re.escape("min(x[0], x[1])")):
        ask(assets, "first_time(min(x) >= 100)")
