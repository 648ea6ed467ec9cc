import subprocess
import sys

import numpy as np
import pytest

import variates
from tests.harness import spec
from variates.distributions import Normal
from variates.processes import GeometricBrownian

ARRIVALS = spec("poisson", rate=2, horizon=1)


@pytest.mark.parametrize(
    ("distribution", "dtype", "shape"),
    [
        (spec("normal"), np.float64, ()),
        (spec("categorical", values=[1, 2.0]), np.int64, ()),
        (spec("categorical", values=["a", 2]), object, ()),
        (spec("multivariate_normal", covariance=[[1, 0], [0, 1]]), np.float64, (2,)),
    ],
)
@pytest.mark.parametrize("count", [0, 1, 70_001])
def test_sample_gives_an_array_of_the_law_s_type(distribution, dtype, shape, count):
    drawn = variates.sample(distribution, count, seed=1)
    assert (drawn.dtype, drawn.shape) == (dtype, (count, *shape))
    rest = variates.sample(distribution, count - count // 3, seed=1, offset=count // 3)
    assert (drawn[count // 3 :] == rest).all()


def test_a_spec_object_draws_what_its_dict_does():
    by_dict = variates.sample(spec("normal", sd=2), 5, seed=1, stream="a")
    assert (variates.sample(Normal(sd=2), 5, seed=1, stream="a") == by_dict).all()
    assert not np.isin(variates.sample(Normal(sd=2), 5, seed=1, stream="b"), by_dict).any()


def test_unseeded_calls_differ_and_paths_tell_their_seed():
    assert variates.sample(Normal())[0] != variates.sample(Normal())[0]
    paths = variates.simulate(ARRIVALS, 20)
    again = variates.simulate(ARRIVALS, 20, seed=paths.meta["seed"])
    assert (paths["t"].values == again["t"].values).all()


def test_paths_on_a_grid_are_a_matrix():
    paths = variates.simulate(GeometricBrownian(steps=10), 9000, seed=1, offset=5)
    assert paths["x"].shape == paths["t"].shape == (9000, 11)
    assert paths["t"][-1].tolist() == [step / 10 for step in range(11)]
    alone = variates.simulate(GeometricBrownian(steps=10), seed=1, offset=9004)[0]
    assert paths[-1]["index"] == alone["index"] == 9004
    assert (paths[-1]["x"] == alone["x"]).all()


def test_paths_of_random_length_are_ragged():
    paths = variates.simulate(ARRIVALS, 30_000, seed=1)
    assert (np.diff(paths["t"].offsets) == paths["count"]).all()
    assert all(len(path["t"]) == path["count"] for path in paths[:50])
    assert variates.simulate(ARRIVALS, 0)["t"].values.size == 0


def test_fields_select_what_is_kept():
    paths = variates.simulate(ARRIVALS, 3, seed=1, fields=["count"])
    assert paths.fields == ("index", "count")
    with pytest.raises(KeyError, match="count"):
        paths["t"]
    with pytest.raises(variates.SpecError, match=r"/fields/0.*did you mean 'count'"):
        variates.simulate(ARRIVALS, fields=["counts"])


def test_limits_can_be_changed():
    with pytest.raises(variates.LimitError, match=r"11 numbers .* limit of 10"):
        variates.sample(Normal(), 11, limits=variates.Limits(max_numbers=10))


def test_a_copy_of_a_spec_does_not_keep_its_tables():
    original = variates.distributions.Categorical(values=[1, 2], weights=[1, 0])
    assert variates.sample(original)[0] == 1
    assert variates.sample(original.model_copy(update={"weights": [0, 1]}))[0] == 2


@pytest.mark.parametrize(
    ("draw", "model", "field"),
    [
        (variates.sample, spec("poisson", mean=1e6), None),
        (
            variates.sample,
            spec("record", variables={"a": spec("gamma", shape=2), "b": "a > 1"}),
            "b",
        ),
        (variates.simulate, spec("brownian", steps=3), "x"),
        (variates.simulate, ARRIVALS, "t"),
    ],
)
def test_threads_do_not_change_the_values(draw, model, field):
    one, three = (draw(model, 400_001, seed=1, threads=threads) for threads in (1, 3))
    one, three = (one[field], three[field]) if field else (one, three)
    np.testing.assert_array_equal(getattr(one, "values", one), getattr(three, "values", three))


def test_threads_report_the_earliest_error():
    model = spec("record", variables={"x": spec("normal", sd="150000 - index")})
    with pytest.raises(variates.SpecError, match="item 150000"):
        variates.sample(model, 10**6, threads=4)
    with pytest.raises(variates.SpecError, match="/threads: must be a whole number"):
        variates.sample(model, threads=0)


@pytest.mark.parametrize(
    "law",
    [spec("gamma", shape=2), spec("poisson", mean=3), spec("direction", dimension=2), Normal()],
)
def test_a_repeated_call_gives_what_a_whole_request_does(law):
    for options in ({"seed": 7}, {"seed": "007", "stream": 3, "offset": 10**15}, {"seed": 2**60}):
        whole = variates.sample(law, 9, **options, limits=variates.Limits())
        for _ in range(2):
            np.testing.assert_array_equal(variates.sample(law, 9, **options), whole, strict=True)
    for wrong in ({"count": True}, {"seed": -1}, {"offset": 2**53}, {"stream": 0.5}, {"strata": 2}):
        with pytest.raises(variates.SpecError, match=next(iter(wrong))):
            variates.sample(law, **wrong)


def test_specs_that_only_compare_equal_are_not_confused():
    variates.sample(spec("normal", sd=1))
    with pytest.raises(variates.SpecError):
        variates.sample(spec("normal", sd=True))


def test_a_first_draw_loads_neither_scipys_functions_nor_every_type():
    program = """
import sys, variates
variates.sample({"type": "normal"})
assert not [name for name in sys.modules if name.endswith(("scipy.special", "weibull", "brownian"))]
from variates.processes import *
assert Brownian.model_fields["drift"].description
assert Brownian.model_json_schema()["properties"]["drift"]["description"]
"""
    subprocess.run([sys.executable, "-c", program], check=True)
