"""The three types that name their own states, under each sampling, format and measure."""

import csv
import io
import json

import jsonschema
import numpy as np
import pyarrow as pa
import pytest
from scipy import stats

import variates
from tests.cases.processes.equations import network
from tests.harness import spec
from tests.harness.statistics import FALSE_ALARM

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

SHARED = {
    "initial": {"y": 0, "größe": spec("poisson", mean=8)},
    "constants": {"one": 1, "k": spec("uniform", low=0.25, high=0.75)},
    "steps": 4,
}
# In each, the mean of y at time t is 4 t: größe has a mean of 8, and k of 1/2.
MODELS = [
    spec(
        "recurrence",
        variables={"z": spec("normal"), "n": spec("poisson", mean="k * größe")},
        next={"y": "y + n + one * z"},
        stop="y < -99",
        **SHARED,
    ),
    spec(
        "sde",
        drift={"y": "k * größe"},
        diffusion={"y": {"u": "one", "v": "k"}, "größe": 1},
        correlation=0.3,
        horizon=4,
        **SHARED,
    ),
    network(SHARED["initial"], ("größe -> größe + y", "one * k"), horizon=4) | SHARED,
]
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model["type"])
SAMPLINGS = ["independent", "antithetic", "sobol", "latin_hypercube"]


@every_model
@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_every_sampling_and_measure_is_unbiased(model, sampling):
    exact = {"last(y)": 16, "at(y, 2)": 8, "mean(y)": 8, "max(größe * 0 + k) * one": 0.5}
    measures = {f"m{i}": text for i, text in enumerate(exact)}
    found = variates.estimate(model, measures, 8192, seed=1, sampling=sampling)["estimates"]
    errors = stats.t.isf(FALSE_ALARM / 2, 15 if sampling in SAMPLINGS[2:] else 4000)
    for estimate, value in zip(found.values(), exact.values(), strict=True):
        assert abs(estimate["mean"] - value) <= errors * estimate["standard_error"] + 1e-12
        assert estimate["standard_error"] < 0.01 * value


@every_model
def test_measures_are_of_the_paths_that_are_drawn(model):
    paths = variates.simulate(model, 500, seed=1)
    y = paths["y"]
    measures = {"high": "max(y - größe)", "area": "integral(y)", "soon": "first_time(y > 5) <= 2"}
    found = variates.estimate(model, measures, 500, seed=1)["estimates"]
    expected = (y - paths["größe"]).max(axis=1), np.trapezoid(y), (y[:, :3] > 5).any(axis=1)
    assert [each["mean"] for each in found.values()] == pytest.approx(np.mean(expected, axis=1))


@every_model
@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_a_path_does_not_depend_on_its_block_under_any_sampling(model, sampling):
    drawing = {"seed": 1, "sampling": sampling} | ({"strata": 1024} if "latin" in sampling else {})
    longer = model | {"steps": 300}
    if "variables" in model:  # long enough to be guessed, with a law that is quick to invert
        longer["variables"] = {"z": spec("normal"), "n": spec("laplace", location="-0.9 * y")}
    whole = variates.simulate(longer, 128, **drawing)["y"]
    assert (variates.simulate(longer, 2, offset=70, **drawing)["y"] == whole[70:72]).all()


@every_model
def test_neither_the_order_of_keys_nor_the_way_of_asking_changes_a_path(model):
    paths = variates.simulate(model, 9, seed=1)["y"]
    resorted = json.loads(json.dumps(model, sort_keys=True))
    for same in (resorted, variates.describe(model)["spec"]):
        assert (variates.simulate(same, 9, seed=1, fields=["y"])["y"] == paths).all()
    assert (variates.simulate(model, items=[8, 2], seed=1)["y"] == paths[[8, 2]]).all()


@every_model
def test_every_format_holds_the_librarys_paths(http, model):
    def reply(format, **more):
        body = {"process": model, "count": 3, "seed": 1, **more}
        return http.post("/v1/paths", params={"format": format}, json=body).raise_for_status()

    paths = variates.simulate(model, 3, seed=1)
    listed = reply("json").json()["paths"]
    assert [json.loads(line) for line in reply("ndjson").iter_lines()] == listed
    rows = list(csv.DictReader(io.StringIO(reply("csv").text)))
    table = pa.ipc.open_stream(reply("arrow").content).read_all()
    assert "one" not in (*listed[0], *rows[0], *table.column_names)
    for name in ("y", "größe"):
        assert [path[name] for path in listed] == paths[name].tolist()
        assert [float(row[name]) for row in rows] == paths[name].ravel().tolist()
        assert np.ravel(table[name].to_pylist()).tolist() == paths[name].ravel().tolist()
        assert (np.load(io.BytesIO(reply("npy", fields=[name]).content)) == paths[name]).all()
    assert [path["k"] for path in listed] == paths["k"].tolist()


@every_model
def test_the_openapi_schema_allows_it(http, model):
    document = http.get("/openapi.json").json()
    jsonschema.validate(model, {**document, "$ref": "#/components/schemas/Process"})


@pytest.mark.parametrize("model", MODELS[1:], ids=lambda model: model["type"])
def test_an_extreme_on_a_grid_gets_a_warning(model):
    warnings = variates.estimate(model, {"peak": "max(y)"}, 100, seed=1)["meta"]["warnings"]
    assert any("grid" in warning for warning in warnings)


WALK = spec("sde", initial={"x": 0}, diffusion={"x": 1}, steps=2)
DECAY = spec(
    "reaction_network", initial={"x": 9}, reactions=[{"equation": "x ->", "rate": 1}], steps=2
)
DRIFT = spec(
    "recurrence", initial={"x": 0}, next={"x": spec("uniform", low="x", high="x + 1")}, steps=2
)


@pytest.mark.filterwarnings("ignore::variates.SpecWarning")
@pytest.mark.parametrize(
    ("process", "measure", "word"),
    [
        (WALK, "max(x)", "only the grid's points"),
        (WALK, "at(x, 0.25)^2", "not on the grid"),
        (WALK, "at(x, 0.5) + integral(x)", None),
        (DECAY, "integral(x)", "counts jump"),
        (DRIFT, "mean(where(x < 1, x, null))", "whole path"),
    ],
)
def test_a_measure_admits_what_it_cannot_see(process, measure, word):
    warnings = variates.estimate(process, {"m": measure}, 1000, seed=1)["meta"]["warnings"]
    assert word in str(warnings) if word else not warnings


def test_a_smooth_recurrence_is_not_said_to_jump():
    got = variates.estimate(DRIFT, {"m": "last(x)"}, seed=1, sampling="sobol")
    assert not got["meta"]["warnings"]


def test_a_network_reads_decimals_as_on_paper():
    filling = [{"equation": "-> x", "propensity": "0.9 - 0.1 * x - 0.1"}]
    model = {**DECAY, "initial": {"x": "0.07 * 100"}, "reactions": filling, "horizon": 1000}
    assert variates.simulate(model, seed=1)["x"].tolist() == [[7, 8, 8]]


def test_a_rare_mark_that_was_missed_gets_a_warning():
    marks = spec("record", variables={"z": spec("normal"), "loss": "where(z > 6, z, 0)"})
    with pytest.warns(variates.SpecWarning, match="for every item"):
        variates.estimate(
            spec("poisson", rate=2, horizon=1, marks=marks), {"m": "sum(loss)"}, seed=1
        )
