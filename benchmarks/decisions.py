"""How much worse than the true optimum a choice is, what the search costs, and pools' speed.

A gap is the mean over eight seeds, and one of 0 is shown as 0.0001%.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, special, stats

import variates
from benchmarks import policies
from benchmarks.measuring import Row, best_times, one_core, race

Json = dict[str, Any]


def record(**variables: object) -> Json:
    return {"type": "record", "variables": variables}


def _loss(name: str, true: Callable[[Any], float], best: float, *asked: Any, **aim: Any) -> Row:
    choices = (variates.optimize(*asked, seed=seed, **aim)["decisions"] for seed in range(8))
    gaps = [abs(true(np.array(list(each.values()))) / best - 1) for each in choices]
    return Row(
        f"{name}: the objective's gap", max(100 * float(np.mean(gaps)), 1e-4), "At most", 1, "%", 1
    )


def newsvendors() -> Iterator[Row]:
    for size in (1, 10):
        means, sds = 100 + 10 * np.arange(size), 20 + np.arange(size)

        def true(orders: Any, means: Any = means, sds: Any = sds) -> float:
            z = (orders - means) / sds
            return float(np.sum(5 * orders - 8 * sds * (z * stats.norm.cdf(z) + stats.norm.pdf(z))))

        orders = {f"q{i}": 100 for i in range(size)}
        demands = {f"d{i}": {"type": "normal", "mean": means[i], "sd": sds[i]} for i in range(size)}
        measures = {"p": " + ".join(f"8 * min(q{i}, d{i}) - 3 * q{i}" for i in range(size))}
        asked = (
            record(**orders, **demands),
            {name: {"low": 0, "high": 300} for name in orders},
            measures,
        )
        best = true(means + sds * stats.norm.ppf(5 / 8))
        yield _loss(f"A newsvendor with {size} to order", true, best, *asked, maximize="mean(p)")
    tried = len(variates.optimize(*asked, maximize="mean(p)", seed=1)["trace"])
    yield Row("Candidates for ten decisions", tried, "At most", 500, "", 1)


def replacement() -> Row:
    def rate(age: Any) -> float:
        worn = special.gamma(4 / 3) * special.gammainc(1 / 3, age**3)
        return float(np.sum((10 - 9 * np.exp(-(age**3))) / worn))

    model = record(age=1, life={"type": "weibull", "shape": 3})
    measures = {"rate": {"ratio": ["where(life < age, 10, 1)", "min(life, age)"]}}
    best, ages = optimize.minimize_scalar(rate, bounds=(0.01, 5)).fun, {"low": 0.01, "high": 5}
    return _loss(
        "Age replacement", rate, best, model, {"age": ages}, measures, minimize="mean(rate)"
    )


def portfolio() -> Row:
    mean, sd = np.array([0.04, 0.08, 0.12]), np.array([0.05, 0.12, 0.2])
    covariance = np.outer(sd, sd) * [[1, 0.2, 0.1], [0.2, 1, 0.5], [0.1, 0.5, 1]]

    def gain(ab: Any) -> float:
        return float(np.r_[ab, 1 - ab.sum()] @ mean)

    def slack(ab: Any) -> float:
        w = np.r_[ab, 1 - ab.sum()]
        return float(0.1 + w @ mean - 2.062713 * np.sqrt(w @ covariance @ w))

    rule = {"type": "ineq", "fun": slack}
    best = -optimize.minimize(lambda ab: -gain(ab), [0.3, 0.3], constraints=rule, tol=1e-12).fun
    model = record(
        a=0.3, b=0.3, r={"type": "multivariate_normal", "mean": mean, "covariance": covariance}
    )
    asked = (
        {name: {"low": 0, "high": 1} for name in "ab"},
        {"loss": "-(a * r[0] + b * r[1] + (1 - a - b) * r[2])"},
    )
    limits = ["a + b <= 1", "mean_above(loss, 0.95) <= 0.1"]
    aim = {"minimize": "mean(loss)", "subject_to": limits}
    return _loss("A CVaR portfolio, on 65,536", gain, best, model, *asked, 65_536, **aim)


def inventory() -> Row:
    asked = policies.POLICY, policies.POLICIES, policies.WEEKLY_COST, 2000
    true, best = (lambda policy: policies.weekly_cost(*policy)), policies.least_weekly_cost()
    return _loss(
        "An (s, S) policy", true, best, *asked, minimize="mean(cost)", subject_to=["s < S"]
    )


def staffing() -> Row:
    """By Erlang's C formula, 14 is the fewest."""
    service = {"type": "exponential", "mean": 180}
    day = {"type": "queue", "rate": 1 / 18, "service": service, "servers": "n", "horizon": 10**5}
    agents, quick = {"low": 11, "high": 20, "integer": True}, {"pool": "day.wait <= 20"}
    asked = record(n=20, day=day), {"n": agents}, {"quick": quick}, 100
    return _loss("Staffing", sum, 14, *asked, minimize="n", subject_to=["mean(quick) >= 0.85"])


def a_candidate() -> Iterator[Row]:
    """A whole search over its candidates, with the verdict's eight counts among them."""
    noise = {f"e{i}": {"type": "normal"} for i in range(40)}
    cases = {"1 variable": {"e0": noise["e0"]}, "40 variables": noise}
    for name, variables in cases.items():
        model, measures = record(k=1, **variables), {"m": f"(k - ({' + '.join(variables)}))^2"}
        sweep = {"k": {"low": 0, "high": 49, "integer": True}}
        ours = partial(
            variates.optimize, model, sweep, measures, minimize="mean(m)", seed=1, threads=1
        )
        plain = partial(variates.estimate, model, measures, 16_384, seed=1, threads=1)
        mine, theirs = best_times(ours, lambda plain=plain: [plain() for _ in range(58)], rounds=5)
        yield Row(
            f"A candidate of {name}",
            1e3 * mine / 58,
            "An estimate",
            1e3 * theirs / 58,
            "ms",
            1 / 1.2,
        )


def pools() -> Iterator[Row]:
    queue = {"type": "queue", "rate": 0.8, "service": {"type": "exponential"}, "horizon": 300}
    claims = {"type": "repeat", "of": {"type": "lomax", "shape": 3}, "n": "n"}
    year = record(n={"type": "poisson", "mean": 3}, claims=claims)
    for name, model, count, pool, ratio in (
        ("waits", queue, 10**4, {"pool": "wait"}, ["sum(wait)", "count"]),
        (
            "late waits",
            queue,
            10**4,
            {"pool": "wait", "where": "t > 60"},
            ["sum(wait * (t > 60))", "sum(t > 60)"],
        ),
        ("claims", year, 10**6, {"pool": "claims"}, ["sum(claims)", "n"]),
    ):
        ours, theirs = (
            partial(variates.estimate, model, {"m": each}, count, seed=1)
            for each in (pool, {"ratio": ratio})
        )
        yield race(f"The mean of pooled {name}", count, ours, {"A ratio": theirs}, 0.8)


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore", variates.SpecWarning)
    yield from newsvendors()
    yield inventory()
    yield staffing()
    yield replacement()
    yield portfolio()
    with one_core():
        yield from a_candidate()
        yield from pools()
