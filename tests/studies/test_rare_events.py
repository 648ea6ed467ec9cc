"""Rare events' chances against exact ones, and what a reply tells of the event."""

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.statistics import assert_law
from variates.streams.chains import ChainStream, Slide
from variates.streams.given import Coordinates
from variates.streams.plan import Extent
from variates.streams.source import Source
from variates.streams.stream import CounterStream

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

NORMAL, EXPONENTIAL, sf = spec("normal"), spec("exponential"), stats.norm.sf


def record(condition=None, dependence=(), **variables):
    return spec("record", variables=variables, condition=condition, dependence=dependence)


PAIR = record(a=NORMAL, b=NORMAL)
FOUR_BRANCHES = "3 + 0.1 * (a - b)^2 - abs(a + b) / sqrt(2) < -2 or 7 / sqrt(2) - abs(a - b) < -2"
TIED = [{"type": "gaussian", "variables": ["a", "b"], "correlation": 0.5}]
COMPOUND = record(n=spec("poisson", mean=3), s=spec("sum", of=EXPONENTIAL, n="n"))
CLAIMS = np.arange(1, 80)


def rare(subject, event, count=100_000, seed=1, **more):
    return variates.rare_events(subject, event, count, seed=seed, threads=1, **more)


def assert_close(found, exact, within):
    assert abs(found["mean"] - exact) < 5 * found["standard_error"] < 5 * within * abs(exact)


@pytest.mark.parametrize(
    ("subject", "event", "exact", "within"),
    [
        (PAIR, "a + b > 8", sf(8 / 2**0.5), 0.06),
        (PAIR, FOUR_BRANCHES, 1.216410e-6, 0.06),
        (spec("sum", of=spec("lomax", shape=2.5), n=10), "x > 1000", 3.20244e-7, 0.06),
        (NORMAL, "x < -7.0345", sf(7.0345), 0.12),
        (spec("poisson", mean=5), "x >= 27", stats.poisson(5).sf(26), 0.12),
    ],
)
def test_a_million_evaluations_are_accurate(subject, event, exact, within):
    reply = rare(subject, event, None)
    assert_close(reply["probability"], exact, within)
    assert 0.99e6 < reply["meta"]["count"] <= 10**6
    assert not reply["meta"]["warnings"]


@pytest.mark.parametrize(
    ("subject", "event", "exact"),
    [
        (PAIR, "a > 6 or 10 * b > 50", sf(6) + sf(5)),
        (PAIR, "max(a, 10 * b - 44) > 6", sf(6) + sf(5)),
        (record(a=NORMAL, b=NORMAL, g="min(6 - a, 50 - 10 * b)"), "g < 0", sf(6) + sf(5)),
        (PAIR, "a > 4 or a > 4.1 or 4 < a", sf(4)),
        (PAIR, "(a > 3 or a < -3) and 100 * b < -300", 2 * sf(3) ** 2),
        (NORMAL, "4 < x < 4.1", sf(4) - sf(4.1)),
        (NORMAL, "where(x > 3, x, null) > 5", sf(5)),
        (PAIR, "max(where(b > 0, a, null), b) > 4", sf(4) * 1.5),
        (record(a=NORMAL, b=NORMAL, condition="b > 0"), "a + 0 * b > 4", sf(4)),
        (record(a=NORMAL, b=NORMAL, dependence=TIED), "a + b > 8", sf(8 / 3**0.5)),
        (spec("gamma", shape=2.5, method="marsaglia_tsang"), "x > 16", stats.gamma(2.5).sf(16)),
        (COMPOUND, "s > 22", stats.poisson(3).pmf(CLAIMS) @ stats.gamma(CLAIMS).sf(22)),
        (spec("poisson", rate=5, horizon=1), "count > 15", stats.poisson(5).sf(15)),
        (spec("brownian", steps=16, extremes=True), "max(high) > 4.5", 2 * sf(4.5)),
        (record(a=NORMAL), "a > 4 and index >= 75000", sf(4) / 4),
    ],
)
def test_every_kind_of_model_and_event_is_unbiased(subject, event, exact):
    assert_close(rare(subject, event)["probability"], exact, 0.2)


@pytest.mark.parametrize(
    ("subject", "event", "exact"), [(PAIR, "a * b > 9", 1.543293e-05), (NORMAL, "x > 4", sf(4))]
)
def test_intervals_cover(subject, event, exact):
    found = [rare(subject, event, 20_000, seed)["probability"] for seed in range(200)]
    assert np.mean([each["ci_low"] < exact < each["ci_high"] for each in found]) >= 0.9
    means = np.array([each["mean"] for each in found])
    assert abs(means.mean() - exact) < 5 * stats.sem(means)


def test_moves_keep_the_law_of_every_uniform():
    coordinates, size = Coordinates({"": Extent(2, 1)}), 20_000
    slide, states, before = Slide(np.array([0.6, 0.8]), 0.3), None, None
    for move in range(4):
        noise = Source.of_items(CounterStream("1"), 0, size).role(move)
        source = Source.of_items(
            stream := ChainStream(coordinates, noise, states, 0.3, slide), 0, size
        )
        uniforms = [source.uniforms(1), source.uniforms(5), source.children(3, 1).uniforms()]
        for each in uniforms:
            assert_law(each, stats.uniform())
        if before:  # the uniforms with no coordinate follow their chains too
            assert min(np.corrcoef(before[k][::-1], uniforms[k])[0, 1] for k in (1, 2)) > 0.9
        states, before = stream.states().take(np.arange(size)[::-1]), uniforms


def test_the_event_is_described():
    model = record(a=NORMAL, b=NORMAL, other=EXPONENTIAL)
    measures = {
        "a": "a",
        "other": "other",
        "excess": "log(a + b - 6) > -50",
        "none": "where(a < -9, a, null)",
    }
    reply = rare(model, "6 < a + b", measures=measures, examples=20)
    assert_close(reply["given"]["a"], stats.norm.pdf(6 / 2**0.5) / sf(6 / 2**0.5) / 2**0.5, 0.02)
    assert_close(reply["given"]["other"], 1, 0.05)
    assert (reply["given"]["excess"]["mean"], reply["given"]["none"]["mean"]) == (
        pytest.approx(1),
        None,
    )
    assert len({row["a"] for row in reply["examples"] if row["a"] + row["b"] > 6}) == 20
    assert reply["meta"]["count"] <= 100_000


def test_overlapping_branches_weigh_an_item_once():
    found = rare(NORMAL, "x > 4 or x > 4.3", measures={"far": "x > 4.3"})["given"]["far"]
    assert_close(found, sf(4.3) / sf(4), 0.1)


@pytest.mark.parametrize(
    ("subject", "event", "curve"),
    [
        (NORMAL, "-5 > x", stats.norm.cdf),
        (NORMAL, "abs(x) > 5", lambda t: 2 * sf(t)),
        (spec("poisson", mean=5), "x > 20", stats.poisson(5).sf),
        (spec("poisson", mean=5), "x >= 20", lambda t: stats.poisson(5).sf(t - 1)),
    ],
)
def test_the_levels_are_the_tails_curve(subject, event, curve):
    reply = rare(subject, event, 200_000)
    thresholds, chances = np.transpose([list(each.values()) for each in reply["levels"]])
    assert len(chances) > 4
    assert chances == pytest.approx(curve(thresholds), rel=0.25)
    assert chances[-1] == reply["probability"]["mean"]


def test_a_common_event_gets_the_plain_answer():
    found = rare(PAIR, "a > 1 or b > 1")["probability"]
    exact = 1 - stats.norm.cdf(1) ** 2
    assert_close(found, exact, 0.01)
    assert found["standard_error"] == pytest.approx((exact * (1 - exact) / 10**5) ** 0.5, rel=0.05)
    assert rare(NORMAL, "x > -50", 100)["probability"]["mean"] == 1


@pytest.mark.parametrize(
    ("subject", "event", "least", "most"),
    [
        (spec("uniform"), "x > 2", 0, 1e-6),
        (NORMAL, "(x > 6) > 0", 3e-5, 5e-5),
        (NORMAL, "min(x, 3) + 100 * (x > 7) > 50", sf(3) / 1.5, sf(3) * 1.5),
    ],
)
def test_an_event_that_is_never_reached_gets_an_honest_bound(subject, event, least, most):
    reply = rare(subject, event)
    assert reply["probability"]["mean"] == 0
    assert least < reply["probability"]["ci_high"] < most
    assert "never reached" in reply["meta"]["warnings"][0]


@pytest.mark.parametrize(
    ("event", "more", "words"),
    [
        ("a > 5 or (b > 5) > 0", {}, "a branch was never reached"),
        ("a > 5", {"count": 20_000}, "/count: allows 4 replicates"),
        ("a > 9", {"count": 500}, "raise the count"),
        ("a > 7.9", {}, "the end of a law's reach"),
        ("a > 5", {"tolerance": {"relative": 1e-3}}, "/tolerance: is not met"),
    ],
)
def test_warnings(event, more, words):
    reply = rare(PAIR, event, **more)
    assert words in " ".join(reply["meta"]["warnings"])
    assert reply["meta"]["count"] <= more.get("count", 100_000)


def test_a_tolerance_stops_early():
    reply = rare(NORMAL, "x > 5", None, tolerance={"relative": 0.1})
    found = reply["probability"]
    assert reply["meta"]["converged"]
    assert reply["meta"]["count"] < 10**6
    assert found["ci_high"] < 1.1 * found["mean"]


@pytest.mark.parametrize(
    ("event", "more", "words"),
    [
        ("a == 5", {}, "/event: at position 3: .* as in 25 <= x <= 25"),
        ("a > 1 and b", {}, "/event: at position 11: this is no comparison"),
        ("not a < 5", {}, "/event: .*turn the comparison round"),
        ("a > 1 or c > 1", {}, "/event: at position 10: unknown name"),
        ("a >", {}, "/event: at position 4"),
        ("1 > 0 and log(a) > 5", {}, "/event: is undefined"),
        (" and ".join(["(a > 1 or b > 1)"] * 7), {}, "/event: it can happen in 128 ways"),
        ("a > 5", {"measures": {"m": {"ratio": ["a", "b"]}}}, "/measures/m: must be a plain"),
        ("a > 5", {"examples": 101}, "/examples"),
        ("a > 5", {"count": 10**10}, "/count: .*max_draws"),
    ],
)
def test_refusals(event, more, words):
    with pytest.raises(variates.SpecError, match=words):
        rare(PAIR, event, **more)


def test_an_estimate_of_too_few_hits_points_here():
    measures = {"none": "x > 6", "few": "x > 3.5", "enough": "x > 2"}
    found = variates.estimate(NORMAL, measures, seed=1)["meta"]["warnings"]
    pointed = [each.partition(":")[0] for each in found if "/v1/rare-events" in each]
    assert pointed == ["/measures/none", "/measures/few"]


@pytest.mark.parametrize(("late", "ways"), [("a", 1), ("max(a, b)", 2)])
def test_an_event_may_compare_moments(late, ways):
    start = "date('2026-01-01')"
    model = record(x=EXPONENTIAL, y=NORMAL, a=f"{start} + x", b=f"{start} + 12 * y / 4.37")
    exact = np.exp(-12) + (ways - 1) * sf(4.37)
    assert_close(rare(model, f"{late} > {start} + 12")["probability"], exact, 0.15)


def test_a_null_side_is_a_miss_and_is_not_left_out():
    model = record(n=spec("poisson", mean=1), v=spec("repeat", of=EXPONENTIAL, n="n"))
    found = rare(model, "max(v) > 2", 50_000)
    assert_close(found["probability"], -np.expm1(-np.exp(-2)), 0.03)
    assert "a comparison with null is false" in found["meta"]["warnings"][0]
