"""`max`, `min`, `first_time` and `at` follow a path between its events."""

import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.studies.test_measures import SHOP

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

EXP, TWO = spec("exponential"), spec("constant", value=2)
RISK = spec("insurance_risk", reserve=1, premium_rate=1, rate=1, claim=TWO, horizon=10)
LINE = {**RISK, "rate": 0}  # x = 1 + t


def estimate(process, measure, count=2):
    result = variates.estimate(process, {"m": measure}, count, seed=1)
    return {**result["estimates"]["m"], "warnings": " ".join(result["meta"]["warnings"])}


@pytest.mark.parametrize(
    ("measure", "exact"),
    [
        ("max(-(x - 2)^2)", 0),
        ("max(x * (5 - x))", 6.25),
        ("min(x^2 - 6 * x)", -9),
        ("min(abs(x - pi))", 0),
        ("max(x * exp(-t / 4))", 4 * np.exp(-0.75)),
        ("max(log(x) / x)", 1 / np.e),
        ("min(t^t)", np.exp(-1 / np.e)),
        ("max(sqrt(x) - x / 4)", 1),
        ("max(sin(t) + cos(t))", 2**0.5),
        ("max(2 * t / 10 - tan(t / 10))", np.pi / 2 - 1),
        ("max(sin(100 * t))", 1),
        ("max(min(x, 6 - t))", 3.5),
        ("max(exp(-1e12 * (t - e)^2))", 1),
        ("max(where(t < 4.5, x, 0))", 5.5),
        ("max(x % 3)", 3),
        ("max(x - floor(x))", 1),
        ("max(x == pi)", 1),
        ("min(x != pi)", 0),
        ("max(where(t > 0, x * t / (t + t^2), 0))", 1),
        ("max(x - t)", 1),
        ("max(where(t < ruin_time, 99, -(x - 2)^2))", 0),
        ("first_time(x == pi)", np.pi - 1),
        ("first_time(x^2 > 5)", 5**0.5 - 1),
        ("first_time(x * (5 - x) > 6)", 1),
        ("first_time(abs(x - 7) < 1e-9)", 6 - 1e-9),
        ("first_time((x - pi)^2 <= 0)", np.pi - 1),
        ("first_time(sin(t) < -0.5)", 7 * np.pi / 6),
        ("first_time(x % e == 0)", np.e - 1),
        ("first_time(x % 1 == 0.5 and t > 0.7)", 1.5),
        ("first_time(floor(x) == 4)", 3),
        ("first_time(x >= 3 and t <= 2)", 2),
        ("first_time(x < ruin_time or x > 4)", 3),
        ("first_time(log(5 - t) < 0)", 4),
        ("first_time(x > 3 and t < 2)", None),
        ("first_time(floor(x) == 2.5)", None),
        ("first_time(1 / (t - e) == 0)", None),
        ("first_time(x > 11)", None),
        ("first_time(x - t > 1.5)", None),
        ("first_time(x > ruin_time)", None),
    ],
)
def test_on_a_straight_line(measure, exact):
    assert estimate(LINE, measure)["mean"] == pytest.approx(exact, abs=1e-12)


@pytest.mark.parametrize(
    ("measure", "exact"),
    [
        ("first_time(x >= 3)", 2),
        ("first_time(x > 3)", 2),
        ("first_time(x == 3)", 2),
        ("first_time(x > 1)", 0),
        ("first_time(x >= 3 and t > 1)", 2),
        ("first_time(x >= 3 and t > 2.3)", 2.3),
    ],
)
def test_a_round_time_comes_out_round(measure, exact):
    assert estimate(LINE, measure)["mean"] == exact


def test_the_reserve_peaks_just_before_a_claim():
    """It passes 2 if and only if no claim comes by time 1, since an earlier one ruins it."""
    got = estimate(RISK, "max(x) > 2", 50_000)
    assert abs(got["mean"] - np.exp(-1)) < 5.4 * got["standard_error"]


def stretches(path, name, slopes):
    """The start of each, the series there, and the limit at its end."""
    return path["t"][:-1], path[name][:-1], path[name][:-1] + slopes * np.diff(path["t"])


def first_crossing(path, level):
    t, start, end = stretches(path, "x", 1)
    return next(iter((t + level - start)[(start <= level) & (level < end)]), None)


def nearest_miss(path, level):
    _, start, end = stretches(path, "x", 1)
    return min(np.abs(np.clip(level, start, end) - level).min(), abs(path["x"][-1] - level))


def lowest_profit(path):
    return min(stretches(path, "profit", -0.5 * path["x"][:-1])[2].min(), path["profit"].min())


def first_after(path, time, condition):
    holds = condition(path["x"]) & (np.append(path["t"][1:], np.inf) > time)
    return next(iter(np.maximum(path["t"], time)[holds]), None)


BUSY = {**RISK, "reserve": 3, "claim": EXP}
JUMPS = spec("compound_poisson", rate=1, horizon=6, jump=spec("normal"))
CHAIN = spec("continuous_markov_chain", generator_matrix=[[-1, 1], [1, -1]], horizon=4)


@pytest.mark.parametrize(
    ("process", "text", "by_hand"),
    [
        (BUSY, "max(x)", lambda p: stretches(p, "x", 1)[2].max()),
        (BUSY, "min(x)", lambda p: p["x"].min()),
        (BUSY, "max(-(x - 2)^2)", lambda p: -(nearest_miss(p, 2) ** 2)),
        (BUSY, "max(x * (4 - x))", lambda p: 4 - nearest_miss(p, 2) ** 2),
        (BUSY, "first_time(x >= 4)", lambda p: first_crossing(p, 4)),
        (BUSY, "first_time(x == 2)", lambda p: first_crossing(p, 2)),
        (BUSY, "first_time(x <= 0)", lambda p: p["ruin_time"]),
        (SHOP, "min(profit)", lowest_profit),
        (SHOP, "first_time(holding > 1)", lambda p: np.interp(1, p["holding"], p["t"])),
        (SHOP, "max(where(t > 0, holding / t, 0))", lambda p: 2.5),
        (JUMPS, "first_time(x > 0 and t > 1)", lambda p: first_after(p, 1, lambda x: x > 0)),
        (JUMPS, "max(x + t)", lambda p: (p["x"][:-1] + p["t"][1:]).max()),
        (JUMPS, "max(t * (jump != 0))", lambda p: p["t"][-2]),
        (CHAIN, "first_time(x == 1 and t >= 2)", lambda p: first_after(p, 2, lambda x: x == 1)),
        (
            spec("renewal", interarrival=EXP, horizon=30),
            "first_time(t > 1)",
            lambda p: p["t"][p["t"] > 1][0],
        ),
        (
            spec("markov_chain", transition_matrix=[[1]], steps=3),
            "first_time(t > 1.5)",
            lambda p: 2,
        ),
    ],
)
def test_path_by_path(process, text, by_hand):
    paths = variates.simulate(process, 300, seed=1)
    values = np.array([v for v in map(by_hand, paths) if v is not None], float)
    got = estimate(process, text, 300)
    exact = [values.size, values.mean(), values.std(ddof=1), values.min(), values.max()]
    assert [got[key] for key in ("n", "mean", "sd", "min", "max")] == pytest.approx(exact, abs=1e-9)
    assert "unbounded" not in got["warnings"]


def test_a_pole_between_points_gets_a_warning():
    assert "unbounded" in estimate(LINE, "max(1 / (t - e))")["warnings"]


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        ("first_time(log(5 - t) > 9)", "undefined"),
        ("max(log(abs(t - 5) - 1) * -1)", "undefined"),
        ("max(sin(1e7 * t) * cos(1e7 * t))", "too fast"),
    ],
)
def test_refusals(measure, words):
    with pytest.raises(variates.SpecError, match=words):
        estimate(LINE, measure)


@pytest.mark.parametrize(
    ("process", "name", "inside", "outside"),
    [
        (spec("poisson", rate=9, start=2, horizon=10, marks=TWO), "mark", 10, [1, 10.001, 1000]),
        (spec("poisson", rate=9, arrivals=5, marks=TWO), "mark", "last(t)", ["last(t) + 0.001"]),
        (spec("queue", rate=9, service=TWO, horizon=3), "service", 3, [-1, 3.001]),
        (spec("queue", rate=9, service=TWO, customers=3), "service", "last(t)", [1000]),
        (
            spec("renewal", interarrival=spec("uniform", high=0.1), horizon=0.3),
            "t",
            "0.1 * 3",
            [0.31],
        ),
    ],
)
def test_nothing_is_known_outside_the_window(process, name, inside, outside):
    assert estimate(process, f"at({name}, {inside})", 50)["n"] == 50
    assert not any(estimate(process, f"at({name}, {time})", 50)["n"] for time in outside)
