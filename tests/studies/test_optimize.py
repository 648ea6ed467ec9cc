"""Choices against known optima, and the honesty of what is said of them."""

import threading

import numpy as np
import pytest
from scipy import optimize as solvers
from scipy import special, stats

import variates
from benchmarks.policies import POLICIES, POLICY, WEEKLY_COST, least_weekly_cost, weekly_cost
from tests.harness import spec
from tests.harness.pages import assert_near
from tests.harness.servers import wait_until

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

NORMAL, DEMAND = spec("normal"), stats.norm(100, 20)
PROFIT = {"profit": "8 * min(order, demand) - 3 * order", "short": "demand > order"}


def record(**variables):
    return spec("record", variables=variables)


def between(low, high, **more):
    return {"low": low, "high": high, **more}


SHOP = record(order=100, demand=spec("normal", mean=100, sd=20))


def optimize(subject, decisions, measures, count=None, seed=1, **more):
    return variates.optimize(subject, decisions, measures, count, seed=seed, threads=1, **more)


def shop(order=None, count=None, **more):
    aim = {} if more.keys() & {"minimize", "solve"} else {"maximize": "mean(profit)"}
    return optimize(SHOP, {"order": order or between(0, 200)}, PROFIT, count, **aim | more)


def profit(order, mean=100, sd=20):
    z = (order - mean) / sd
    return 5 * order - 8 * sd * (z * stats.norm.cdf(z) + stats.norm.pdf(z))


def warnings_of(reply):
    return " ".join(reply["meta"]["warnings"])


@pytest.mark.parametrize("sampling", ["independent", "antithetic", "sobol", "latin_hypercube"])
@pytest.mark.parametrize("high", [200, 10**7])
def test_a_newsvendor_orders_a_quantile(sampling, high):
    reply = shop(between(0, high), 4096, sampling=sampling)
    order = reply["decisions"]["order"]
    assert profit(order) > 0.998 * profit(DEMAND.ppf(5 / 8))
    assert reply["spec"] == record(order=order, demand=SHOP["variables"]["demand"])
    assert_near(reply["objective"], profit(order), 2)
    assert_near(reply["improvement"], profit(order) - profit(100), 0.5)
    assert reply["estimates"]["short"]["n"] == 4 * 4096


def test_a_candidate_is_a_plain_estimate_on_the_same_draws():
    aim = "mean(profit) - sd(profit) + quantile(profit, 0.3)"
    aim += " + mean_above(profit, 0.9) / mean_below(profit, 1/3)"
    for each in shop({"values": [120, 90.5]}, 1001, minimize=aim)["trace"]:
        model = record(**SHOP["variables"] | each["decisions"])
        got = variates.estimate(model, PROFIT, 1001, seed=1, quantiles=[0.3, 0.9, 1 / 3])[
            "estimates"
        ]["profit"]
        tails = got["quantiles"][0] + got["mean_above"][1] / got["mean_below"][2]
        assert each["objective"] == pytest.approx(got["mean"] - got["sd"] + tails, rel=1e-10)


def test_ten_decisions_under_a_budget_take_few_candidates():
    means, sds, names = 50 + 10 * np.arange(10), 10 + np.arange(10), [f"q{i}" for i in range(10)]
    demands = {f"d{i}": spec("normal", mean=means[i], sd=sds[i]) for i in range(10)}
    measures = {"p": " + ".join(f"8 * min(q{i}, d{i}) - 3 * q{i}" for i in range(10))}
    model, decisions = (
        record(**dict.fromkeys(names, 50), **demands),
        dict.fromkeys(names, between(0, 250)),
    )
    reply = optimize(
        model,
        decisions,
        measures,
        2048,
        maximize="mean(p)",
        subject_to=[" + ".join(names) + " <= 850"],
    )
    best, chosen = means - 100 / sds.sum() * sds, np.array(list(reply["decisions"].values()))
    assert profit(chosen, means, sds).sum() > 0.998 * profit(best, means, sds).sum()
    assert len(reply["trace"]) <= 500
    assert max(sum(each["decisions"].values()) for each in reply["trace"]) <= 850


def test_age_replacement_minimises_a_ratio():
    def rate(age):
        worn = special.gamma(4 / 3) * special.gammainc(1 / 3, age**3)
        return (10 - 9 * np.exp(-(age**3))) / worn

    measures = {"rate": {"ratio": ["where(life < age, 10, 1)", "min(life, age)"]}}
    model = record(age=1, life=spec("weibull", shape=3))
    reply = optimize(model, {"age": between(0.01, 5)}, measures, minimize="mean(rate)")
    assert (
        rate(reply["decisions"]["age"]) < 1.01 * solvers.minimize_scalar(rate, bounds=(0.01, 5)).fun
    )


def test_a_portfolio_keeps_its_shortfall():
    mean, sd = np.array([0.04, 0.08, 0.12]), np.array([0.05, 0.12, 0.2])
    covariance = np.outer(sd, sd) * [[1, 0.2, 0.1], [0.2, 1, 0.5], [0.1, 0.5, 1]]

    def shortfall(w):
        return stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05 * np.sqrt(w @ covariance @ w) - w @ mean

    rules = [
        {"type": "ineq", "fun": lambda w: 0.1 - shortfall(w)},
        {"type": "eq", "fun": lambda w: w.sum() - 1},
    ]
    best = -solvers.minimize(lambda w: -w @ mean, [1 / 3] * 3, constraints=rules, tol=1e-12).fun
    model = record(a=0.3, b=0.3, r=spec("multivariate_normal", mean=mean, covariance=covariance))
    loss = {"loss": "-(a * r[0] + b * r[1] + (1 - a - b) * r[2])"}
    limits = ["a + b <= 1", "mean_above(loss, 0.95) <= 0.1"]
    reply = optimize(
        model,
        dict.fromkeys("ab", between(0, 1)),
        loss,
        2**15,
        sampling="sobol",
        minimize="mean(loss)",
        subject_to=limits,
    )
    chosen = np.array([*reply["decisions"].values(), 1 - sum(reply["decisions"].values())])
    assert chosen @ mean > 0.99 * best
    assert_near(reply["constraints"][1], shortfall(chosen), 1e-3)


def test_whole_and_mixed_decisions_are_found_without_a_sweep():
    model, whole = record(n=1, x=1, e=NORMAL), between(0, 100, integer=True)
    measures = {"y": "(n - 37.2)^2 + 5 * (x - n - 24.25)^2 + e"}
    for x, best in ((whole, 61), (between(0, 100), pytest.approx(61.25, abs=0.05))):
        reply = optimize(model, {"n": whole, "x": x}, measures, 100, minimize="mean(y)")
        assert reply["decisions"] == {"n": 37, "x": best}
        assert type(reply["decisions"]["n"]) is int
        assert len(reply["trace"]) < 300


def test_a_sweep_tries_what_the_rules_allow_as_on_paper():
    tenths = {name: {"values": [0.1, 0.2, 0.3]} for name in "ab"}
    reply = optimize(
        record(a=0, b=0), tenths, {"m": "a * b"}, 2, maximize="mean(m)", subject_to="a + b <= 0.3"
    )
    assert [list(each["decisions"].values()) for each in reply["trace"]] == [
        [0.1, 0.1],
        [0.1, 0.2],
        [0.2, 0.1],
    ]


def test_a_chance_constraint_truly_holds():
    orders = between(120, 135, integer=True)
    replies = (shop(orders, 1000, subject_to=["mean(short) <= 0.1"], seed=s) for s in range(40))
    short = DEMAND.sf([reply["decisions"]["order"] for reply in replies])
    assert np.mean(short <= 0.1) > 0.85
    assert short.mean() > 0.07


def test_the_winner_is_judged_on_fresh_draws():
    model, decisions = record(k=0, u=spec("uniform")), {"k": between(1, 20, integer=True)}
    measures = {"m": "cos(2 * pi * k * u)"}
    found = [
        optimize(model, decisions, measures, 100, s, maximize="mean(m)")["objective"]
        for s in range(25)
    ]
    assert abs(np.mean([each["mean"] / each["standard_error"] for each in found])) < 0.8


@pytest.mark.parametrize("sampling", ["independent", "sobol"])
def test_intervals_of_formulas_cover(sampling):
    model, z = record(k=0, x=NORMAL), stats.norm.ppf(0.9)
    exact = {
        "sd(m) / mean(m)": 1 / 3,
        "quantile(m, 0.9)": 3 + z,
        "mean_below(m, 0.1)": 3 - 10 * stats.norm.pdf(z),
    }
    asked = {"minimize": "k", "subject_to": [f"{text} < 9" for text in exact], "sampling": sampling}
    replies = [
        optimize(model, {"k": {"values": [3]}}, {"m": "k + x"}, 256, seed, **asked)
        for seed in range(200)
    ]
    for place, value in enumerate(exact.values()):
        found = [reply["constraints"][place] for reply in replies]
        assert 0.88 < np.mean([each["ci_low"] < value < each["ci_high"] for each in found]) < 1


def test_a_goal_is_sought():
    reply = shop(solve="mean(short) == 0.1", sampling="sobol")
    assert reply["decisions"]["order"] == pytest.approx(DEMAND.isf(0.1), abs=0.05)
    assert_near(reply["objective"], 0.1, 1e-3)
    assert (reply["feasible"], reply["improvement"], reply["meta"]["warnings"]) == (True, None, [])
    assert shop(between(0, 10**6, integer=True), solve="mean(profit) == 252")["decisions"] == {
        "order": 50
    }


GAMMA = spec("gamma", shape="k")


@pytest.mark.parametrize(
    ("variable", "measure"),
    [
        (GAMMA, "x"),
        (spec("gamma", match={"mean": "k", "sd": 1}), "x"),
        (spec("mixture", components=[GAMMA, GAMMA], weights=[1, 1]), "x"),
        (spec("repeat", of=GAMMA, n=3), "mean(x)"),
        (spec("renewal", interarrival=GAMMA, horizon=50), "x.t[0]"),
    ],
)
def test_a_law_that_a_decision_shapes_moves_smoothly(variable, measure):
    shapes = {"k": {"values": np.linspace(2, 2.4, 9)}}
    reply = optimize(record(k=2, x=variable), shapes, {"m": measure}, 1000, minimize="mean(m)")
    slopes = np.diff([each["objective"] for each in reply["trace"]]) / 0.05
    assert slopes == pytest.approx(1, rel=0.05)
    assert np.abs(np.diff(slopes, 2)).max() < 1e-3
    assert "method" not in str(reply["spec"])


def test_an_inventory_policy_is_that_of_the_markov_chain():
    reply = optimize(
        POLICY, POLICIES, WEEKLY_COST, 500, minimize="mean(cost)", subject_to=["s < S"]
    )
    assert weekly_cost(*reply["decisions"].values()) < 1.002 * least_weekly_cost()
    assert_near(reply["objective"], weekly_cost(*reply["decisions"].values()), 0.1)
    assert len(reply["trace"]) < 300


def test_a_process_has_its_constants_chosen():
    walk = spec(
        "recurrence", constants={"pull": 0.1}, initial={"x": 1}, next={"x": "x - pull"}, steps=4
    )
    reply = optimize(walk, {"pull": between(0, 1)}, {"end": "last(x)"}, 2, solve="mean(end) == 0")
    assert reply["spec"]["constants"] == {"pull": pytest.approx(0.25)}


@pytest.mark.parametrize(
    ("more", "feasible", "words"),
    [
        ({"order": between(0, 90)}, True, "/decisions/order: ends on its bound, 90"),
        (
            {"order": between(0, 90), "subject_to": ["mean(short) <= 0.1"]},
            False,
            "only the nearest",
        ),
        ({"solve": "mean(profit) == 1000"}, False, "do not cross"),
        ({"solve": "mean(profit) == 300"}, True, "several places"),
        ({"solve": "floor(order / 50) == 1.5"}, True, "jump past each other"),
        ({"evaluations": 8}, True, "/evaluations: ran out at 8"),
        ({"minimize": "sqrt(order - 50) - mean(profit)"}, True, "the model refused"),
        ({"minimize": "log(99 - order) - mean(profit)"}, True, "has no improvement"),
    ],
)
def test_warnings(more, feasible, words):
    reply = shop(count=1000, **more)
    assert words in warnings_of(reply)
    assert reply["feasible"] is feasible
    assert len(reply["trace"]) <= more.get("evaluations", 1000)
    wait_until(lambda: not any("solver" in each.name for each in threading.enumerate()), 10)


def test_a_status_goes_by_the_interval():
    limits = ["mean(short) <= 0.6", "mean(short) >= 0.6", "mean(short) <= 0.5", "order <= 100"]
    found = shop({"values": [100]}, 1000, subject_to=limits, confidence=0.9999)["constraints"]
    assert [each["status"] for each in found] == ["met", "unmet", "close", "met"]


def test_the_limits_bound_the_candidates():
    reply = shop(between(0, 10**7), limits=variates.Limits(max_draws=10**8))
    assert "ran out" in warnings_of(reply)
    with pytest.raises(variates.LimitError, match="lower the count, or evaluations"):
        shop(evaluations=1000, limits=variates.Limits(max_draws=10**8))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"decisions": {"Order": between(0, 1)}}, "/decisions/Order: .*'order'"),
        ({"decisions": {"demand": between(0, 1)}}, "not a plain number"),
        ({"decisions": {"order": between(1, 0)}}, "/decisions/order/high"),
        ({"decisions": {"order": between(0.2, 0.8, integer=True)}}, "no whole number"),
        ({"decisions": {"order": [0, 1]}}, "/decisions/order: must be like"),
        ({"decisions": {"n": between(1, 9)}}, '/decisions/n: .*"integer": true'),
        ({"maximize": "profit"}, r"/maximize: at position 1: .*write mean\(profit\)"),
        ({"maximize": "mean(profit - 1)"}, "put any formula in measures"),
        ({"maximize": "2 * mean(proft)"}, "at position 10: .*'profit'"),
        ({"maximize": "quantile(profit, 95)"}, "above 0 and below 1"),
        ({"maximize": "mean(profit"}, "never closed"),
        ({"maximize": "mean(profit) > 1"}, "put it in subject_to"),
        ({"maximize": None}, "give one of"),
        ({"minimize": "order"}, "give one of"),
        ({"maximize": None, "solve": "mean(short) < 1"}, "/solve: must be one equation"),
        ({"subject_to": ["order == 3"]}, "/subject_to/0: must be one inequality"),
        ({"subject_to": ["order > 300"]}, "/subject_to: no values"),
        ({"measures": {"profit": "log(-demand^2)"}}, "/measures/profit: .*for every candidate"),
        (
            {"measures": {"profit": {"mean": "k", "controls": [{"of": "order", "mean": 1}]}}},
            "no one mean",
        ),
        ({"measures": {"r": {"ratio": ["k", "n"]}}, "maximize": "sd(r)"}, "has no sd"),
    ],
)
def test_refusals(more, words):
    model = record(**SHOP["variables"], n=2, k=spec("binomial", trials="n", p=0.5))
    asked = {
        "decisions": {"order": between(0, 200)},
        "measures": PROFIT,
        "maximize": "mean(profit)",
    }
    with pytest.raises(variates.SpecError, match=words):
        optimize(model, count=100, **asked | more)
