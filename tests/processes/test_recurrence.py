import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_process
from tests.harness.statistics import assert_law, assert_mean
from tests.harness.streams import draw_through
from variates.processes import PROCESSES
from variates.streams.stream import CounterStream

NORMAL = spec("normal")


def recurrence(initial, following, steps=5, **more):
    return spec("recurrence", initial=initial, next=following, steps=steps, **more)


def one_path(model, **drawing):
    return variates.simulate(model, 1, seed=1, **drawing)[0]


def test_every_state_is_computed_from_the_old_ones():
    model = recurrence(
        {"a": 0, "b": 1, "s": 0, "kept": "b / 2"}, {"a": "b", "b": "a + b", "s": "s + t"}
    )
    path = one_path(model)
    assert path["a"].tolist() == [0, 1, 1, 2, 3, 5]
    assert path["s"].tolist() == [0, 0, 1, 3, 6, 10]
    assert path["kept"].tolist() == [0.5] * 6
    assert (path["a"].dtype, path["kept"].dtype) == (np.int64, np.float64)


def test_a_long_path_is_the_plain_loops_bit_for_bit():
    path, x = one_path(recurrence({"x": 0.2}, {"x": "3.9 * x * (1 - x)"}, 70_000))["x"], 0.2
    assert path[1:].tolist() == [x := 3.9 * x * (1 - x) for _ in range(70_000)]


def test_a_state_is_real_if_any_state_that_feeds_it_is():
    path = one_path(recurrence({"a": 0, "b": 0, "c": 0}, {"a": "b", "b": "c", "c": "c + 0.5"}))
    assert path["a"].tolist() == [0, 0, 0, 0.5, 1, 1.5]


@pytest.mark.parametrize(
    ("stop", "time"),
    [
        ("x <= 3", 0),
        ("x == 1", 2),
        ("t == 1", 1),
        ("t == 5", 5),
        ("x > 9", None),
        ("5 * x", 0),
        ("3 - x", 1),
    ],
)
def test_states_stay_from_the_first_point_at_which_stop_holds(stop, time):
    path = one_path(recurrence({"x": 3}, {"x": "x - 1"}, stop=stop))
    assert path["stop_time"] == time
    assert path["x"].tolist() == [3 - min(t, 5 if time is None else time) for t in range(6)]


@pytest.mark.parametrize("count", [1, 700])
@pytest.mark.parametrize("law", [spec("gamma", shape="n"), spec("exponential", mean="n"), "1 / n"])
def test_nothing_fails_beyond_a_stop(law, count):
    start, following = (
        {"n": spec("discrete_uniform", low=1, high=300), "y": 0},
        {"n": "n - 1", "y": law},
    )
    paths = variates.simulate(recurrence(start, following, 400, stop="n == 0"), count, seed=1)
    assert (paths["stop_time"] == paths["n"][:, 0]).all()
    assert (paths["y"][:, -1] > 0).all()


def test_decimals_decide_as_on_paper():
    model = recurrence({"x": 1}, {"x": "x - step"}, 20, constants={"step": 0.1}, stop="x <= 0")
    path = one_path(model)
    assert path["stop_time"] == 10
    assert path["x"][:11].tolist() == [float(Fraction(10 - t, 10)) for t in range(11)]


def test_constants_are_outcomes_unless_plain_and_measures_may_use_any():
    constants = {"a": 2, "b": "1 / 4", "m": spec("uniform"), "c": "a * m"}
    model = recurrence({"x": "c"}, {"x": "x + b"}, constants=constants)
    path = one_path(model)
    assert list(path) == ["index", "t", "x", "m", "c"]
    assert path["x"][0] == path["c"] == 2 * path["m"]
    gain = variates.estimate(model, {"gain": "(last(x) - a * m) / b"}, 100, seed=1)["estimates"][
        "gain"
    ]
    assert (gain["min"], gain["max"]) == pytest.approx((5, 5))


def test_labels_and_vectors_may_drive_a_state():
    variables = {
        "regime": spec("categorical", values=["up", "flat"], weights=[1, 3]),
        "z": spec("multivariate_normal", mean=[0, 0], covariance=[[1, 0.5], [0.5, 1]]),
    }
    count = spec("switch", on="regime", cases={"up": "n + 1", "flat": "n"})
    following = {"n": count, "x": "x + sum(z)", "y": "y + z[0] - z[1]"}
    model = recurrence({"n": 0, "x": 0, "y": 0}, following, 4, variables=variables)
    paths = variates.simulate(model, 20_000, seed=1)
    assert_law(paths["n"][:, -1], stats.binom(4, 0.25))
    assert_law(paths["x"][:, -1], stats.norm(0, math.sqrt(12)))
    assert_law(paths["y"][:, -1], stats.norm(0, 2))


@pytest.mark.parametrize(
    "law",
    [
        spec("normal", mean="k", sd="k"),
        spec("lognormal", log_mean="k", log_sd="k"),
        spec("uniform", low="-k", high="k"),
        spec("exponential", rate="k"),
        spec("exponential", mean="k"),
        spec("bernoulli", p="k"),
    ],
)
def test_a_law_in_the_loop_gives_the_bytes_of_its_own_sampler(law):
    start = {"k": spec("uniform")}
    inside = recurrence({"x": 0, "k": "c"}, {"x": law}, constants={"c": start["k"]})
    renamed = {name: text.replace("k", "c") for name, text in law.items()}
    a, b = (
        variates.simulate(model, 500, seed=1)["x"]
        for model in (inside, inside | {"next": {"x": renamed}})
    )
    assert a.tobytes() == b.tobytes()


EPIDEMIC = {
    "p": "1 - exp(-0.0004 * I)",
    "new": spec("binomial", trials="1000 - I", p="p"),
    "left": spec("binomial", trials="I", p=0.8),
    "visits": spec("poisson", mean="0.01 * new"),
}
IN_A_STATE = [
    recurrence({"x": 1e6}, {"x": spec("poisson", mean="x")}),
    recurrence({"x": 40}, {"x": spec("binomial", trials=80, p="x / 80")}, stop="x % 80 == 0"),
    recurrence({"x": 0, "I": 5}, {"I": "new + left", "x": "x + visits"}, variables=EPIDEMIC),
    recurrence({"x": 1}, {"x": spec("gamma", shape="1 + 0.1 * x")}),
    recurrence({"x": 0}, {"x": spec("laplace", location="x")}, stop="abs(x) > 30"),
]


@pytest.mark.parametrize("model", IN_A_STATE)
def test_guessing_never_changes_a_path(model):
    """A few paths are guessed a window at a time, and many are taken step by step."""
    many = variates.simulate(model | {"steps": 300}, 600, seed=1)
    for count, steps in ((1, 700), (7, 300), (2, 20)):
        few = variates.simulate(model | {"steps": steps}, count, seed=1)
        assert (few["x"][:, :301] == many["x"][:count, : steps + 1]).all()


class CountingStream:
    def __init__(self):
        self.calls = 0

    def fill(self, *arguments):
        self.calls += 1
        CounterStream("calls").fill(*arguments)


@pytest.mark.parametrize(
    "model",
    [*IN_A_STATE[:1], *IN_A_STATE[2:4], recurrence({"x": 0}, {"x": spec("normal", mean="x")})],
)
def test_a_long_path_is_not_drawn_step_by_step(model):
    draw_through(stream := CountingStream(), PROCESSES.parse(model | {"steps": 100_000}))
    assert stream.calls < 3000


def test_one_long_chain_has_its_stationary_law():
    variables = {"kept": spec("binomial", trials="n", p=0.6), "new": spec("poisson", mean=20)}
    n = one_path(recurrence({"n": 50}, {"n": "kept + new"}, 300_000, variables=variables))["n"]
    assert_law(n[50::30], stats.poisson(50))
    assert_mean((n[50:-1:30] - 50) * (n[51::30] - 50), 0.6 * 50)


def test_the_first_fault_is_named_with_its_path_time_and_states():
    model = recurrence({"x": "index"}, {"x": "x - 1 + 0 * sqrt(x)"}, 5_000_000)
    words = "with x = -1, 'x - 1 + 0 * sqrt(x)' is undefined for path 40 at t = 41"
    refuses_process(model, "/next/x", words, count=3, offset=40)


COUNTDOWN = {"initial": {"x": 3, "y": 0}, "next": {"x": "x - 1", "y": "v"}}


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"next": {"y": "x"}}, "/next/y", "needs a value in initial"),
        ({"next": {"x": "x * x + 1.5"}, "steps": 10**6}, "/next/x", "is infinite for path 0"),
        ({"next": {"x": "2 * x"}, "steps": 60}, "/next/x", "divide an integer by 1"),
        ({"next": {"x": "null"}}, "/next/x", "can be null"),
        ({"next": {"x": "'up'"}}, "/next/x", "gives a label"),
        ({"next": {"x": spec("direction", dimension=2)}}, "/next/x", "gives a vector"),
        (COUNTDOWN | {"variables": {"v": "log(x)"}}, "/variables/v", "path 0 at t = 3"),
        (COUNTDOWN | {"variables": {"v": spec("normal", sd="x")}}, "/variables/v/sd", "t = 3"),
        (COUNTDOWN | {"variables": {"v": spec("gamma", shape="x")}}, "/variables/v/shape", "t = 3"),
        (
            COUNTDOWN | {"variables": {"v": spec("poisson", mean="x + 100")}, "steps": 900},
            "/variables/v/mean",
            "path 0 at t = 104",
        ),
        (
            {"constants": {"s": -1}, "next": {"x": spec("normal", mean="x", sd="s")}},
            "/next/x/sd",
            "must be greater than 0",
        ),
        (
            {"next": {"x": spec("lognormal", log_mean="log(x - 1)", log_sd=1)}},
            "/next/x/log_mean",
            "is infinite",
        ),
        ({"next": {"x": spec("poisson", mean="9 * x")}, "steps": 99}, "/next/x/mean", "at most"),
        ({"next": {"x": spec("sum", of=3, n="x")}, "steps": 99}, "/next/x/n", "may explode"),
        ({"next": {"x": "x - 1"}, "stop": "sqrt(x) > 5"}, "/stop", "path 0 at t = 2"),
        ({"stop": "sqrt(-x) > 5"}, "/stop", "path 0 at t = 0"),
        ({"variables": {"z": NORMAL}, "stop": "z > 0"}, "/stop", "unknown name 'z'"),
        ({"variables": {"a": "b", "b": "a"}}, "/variables/a", "cycle"),
        ({"constants": {"x": 1}}, "/initial/x", "is in constants too"),
        ({"constants": {"t": 1}}, "/constants/t", "choose another name"),
        ({"constants": {"c": "x"}}, "/constants/c", "unknown name 'x'"),
        ({"initial": {"x": "1 / index"}}, "/initial/x", "is infinite"),
        ({"initial": {"x": 0, "y": 0}, "steps": 6 * 10**6}, "/steps", "max_points"),
        (
            {"initial": {"x": 10**6}, "next": {"x": spec("sum", of=1, n="x")}, "steps": 10**6},
            "",
            "max_draws",
        ),
    ],
)
def test_refusals(changes, pointer, words):
    refuses_process(recurrence({"x": 1}, {}) | changes, pointer, words)


def test_the_limits_count_a_step_that_may_take_a_round():
    model = recurrence({"x": 1}, {"x": spec("laplace", location="x")}, 9 * 10**6)
    with pytest.raises(variates.SpecError, match="give the laws fixed parameters"):
        one_path(model)
