"""Measures against the same quantities worked out, path by path, from the drawn paths."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

import variates
from tests.harness import spec

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

EXP = spec("exponential")
WALK = spec("brownian", times=[0.5, 0.7, 2, 3])
PLANE = spec("brownian", dimension=2, steps=4)
MARKED = spec("poisson", rate=1, horizon=2, marks=spec("categorical", values=["a", "b", 3]))
JUMPS = spec("compound_poisson", rate=0.2, horizon=40, jump=spec("normal"))
RISK = spec("insurance_risk", reserve=1, premium_rate=1.2, rate=1, claim=EXP, horizon=6)
SHOP = spec(
    "inventory",
    reorder_point=2,
    order_up_to=5,
    rate=1,
    demand=EXP,
    lead_time=EXP,
    horizon=6,
    price=1,
    holding_cost=0.5,
)
VECTOR = spec("dirichlet", alpha=[1, 2, 3])


def latest(path, name, time):
    return path[name][np.searchsorted(path["t"], time, side="right") - 1]


def stepwise(path, weight):
    """The integral of x(t) weight'(t), for an x that is constant between jumps."""
    return path["x"][:-1] @ np.diff(weight(path["t"]))


def time_below(path, level):
    return np.clip((level - path["x"][:-1]) / 1.2, 0, np.diff(path["t"])).sum()


def reserve_at(path, time):
    return (
        latest(path, "x", time) + 1.2 * (time - latest(path, "t", time))
        if time <= path["t"][-1]
        else None
    )


@pytest.mark.parametrize(
    ("subject", "text", "by_hand"),
    [
        (EXP, "-x^2 + x % 0.3", lambda x: -(x**2) + x % 0.3),
        (EXP, "where(x > 1, log(x - 1), 0)", lambda x: np.log(x - 1) if x > 1 else 0),
        (spec("categorical", values=["a", "b"]), "x != 'a'", lambda x: x != "a"),
        (VECTOR, "x[2] - max(x) + mean(x * x[0])", lambda x: x[2] - x.max() + (x * x[0]).mean()),
        (
            spec("permutation", values=list("abc")),
            "sum(x == x[1]) + (last(x) == 'a')",
            lambda x: 1 + (x[2] == "a"),
        ),
        (WALK, "max(x) - min(x) + x[1]", lambda p: np.ptp(p["x"]) + p["x"][1]),
        (WALK, "mean((x - mean(x))^2)", lambda p: p["x"].var()),
        (WALK, "at(x^2 + t, 1)", lambda p: np.interp(1, p["t"], p["x"]) ** 2 + 1),
        (WALK, "at(x, 0.1 * 7)", lambda p: p["x"][1]),
        (WALK, "integral(x * t)", lambda p: np.trapezoid(p["x"] * p["t"], p["t"])),
        (WALK, "first_time(x > 0.5)", lambda p: next(iter(p["t"][p["x"] > 0.5]), None)),
        (WALK, "at(x, first_time(x < 0))", lambda p: next(iter(p["x"][p["x"] < 0]), None)),
        (PLANE, "last(x)[1] + max(x[0])", lambda p: p["x"][-1, 1] + p["x"][:, 0].max()),
        (
            PLANE,
            "sum(at(x, 0.5)) + integral(x)[1]",
            lambda p: p["x"][2].sum() + np.trapezoid(p["x"][:, 1], p["t"]),
        ),
        (MARKED, "sum(mark == 'b') + sum(mark == 3)", lambda p: np.sum(p["mark"] != "a")),
        (MARKED, "mean(t)", lambda p: p["t"].mean() if p["count"] else None),
        (MARKED, "last(mark) == 'a'", lambda p: p["count"] and p["mark"][-1] == "a"),
        (MARKED, "t[1] - first(t)", lambda p: p["t"][1] - p["t"][0] if p["count"] > 1 else None),
        (MARKED, "at(t, 2)", lambda p: 2 if p["count"] else None),
        (JUMPS, "at(x, 17.5)", lambda p: latest(p, "x", 17.5)),
        (JUMPS, "integral(x)", lambda p: stepwise(p, np.asarray)),
        (JUMPS, "integral(x * cos(t))", lambda p: stepwise(p, np.sin)),
        (
            JUMPS,
            "integral(x * (30 < t < 30.01))",
            lambda p: stepwise(p, lambda t: np.clip(t, 30, 30.01)),
        ),
        (JUMPS, "integral(t % 8 < 0.1)", lambda p: 0.5),
        (JUMPS, "integral(exp(-(t - 17)^2 * 100))", lambda p: np.pi**0.5 / 10),
        (JUMPS, "integral((x - x >= 0) * t + (t - t))", lambda p: 800),
        (RISK, "integral(abs(x - 2) < 0.01)", lambda p: time_below(p, 2.01) - time_below(p, 1.99)),
        (
            spec("markov_chain", transition_matrix=[[0, 1], [1, 0]], states=["a", -1], steps=3),
            "integral(x == -1)",
            lambda p: 1,
        ),
        (RISK, "ruin_time", lambda p: p["ruin_time"]),
        (RISK, "ruin_time < 3", lambda p: p["ruined"] and p["ruin_time"] < 3),
        (RISK, "not (ruin_time != 3)", lambda p: not p["ruined"]),
        (
            RISK,
            "where(ruined, log(deficit), 7)",
            lambda p: np.log(p["deficit"]) if p["ruined"] else 7,
        ),
        (
            RISK,
            "sum(t - ruin_time)",
            lambda p: np.sum(p["t"] - p["ruin_time"]) if p["ruined"] else None,
        ),
        (RISK, "at(x, 2)", lambda p: reserve_at(p, 2)),
        (RISK, "integral(x)", lambda p: (p["x"][:-1] + 0.6 * np.diff(p["t"])) @ np.diff(p["t"])),
        (RISK, "integral(x < 1.5)", lambda p: time_below(p, 1.5)),
        (SHOP, "0.5 * integral(x)", lambda p: p["holding"][-1]),
        (SHOP, "at(holding, 2.5)", lambda p: np.interp(2.5, p["t"], p["holding"])),
        (
            SHOP,
            "integral(revenue - profit - ordering)",
            lambda p: integrate.trapezoid(p["holding"], p["t"]),
        ),
    ],
)
def test_a_measure_is_what_it_says(subject, text, by_hand):
    is_process = subject["type"] not in ("exponential", "categorical", "dirichlet", "permutation")
    items = (variates.simulate if is_process else variates.sample)(subject, 300, seed=1, offset=7)
    values = np.array([v for v in map(by_hand, items) if v is not None], float)
    got = variates.estimate(subject, {"m": text}, 300, seed=1, offset=7, quantiles=[0.1, 0.5])
    got = got["estimates"]["m"]
    assert got["n"] == values.size
    ours = [got[name] for name in ("mean", "sd", "min", "max")] + got["quantiles"]
    exact = [values.mean(), values.std(ddof=1), values.min(), values.max()]
    assert ours == pytest.approx([*exact, *np.quantile(values, [0.1, 0.5])], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("subject", "measure", "words"),
    [
        (RISK, "x", "last(...)"),
        (WALK, "lst(x)", "did you mean 'last'"),
        (WALK, "at(x, 9)", "outside the grid"),
        (WALK, "at(x, t)", "single number"),
        (WALK, "last(x)[0]", "only a vector"),
        (WALK, "max(log(x))", "undefined for item"),
        (WALK, "first_time(log(x) > 1)", "undefined for item"),
        (PLANE, "last(x)", "pick a component"),
        (PLANE, "last(x)[2]", "from 0 to 1"),
        (PLANE, "x[0][1][2]", "only a vector"),
        (EXP, "mean(x)", "single value"),
        (EXP, "log(x - 1) > 0", "undefined for item"),
        (EXP, "1 / (x > 1)", "infinite for item"),
        (EXP, "x * 1e200", "divide it"),
        (EXP, "x * 1e-200", "multiply it"),
        (EXP, "x == 'a'", "remove the quotes"),
        (EXP, "x + " * 600 + "x", "max_expression"),
        (MARKED, "sum(mark == 'c')", "unknown label 'c'"),
        (MARKED, "sum(mark)", "not a number"),
        (MARKED, "sum(mark == count)", "not a number"),
        (MARKED, "last(mark)", "compare it"),
        (RISK, "ruin_tim", "did you mean 'ruin_time'"),
    ],
)
def test_refusals(subject, measure, words):
    with pytest.raises(variates.SpecError) as caught:
        variates.estimate(subject, {"a/b": measure}, 100, seed=1)
    assert caught.value.faults[0].pointer == "/measures/a~1b"
    assert words in caught.value.faults[0].detail


def _larger(parts):
    unary = (
        "first({})",
        "last({})",
        "sum({})",
        "mean({})",
        "min({})",
        "first_time({})",
        "integral({})",
        "({})[0]",
        "not {}",
        "sqrt({})",
    )
    binary = (
        "({} + {})",
        "({} / {})",
        "({} == {})",
        "({} < {})",
        "({} or {})",
        "at({}, {})",
        "max({}, {})",
        "({} ^ {})",
    )
    forms = st.sampled_from([*unary, *binary, "where({}, {}, {})"])
    return st.builds(str.format, forms, parts, parts, parts)


@settings(max_examples=1500)
@given(data=st.data())
def test_any_measure_gives_an_estimate_or_a_clear_error(data):
    subject, names = data.draw(
        st.sampled_from(
            [
                (PLANE, ["x", "t", "first_time(x[0] > 1)"]),
                ({**MARKED, "rate": 0.01}, ["t", "mark", "count", "'a'"]),
                ({**MARKED, "marks": VECTOR}, ["t", "mark", "mean(t)"]),
                (RISK, ["x", "t", "deficit"]),
                (VECTOR, ["x"]),
            ]
        )
    )
    text = data.draw(st.recursive(st.sampled_from([*names, "0", "0.5"]), _larger, max_leaves=12))
    try:
        got = variates.estimate(subject, {"m": text}, 5, seed=1)["estimates"]["m"]
    except variates.SpecError as error:
        got = {"pointer": float(error.faults[0].pointer != "/measures/m" and "nan")}
    assert all(v is None or np.isfinite(v) for each in got.values() for v in np.ravel(each))
