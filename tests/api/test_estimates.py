import json

import numpy as np
import pytest
from scipy import stats

from tests.harness import spec
from tests.harness.questions import QUESTIONS

OPTION = {"spot": 100, "strike": 105, "rate": 0.05, "volatility": 0.2, "expiry": 2, "seed": 1}


def test_running_estimates_are_of_the_items_so_far(http):
    body = {"distribution": spec("normal"), "measures": {"m": "x"}, "count": 3 * 10**6, "seed": 1}
    lines = list(map(json.loads, http.post("/v1/estimates?format=ndjson", json=body).iter_lines()))
    assert [line.pop("done") for line in lines] == [False] * (len(lines) - 1) + [True]
    for line in (lines[0], lines[-1]):
        assert (
            http.post("/v1/estimates", json={**body, "count": line["meta"]["count"]}).json() == line
        )


@pytest.mark.parametrize("kind", QUESTIONS)
def test_each_question_has_running_answers(http, kind):
    route, body = QUESTIONS[kind]
    reply = http.post(f"/v1/{route}?format=ndjson", json=body)
    first, *_, last = lines = list(map(json.loads, reply.iter_lines()))
    assert [line.pop("done") for line in lines] == [False] * (len(lines) - 1) + [True]
    assert last == http.post(f"/v1/{route}", json=body).json()
    if route in ("rare-events", "optimize"):  # what they find first is no smaller request's answer
        return
    so_far = {name: body[name] for name in body.keys() - {"quantiles", "tolerance"}}
    so_far |= {name: first["meta"].get(name) for name in ("count", "strata")}
    plain = http.post(f"/v1/{route}", json=so_far).json()
    assert {**first, "meta": None} == {**plain, "meta": None}


def test_an_estimate_has_no_table_format(http):
    assert http.post("/v1/estimates?format=csv", json={}).status_code == 406


@pytest.mark.parametrize(("kind", "sign"), [("call", 1), ("put", -1)])
@pytest.mark.parametrize("sampling", ["independent", "antithetic"])
def test_an_option_price_is_the_discounted_mean_payoff(http, kind, sign, sampling):
    price = stats.lognorm(0.2 * 2**0.5, scale=100 * np.exp(0.06))
    region = {"lb": 105} if sign > 0 else {"ub": 105}
    exact = np.exp(-0.1) * price.expect(lambda s: sign * (s - 105), **region)
    body = {**OPTION, "kind": kind, "count": 10**6, "sampling": sampling}
    got = http.post("/v1/option-prices", json=body).json()
    assert got["black_scholes"] == pytest.approx(exact, rel=1e-8)
    assert abs(got["estimate"]["mean"] - exact) < 5.4 * got["estimate"]["standard_error"] < 0.12


@pytest.mark.parametrize(
    ("change", "exact"),
    [({"expiry": 0}, 5), ({"volatility": 0, "rate": 0}, 5), ({"strike": 0}, 0)],
)
def test_an_option_with_no_uncertainty(http, change, exact):
    got = http.post("/v1/option-prices", json={**OPTION, "kind": "put", **change}).json()
    assert got["black_scholes"] == got["estimate"]["mean"] == exact


def test_a_volatility_given_as_a_percentage_is_caught(http):
    refused, doubted = (
        http.post("/v1/option-prices", json={**OPTION, "kind": "call", "volatility": v}).json()
        for v in (20, 5)
    )
    assert refused["errors"][0]["pointer"] == "/volatility"
    assert any("too rare" in warning for warning in doubted["meta"]["warnings"])


def test_a_decision_leaves_the_cached_spec_as_it_was_sent(http):
    model = {"type": "record", "variables": {"kept": 3}}
    asked = {"decisions": {"kept": {"low": 7, "high": 9}}, "minimize": "mean(m)", "count": 2}
    http.post("/v1/optimize", json={"distribution": model, "measures": {"m": "kept"}, **asked})
    assert http.post("/v1/variates", json={"distribution": model}).json()["values"][0]["kept"] == 3
