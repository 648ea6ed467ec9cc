"""Vectors and child rows: their addresses, their laws and their limits."""

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.statistics import assert_law, assert_mean
from tests.harness.streams import RecordingStream, draw_through
from variates.distributions import DISTRIBUTIONS

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

UNIFORM, GAMMA = spec("uniform"), spec("gamma", shape=0.5)


def record(**variables):
    return spec("record", variables=variables)


def repeat(of, n, **more):
    return spec("repeat", of=of, n=n, **more)


def test_a_draw_does_not_depend_on_the_count():
    counts = {"n": spec("poisson", mean=3)}
    ragged = variates.sample(record(v=repeat(GAMMA, "n"), **counts), 300, seed=1)["v"]
    fixed = variates.sample(record(v=repeat(GAMMA, 20)), 300, seed=1)["v"]
    assert all(
        np.array_equal(short, long[: short.size]) for short, long in zip(ragged, fixed, strict=True)
    )


@pytest.mark.parametrize("sampling", ["sobol", "latin_hypercube"])
def test_its_draws_are_spread_evenly(sampling):
    drawn = variates.sample(repeat(UNIFORM, 6), 64, seed=1, sampling=sampling)
    assert np.sort(np.floor(64 * drawn), axis=0).T.tolist() == [list(range(64))] * 6


SUM_OF_THREE = spec("formula", variables={"v": repeat(UNIFORM, 3)}, value="sum(v)")
A_PATH = spec("formula", variables={"w": spec("brownian", steps=3)}, value="last(w.x)")


@pytest.mark.parametrize(
    "model",
    [
        repeat(record(v=repeat(UNIFORM, 3), w=spec("brownian", steps=3)), 3),
        repeat(SUM_OF_THREE, 3),
        spec("random_walk", steps=3, increment=SUM_OF_THREE),
        spec("random_walk", steps=3, increment=A_PATH),
        spec("sum", of=SUM_OF_THREE, n=30),
    ],
)
def test_nesting_uses_no_uniform_twice(model):
    draw_through(stream := RecordingStream(), DISTRIBUTIONS.parse(record(it=model)), 4)
    assert stream.repeats() == 0


def test_children_see_their_own_variables_first_and_then_their_parents():
    child = record(a="10 + k", b="a + c + index", late="at(w.x, k / 2)", own="v[k]")
    lines = repeat(child, "1 + index", counter="k")
    model = record(a=0, c="100 * index", v=[4, 5, 6], w=spec("brownian", steps=2), lines=lines)
    row = variates.sample(model, 3, seed=1)[2]
    assert row["lines"] == [
        {"a": 10 + k, "b": 212 + k, "late": row["w"]["x"][k], "own": 4 + k} for k in range(3)
    ]


def test_a_compound_sum_has_its_law():
    model = record(
        scale=spec("categorical", values=[1, 2]),
        n=spec("geometric", p=0.25),
        v=repeat(spec("exponential", mean="scale"), "n"),
        total="sum(v) / scale",
    )
    assert_law(variates.sample(model, 200_000, seed=1)["total"], stats.expon(scale=4))


def test_a_condition_may_look_at_a_vector():
    model = {**record(v=repeat(UNIFORM, 2)), "condition": "v[0] < v[1]"}
    assert_mean(variates.sample(model, 100_000, seed=1)["v"][:, 0], 1 / 3)


def test_a_vector_is_one_input_of_a_sensitivity():
    model = record(m=spec("normal"), v=repeat(spec("normal", mean="m"), 4))
    found = variates.sensitivity(model, {"y": "mean(v)"}, seed=1)["sensitivity"]["y"]["inputs"]
    assert found["v"]["total"]["ci_low"] < 0.2 < found["v"]["total"]["ci_high"]


def test_the_greatest_of_no_claims_draws_a_warning():
    model = record(n=spec("poisson", mean=1), v=repeat(UNIFORM, "n"))
    found = variates.estimate(model, {"small": "max(v) < 0.5"}, seed=1)
    assert "a comparison with null is false" in found["meta"]["warnings"][0]


@pytest.mark.parametrize(
    ("model", "count", "words"),
    [
        (repeat(UNIFORM, 10**12), 1, "/n: 1,000,000,000,000 points"),
        (record(n="1e8 + index", v=repeat(UNIFORM, "n")), 1, "/v/n: for item 0, 100,000,000 draws"),
        (record(n=spec("poisson", mean=5000), v=repeat(UNIFORM, "n")), 10**6, "max_numbers"),
        (record(n="index - 1", v=repeat(UNIFORM, "n")), 1, "at least 0"),
        (repeat(spec("dirichlet", alpha=[1, 1]), 2), 1, "a variable of a record"),
        (spec("mixture", components=[repeat(record(a=1), 2)]), 1, "only as a variable"),
        (repeat(UNIFORM, 2, counter="index"), 1, "reserved"),
    ],
)
def test_refusals(model, count, words):
    with pytest.raises(variates.SpecError) as caught:
        variates.sample(model, count, seed=1)
    assert words in str(caught.value)


@pytest.mark.parametrize("length", [3000, "n"])
def test_lengths_that_multiply_count_against_the_limit(length):
    n = "where(index == 10^6, 3000, 1)"  # which no trial run sees
    model = record(n=n, lines=repeat(record(v=repeat(UNIFORM, length)), "n"))
    with pytest.raises(variates.SpecError, match="max_points"):
        variates.sample(model, 1, offset=10**6, limits=variates.Limits(max_points=10**4))


def test_long_rows_are_drawn_a_few_at_a_time():
    lines = repeat(record(m="400 + 0 * index", v=repeat(UNIFORM, "m")), "500 + 0 * index")
    model = record(lines=lines, total="sum(lines.m)")
    limits = variates.Limits(max_points=250_000)
    rows = variates.sample(model, 20, fields=["total"], limits=limits)
    assert (rows["total"] == 200_000).all()


def test_copies_of_a_parents_list_count_as_work():
    model = record(n="1e5 + index", v=repeat(UNIFORM, "n"), w=repeat("v[k]", "n", counter="k"))
    with pytest.raises(variates.SpecError, match="max_draws"):
        variates.sample(model, 1, limits=variates.Limits(max_draws=10**9))


@pytest.mark.parametrize("n", [100_000, "1e5 + index"])
def test_many_draws_may_look_at_a_long_vector(n):
    v, law = repeat(UNIFORM, n), spec("constant", value="mean(v)")
    rows = variates.sample(record(v=v, m="mean(v)", s=spec("sum", of=law, n=10**5)), 2, seed=1)
    assert rows["s"] == pytest.approx(1e5 * rows["m"], rel=1e-9)
    marked = spec("poisson", rate=1e5, horizon=1, marks=spec("normal", mean="t * mean(v)"))
    with pytest.raises(variates.SpecError, match="reduce it in a variable"):
        variates.sample(record(v=v, p=marked), 1, seed=1)
