"""Measures that may answer another question get a warning, and ordinary ones get none."""

import pytest

import variates
from tests.harness import spec
from variates.core.limits import DEFAULT_LIMITS
from variates.studies.estimator import Estimator
from variates.studies.requests import EstimateRequest

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

EXP, DIE = spec("exponential"), spec("discrete_uniform", low=1, high=6)
BROWNIAN, THIRDS = spec("brownian"), spec("brownian", horizon=0.3, steps=3)
ASSETS = spec("geometric_brownian", dimension=2, volatility=0.2, steps=4)
JUMPS = spec("compound_poisson", rate=3, horizon=3, jump=EXP)
LOSSES = {**JUMPS, "jump": spec("uniform", low=-2, high=-1)}
CHAIN = spec("continuous_markov_chain", generator_matrix=[[-1, 1], [4, -4]], horizon=9)
RISK = spec("insurance_risk", reserve=0.1, premium_rate=1, rate=1, claim=EXP, horizon=5)
QUEUE = spec("queue", rate=0.5, service=EXP, customers=20)
TENTH = spec("categorical", values=[-0.1, 0.1])
NARROW = spec("normal", mean=1e9, sd=1e-3)
HUGE = spec("discrete_uniform", low=10**15, high=10**15 + 20)


def warnings(subject, measure, count=2000):
    return " ".join(variates.estimate(subject, {"m": measure}, count, seed=1)["meta"]["warnings"])


@pytest.mark.parametrize(
    ("subject", "measure", "words"),
    [
        (BROWNIAN, "max(x) > 1", "grid"),
        (BROWNIAN, "min(x - t)", "grid"),
        (BROWNIAN, {"ratio": ["1", "first_time(x > 1)"]}, "ratio/1: at position 1: first_time"),
        (ASSETS, "max(x[0] + x[1])", "grid"),
        (spec("fractional_brownian", hurst=0.7), "max(x)", "grid"),
        *[(JUMPS, f"{f}(jump)", "ends of the window") for f in ("mean", "min", "first", "last")],
        (JUMPS, "jump[0]", "jump[1]"),
        (JUMPS, "sum(jump < 1)", "ends of the window"),
        (JUMPS, "first_time(jump < 1)", "ends of the window"),
        (LOSSES, "max(jump)", "ends of the window"),
        (CHAIN, "mean(x == 0)", "integral"),
        (CHAIN, "sum(x == 1)", "closes the window"),
        (RISK, "mean(x)", "integral"),
        (ASSETS, "last(mean(x))", "over the components"),
        (ASSETS, "first(2 * sum(x))", "over the components"),
        (ASSETS, "max(sum(x^2))", "over the components"),
    ],
)
def test_a_likely_slip_gets_a_warning(subject, measure, words):
    assert words in warnings(subject, measure)


def test_the_remedies_for_padding_are_right():
    measures = {"first": "jump[1]", "last": "at(jump, max(t * (jump != 0)))"}
    busy = {**JUMPS, "rate": 20}
    result, paths = (
        variates.estimate(busy, measures, 50, seed=1),
        variates.simulate(busy, 50, seed=1),
    )
    exact = [sum(path["jump"][k] for path in paths) / 50 for k in (1, -2)]
    assert [each["mean"] for each in result["estimates"].values()] == pytest.approx(exact)
    assert not result["meta"]["warnings"]


@pytest.mark.parametrize(
    ("subject", "measure"),
    [
        (THIRDS, "first_time(t >= 0.1)"),
        (THIRDS, "sum(x * (t < 0.1))"),
        (BROWNIAN, "sum(x * floor(100 * t))"),
        (BROWNIAN, "sum(x * (t % 0.1))"),
        (spec("brownian", drift=0.1, volatility=0, horizon=3), "last(x) > 0.3"),
        (spec("sum", of=spec("categorical", values=[0.1, 0.2]), n=2), "x == 0.3"),
        (spec("sum", of=TENTH, n=10), "x > 0"),
        (spec("affine", of=DIE, scale=0.1), "x <= 0.3"),
        (spec("affine", of=DIE, scale=0.1), "ceil(10 * x)"),
        (DIE, "0.1 * x == 0.3"),
        (DIE, "sqrt(x)^2 == x"),
        (EXP, "0.1 * floor(x) > 0.3"),
        (EXP, "3 * min(x, 0.1) > 0.3"),
        (RISK, "at(x, 0.2) > 0.3"),
        (spec("random_walk", steps=9), "sum(0.1 * x) > 0.3"),
        (spec("random_walk", steps=9), "max(x * 0.1) > 0.3"),
        (spec("poisson", rate=2, horizon=2, marks=TENTH), "sum(mark) > 0.3"),
        (spec("multinomial", trials=3, probabilities=[0.5, 0.5]), "sum(0.1 * x) > 0.3 + 0 * x[0]"),
    ],
)
def test_a_decision_that_rounding_makes_gets_a_warning(subject, measure):
    assert "rounding decides" in warnings(subject, measure)


@pytest.mark.parametrize("measure", ["last(x) > {}", "max(x) > {}", "sum(x == {})", "min(x) < 0"])
def test_a_walk_in_tenths_is_the_walk_in_whole_units_or_gets_a_warning(measure):
    whole, tenths = (
        variates.estimate(spec("random_walk", steps=41, **more), {"m": text}, 2000, seed=1)
        for more, text in (({}, measure.format(3)), ({"increment": TENTH}, measure.format(0.3)))
    )
    assert tenths["estimates"] == whole["estimates"] or "rounding" in str(
        tenths["meta"]["warnings"]
    )
    assert not whole["meta"]["warnings"]


@pytest.mark.parametrize(
    ("subject", "measure"),
    [
        (BROWNIAN, "max(last(x), 0) + mean(x > 0) + integral(x) + at(x, 0.5) + first(x)"),
        (BROWNIAN, "last(x) * max(t) + first_time(t >= 0.3)"),
        (BROWNIAN, "mean(x > 0) >= 0.5"),
        (BROWNIAN, "last(t)"),
        (spec("random_walk", steps=20), "max(x) + (first_time(x > 1) < 9) + mean(x)"),
        (spec("ar1", phi=0.5, steps=9), "max(x) > 1"),
        (ASSETS, "max(last(x)) + mean(last(x)) + mean(mean(x)) + mean(x)[1]"),
        (JUMPS, "sum(jump) + max(jump) + sum(jump > 1) + max(x) + (first_time(jump > 1) < 2)"),
        (LOSSES, "min(jump)"),
        (CHAIN, "integral(x == 0) + first_time(x == 1)"),
        (RISK, "(max(x) > 2) + (first_time(x >= 3) < 4) + (ruin_time < 1) + (min(x) <= 0)"),
        (QUEUE, "mean(wait > 0) + max(wait) + last(sojourn)"),
        (QUEUE, "count"),
        (TENTH, "x >= 0.1"),
        (DIE, "(x / 10 > 0.3) + (x % 2 == 0) + floor(x / 3) + (x > 2.5)"),
        (spec("affine", of=DIE, scale=0.1), "x > 0.3 + 1e-9"),
        (spec("affine", of=DIE, scale=0.1), "x >= 0.3"),
        (spec("categorical", values=[0, 1e-20, 0.5, 1e15]), "x > 0"),
        (spec("gamma", shape=0.05), "x > 1e-30"),
        (NARROW, "(x > 1e9) + floor(x) + (x % 0.1 > 0.05) + (max(x, 1e9 + 1e-3) > 1e9 + 1e-3)"),
        (spec("mixture", components=[NARROW, spec("constant", value=0.5)]), "x > 1e9"),
        ({**JUMPS, "jump": NARROW}, "max(jump) > 1e9 + 1e-3"),
        (HUGE, "(x > 1e15 + 3) + (x > 1e15 + 3.5) + x % 7 + (floor(x / 2) == 5e14)"),
        (spec("affine", of=HUGE, scale=0.5), "x > 5e14 + 3"),
    ],
)
def test_an_ordinary_measure_gets_no_warning(subject, measure):
    assert not warnings(subject, measure, 20_000)


def test_one_rare_tie_is_found_in_runs_of_any_size():
    law = spec("categorical", values=[0.2, 0.4, 0.1], weights=[1, 1, 1e-4])
    body = {"distribution": law, "measures": {"m": "3 * x > 0.3"}, "count": 200_000, "seed": 1}
    found = []
    for work in (2**12, 2**40):
        estimator = Estimator(EstimateRequest.parse(body), DEFAULT_LIMITS)
        for items in estimator.ranges(work):
            estimator.add(estimator.perform(items))
        found.append(estimator.report()["meta"]["warnings"])
    assert found[0] == found[1]
    assert "rounding decides" in found[0][0]
