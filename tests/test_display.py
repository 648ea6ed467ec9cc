"""What results look like at a prompt and in a notebook."""

import copy
import io
import json
import pickle
import re

import pytest
import yaml
from ruamel.yaml import YAML

import variates
from tests.harness import spec
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES
from variates.results.display import to_its_error
from variates.specs.schemas import examples_of

MARKUP = "<img src=x onerror=a>&\x1b[2J\n"
SUM = spec("record", variables={"small": spec("normal"), "large": spec("normal", sd=3)})


@pytest.fixture(params=["library", "client"])
def source(request, http):
    with variates.Client(str(http.base_url), trust_env=False) as client:
        yield client if request.param == "client" else variates


def rows(result):
    return [re.split(r"\s{2,}", line.strip()) for line in repr(result).splitlines()]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.23456, 0.011, "1.235"),
        (1e9 + 0.1234, 0.05, "1000000000.123"),
        (-1e-5, 0.2, "0.00"),
        (3.14159e-30, 2e-32, "3.142e-30"),
        (1 / 3, 1e-19, "0.333333"),
        (2.0, 0.0, "2"),
        (None, None, "null"),
    ],
)
def test_a_number_has_the_digits_that_its_error_allows(value, error, text):
    assert to_its_error(value, error) == text


def test_rows_show_their_ends():
    model = spec(
        "record", variables={"half": "index / 2", "word": spec("categorical", values=["漢字"])}
    )
    lines = repr(variates.sample(model, 10_000, seed=1)).splitlines()
    assert lines[:3] == ["10,000 rows; seed 1", "index    half  word", "    0       0  漢字"]
    assert (len(lines), lines[6].split(), lines[-1]) == (10, ["..."] * 3, " 9999  4999.5  漢字")


def test_a_wide_table_and_long_paths_stay_short():
    wide = variates.sample(spec("record", variables={f"v{i}": i for i in range(200)}), 100, seed=1)
    assert rows(wide)[0] == ["100 rows of 201 fields; seed 1"]
    assert rows(wide)[1][5:] == ["v4", "...", "v195", "v196", "v197", "v198", "v199"]
    paths = variates.simulate(spec("brownian", steps=1000, volatility=0, drift=2), seed=1)
    assert rows(paths)[2] == ["0", "[0, 0.001, ..., 1]", "[0, 0.002, ..., 2]"]


def test_a_table_too_wide_for_a_line_goes_on_below():
    calls = spec("queue", rate=9, service=spec("exponential"), capacity=3, horizon=2)
    paths = variates.simulate(calls, 2, seed=1)
    headers = [row for row in rows(paths) if row[0] == "index"]
    assert max(map(len, repr(paths).splitlines())) <= 100
    assert tuple(name for header in headers for name in header[1:]) == paths.fields[1:]


def test_estimates_show_scenarios_and_tails(source):
    options = {"quantiles": [0.5], "scenarios": {"up": {"mean": 5}}, "confidence": 0.9, "seed": 1}
    result = source.estimate(spec("normal"), {"m": "x"}, **options)
    _, _, header, base, up, _, _, difference, _, _, _, median = rows(result)
    assert header == ["measure", "scenario", "mean", "std error", "90% low", "90% high", "sd", "n"]
    found = [
        result["estimates"]["m"][key] for key in ("mean", "standard_error", "ci_low", "ci_high")
    ]
    assert [float(text) for text in base[2:6]] == pytest.approx(found, abs=5e-4)
    assert [float(up[2]), float(difference[2]), float(median[3])] == pytest.approx([5] * 3, abs=0.1)
    assert median[:3] == ["m", "up", "0.5"]


def test_a_fan_shows_a_few_points(source):
    line = spec("brownian", steps=100, drift=2, volatility=0)
    table = rows(source.estimate(line, {"x": "x"}, 10, quantiles=[0.9], seed=1))
    assert (table[2], table[3][-1]) == (["x, at 6 of 101 points"], "q 0.9")
    assert [(row[0], row[1]) for row in table[4::5]] == [("0", "0"), ("1", "2")]


def test_inputs_are_ranked(source):
    first, second = rows(source.sensitivity(SUM, {"y": "small + large"}, seed=1))[-2:]
    assert (first[0], second[0]) == ("large", "small")
    assert [float(first[4]), float(second[1])] == pytest.approx([0.9, 0.1], abs=0.01)


def test_a_description_shows_the_points_asked_for(source):
    table = rows(source.describe(spec("uniform", high=4), at=[1], probabilities=[0.75]))
    assert all(row in table for row in (["mean", "2"], ["1", "0.25", "0.25"], ["0.75", "3"]))


@pytest.mark.filterwarnings("ignore::variates.SpecWarning")
def test_every_types_description_has_a_table():
    for _, cls in (*DISTRIBUTIONS, *PROCESSES):
        assert variates.describe(cls.parse(examples_of(cls)[0]))._repr_html_(), cls


def test_an_estimate_is_still_a_dict(source, http):
    result = source.estimate(spec("normal"), {"m": "x"}, seed=1)
    body = {"distribution": spec("normal"), "measures": {"m": "x"}, "seed": 1}
    plain = http.post("/v1/estimates", json=body).json()
    assert isinstance(result, dict)
    assert result == plain == json.loads(json.dumps(result)) == copy.deepcopy(result)
    assert pickle.loads(pickle.dumps(result)) == plain
    assert b"variates" not in pickle.dumps(result)
    assert yaml.safe_dump(result) == yaml.dump(result) == yaml.safe_dump(plain)
    YAML().dump(result, written := io.StringIO())
    assert YAML().load(written.getvalue()) == plain
    del result["meta"]
    assert (repr(result), result._repr_html_()) == (repr(dict(result)), None)


def test_names_and_labels_stay_text(source):
    labelled = spec("record", variables={"a": spec("categorical", values=[MARKUP])})
    for result in (
        source.sample(labelled, seed=MARKUP),
        source.describe(labelled, at=[MARKUP]),
        source.estimate(spec("normal"), {MARKUP: "x"}, scenarios={MARKUP: {"sd": 2}}, seed=MARKUP),
        source.estimate(spec("brownian", steps=1), {MARKUP: "x"}),
        source.sensitivity(SUM, {MARKUP: "small"}),
    ):
        page = result._repr_html_()
        assert "&lt;img src=x onerror=a&gt;&amp;" in page
        assert "<img" not in page
        assert "\x1b" not in repr(result)


def test_threads_do_not_change_an_estimate():
    question = (SUM, {"y": "small * large"}, 2**19)
    for ask in (variates.estimate, variates.sensitivity):
        assert ask(*question, seed=1, threads=1) == ask(*question, seed=1, threads=3)
        with pytest.raises(variates.SpecError, match="/threads"):
            ask(*question, threads=0)
