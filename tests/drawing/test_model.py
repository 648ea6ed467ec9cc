"""A model is a pure function of its uniforms."""

from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from variates.drawing.model import SimulationModel
from variates.streams.given import Coordinates, GivenStream, to_the_grid
from variates.streams.plan import Extent
from variates.streams.stream import CounterStream

ROWS = spec(
    "record",
    variables={"a": spec("gamma", shape=3), "b": spec("normal", mean="a"), "c": "b + index"},
)
UNIFORMS = to_the_grid(np.random.default_rng(1).random((50, 8)))


def given(model, most=None):
    coordinates = Coordinates(model.trace().extents, most)
    return GivenStream(UNIFORMS[:, : coordinates.size].copy(), coordinates, CounterStream("1"))


@pytest.mark.parametrize("items", [range(7, 20), range(3, 40, 5), np.array([9, 2, 2, 49])])
def test_given_uniforms_give_their_quantiles(items):
    model = SimulationModel.of(ROWS, by_inversion=True)
    rows, u = model.evaluate(given(model), items).outcomes, UNIFORMS[items]
    assert rows["a"] == pytest.approx(stats.gamma(3).ppf(u[:, 0]), rel=1e-9)
    assert rows["c"] == pytest.approx(rows["a"] + stats.norm.ppf(u[:, 1]) + np.array(items))


def test_uniforms_beyond_the_coordinates_come_from_the_other_stream():
    model = SimulationModel.of(walk := spec("brownian", steps=8, horizon=8))
    steps = np.diff(model.evaluate(given(model, 5), range(50)).series["x"].reshape(50, 9))
    assert steps[:, :5] == pytest.approx(stats.norm.ppf(UNIFORMS[:, :5]))
    assert steps[:, 5:] == pytest.approx(np.diff(variates.simulate(walk, 50, seed=1)["x"])[:, 5:])


def test_a_seeds_stream_gives_the_seeds_items():
    rows = SimulationModel.of(ROWS).only(["c"]).evaluate(CounterStream("7"), range(5, 9))
    assert rows.outcomes["c"].tolist() == variates.sample(ROWS, 4, seed=7, offset=5)["c"].tolist()


def test_a_model_never_changes():
    (model := SimulationModel.of(ROWS)).only(["a"])
    assert list(model.layout.domains) == ["a", "b", "c"]
    with pytest.raises(FrozenInstanceError):
        model.layout = None


def test_coordinates_leave_no_gap():
    coordinates = Coordinates({"b": Extent(2, 3), "a": Extent(1, 1)})
    assert coordinates.of_roles == {"a": range(1), "b": range(1, 7)}
    assert coordinates.at("b", np.arange(4), 1).tolist() == [2, 4, 6, -1]
    with pytest.raises(ValueError, match=r"\(items, 7\)"):
        GivenStream(UNIFORMS, coordinates, CounterStream("1"))
