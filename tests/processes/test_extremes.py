"""Extremes between a Brownian path's points. Their laws are checked with the cases."""

import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.processes.test_named import CIR, simulate

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")


def warnings_of(process, measure):
    return " ".join(variates.estimate(process, {"m": measure}, 500, seed=1)["meta"]["warnings"])


def mean_of(process, measure):
    return variates.estimate(process, {"m": measure}, 20, seed=1)["estimates"]["m"]["mean"]


@pytest.mark.parametrize("kind", ["brownian", "geometric_brownian", "brownian_bridge"])
@pytest.mark.parametrize(
    "fields",
    [
        {"steps": 5},
        {"times": [0.5]},
        {"times": [0], "volatility": 2},
        {"steps": 2, "volatility": 0},
    ],
)
@pytest.mark.parametrize("sampling", [{}, {"sampling": "sobol"}, {"sampling": "antithetic"}])
def test_extremes_enclose_a_path_and_leave_it_alone(kind, fields, sampling):
    process = spec(kind, initial=1, **fields, **{"horizon": 1} if kind == "brownian_bridge" else {})
    paths, x = (
        simulate({**process, "extremes": True}, **sampling),
        simulate(process, **sampling)["x"],
    )
    before = np.pad(x[:, :-1], ((0, 0), (1, 0)), constant_values=1)
    assert (paths["x"] == x).all()
    moves = (paths["t"][0] > 0) & (fields.get("volatility") != 0)
    assert (np.sign(paths["high"] - np.maximum(x, before)) == moves).all()
    assert (np.sign(np.minimum(x, before) - paths["low"]) == moves).all()


def test_an_extreme_holds_through_its_step():
    walk = spec("brownian", steps=2, extremes=True)
    paths = simulate(walk)
    high, x = paths["high"], paths["x"]
    assert mean_of(walk, "at(high, 0.1)") == pytest.approx(high[:, 1].mean())
    assert mean_of(walk, "at(high, 0.5)") == pytest.approx(high[:, 1].mean())
    area = high[:, 1:].mean(axis=1) - np.trapezoid(x, dx=0.5)
    assert mean_of(walk, "integral(high - x)") == pytest.approx(area.mean())


def test_warnings_about_extremes():
    walk = spec("brownian", steps=4, extremes=True)
    assert '"extremes": true' in warnings_of(spec("brownian_bridge"), "min(x)")
    assert "high or low" in warnings_of(walk, "first_time(x > 0)")
    assert "independently" in warnings_of(walk, "max(high) - min(low)")
    assert not warnings_of(walk, "(max(high) > 1) * last(x)")
    for process in (spec("brownian", dimension=2), CIR):
        assert "finer grid" in warnings_of(
            process, "max(x[0])" if "dimension" in process else "max(x)"
        )
