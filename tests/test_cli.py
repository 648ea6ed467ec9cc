import io
import json
import os
import pty
import subprocess
import sys

import pytest

from tests.harness import spec
from variates.cli.main import main

ARRIVALS = spec("poisson", rate=2, horizon=5)
COMMAND = [sys.executable, "-m", "variates"]


@pytest.fixture(params=["in process", "by URL"])
def run(request, http, capsysbinary, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    where = ["--url", str(http.base_url)] if request.param == "by URL" else []

    def run(*arguments):
        capsysbinary.readouterr()
        try:
            status = main([*arguments, *where])
        except SystemExit as ending:
            status = ending.code
        out, err = capsysbinary.readouterr()
        return status or 0, out, err.decode()

    return run


@pytest.mark.parametrize("output", ["json", "ndjson", "csv", "arrow", "npy"])
def test_it_writes_what_the_service_sends(run, http, output):
    body = {"process": ARRIVALS, "count": 1000, "seed": 7, "offset": 3, "fields": ["count"]}
    options = ["--count", "1e3", "--seed", "7", "--offset", "3", "--fields", "count"]
    sent = http.post(f"/v1/paths?format={output}", json=body).content + b"\n" * (output == "json")
    assert run("paths", json.dumps(ARRIVALS), *options, "--format", output) == (0, sent, "")


def test_a_latin_hypercube(run, http):
    query = {"sampling": "latin_hypercube", "replicates": 2, "strata": 5, "offset": 3, "seed": 1}
    out = run("sample", "normal", *(f"--{name}={value}" for name, value in query.items()))[1]
    assert json.loads(out) == http.get("/v1/variates/normal", params=query).json()


def test_a_spec_is_text_a_name_a_file_or_standard_input(run, http, tmp_path, monkeypatch):
    text, file = '{"type": "normal"}', tmp_path / "whole request.json"
    file.write_text(f'{{"distribution": {text}, "seed": 9}}', encoding="utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    expected = http.get("/v1/variates/normal?seed=1").json()
    for argument in (text, "Normal", str(file), "-"):
        assert json.loads(run("sample", argument, "--seed", "1")[1]) == expected


def test_an_estimate(run, http):
    measures = {"n": "count", "count == 9": "count == 9", "r": {"ratio": ["sum(t)", "count"]}}
    body = {"process": ARRIVALS, "measures": measures, "seed": 1, "quantiles": [0.5, 0.9]}
    given = ["-m", "n=count", "-m", "count == 9", "-m", 'r={"ratio": ["sum(t)", "count"]}']
    out = run("estimate", json.dumps(ARRIVALS), *given, "-s", "1", "--quantiles", "0.5,0.9")[1]
    assert json.loads(out) == http.post("/v1/estimates", json=body).json()


def test_scenarios_controls_and_a_tolerance(run, http):
    measure = {"mean": "exp(x)", "controls": [{"of": "x", "mean": 0}]}
    given = ["-m", f"m={json.dumps(measure)}", "--scenario", 'wide={"sd": 1.1}', "-s", "1"]
    given += ["--tolerance", "1e-9", "--relative-tolerance", "0.02"]
    body = {"distribution": spec("normal"), "measures": {"m": measure}, "seed": 1}
    body |= {"scenarios": {"wide": {"sd": 1.1}}, "tolerance": {"absolute": 1e-9, "relative": 0.02}}
    out = run("estimate", "normal", *given)[1]
    assert json.loads(out) == http.post("/v1/estimates", json=body).json()


def test_sensitivity(run, http):
    model = spec("record", variables={"a": spec("normal"), "b": spec("uniform")})
    body = {"distribution": model, "measures": {"y": "a + b"}, "seed": 1, "confidence": 0.9}
    out = run("sensitivity", json.dumps(model), "-m", "y=a + b", "-s", "1", "--confidence", ".9")[1]
    assert json.loads(out) == http.post("/v1/sensitivity", json=body).json()


def test_describe(run, http):
    body = {"distribution": spec("normal"), "at": [-1, 0.5], "probabilities": [0.975]}
    given = ["describe", "normal", "--at", "-1,.5", "--probabilities", "0.975"]
    assert json.loads(run(*given)[1]) == http.post("/v1/describe", json=body).json()
    assert b"0.975   1.95996" in run(*given, "-f", "text")[1]
    mixed = json.dumps(spec("categorical", values=[1, "1", "b"], weights=[1, 3, 4]))
    masses = json.loads(run("describe", mixed, "--at", '1,"1", b')[1])["pdf"]
    assert masses == pytest.approx([1 / 8, 3 / 8, 4 / 8])


def test_one_file_serves_every_command(run, tmp_path):
    (file := tmp_path / "model.yaml").write_text(
        "distribution: {type: record, variables: {a: {type: normal}, b: 2 * a}}\n"
        "measures: {y: b}\nquantiles: [0.5]\nseed: 007\ncount: 2^6\n"
    )
    for command, key in (("sample", "values"), ("estimate", "estimates"), ("sensitivity",) * 2):
        reply = json.loads(run(command, str(file))[1])
        assert (reply["meta"]["seed"], reply["meta"]["count"], key in reply) == ("007", 64, True)
    assert json.loads(run("describe", str(file))[1])["variables"]["a"]["variance"] == 1


def test_a_files_items_give_way_to_a_count_and_to_an_estimate(run):
    whole = json.dumps({"distribution": spec("normal"), "items": ["a"], "measures": {"m": "x"}})
    commands = (["sample"], ["sample", "-n", "3"], ["estimate"])
    counts = [json.loads(run(*each, whole)[1])["meta"]["count"] for each in commands]
    assert counts == [1, 3, 10_000]


def test_an_estimate_is_a_table_on_a_terminal_only(run, monkeypatch):
    given = ["estimate", "normal", "-m", "größe=x", "-s", "1"]
    piped = run(*given)[1]
    assert piped.decode() == json.dumps(json.loads(piped), indent=2) + "\n"
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    header, row = (line.split() for line in run(*given)[1].decode().splitlines()[2:])
    assert (header[:2], row[0], row[-1]) == (["measure", "mean"], "größe", "10,000")
    assert run(*given, "--format", "json")[1] == piped


def test_the_catalogue(run, http):
    assert json.loads(run("catalog")[1]) == http.get("/v1/catalog").json()
    assert b"marsaglia_tsang" in run("catalog", "gamma", "--format", "text")[1]


def test_a_fresh_seed_is_told(run):
    _, out, err = run("sample", "normal", "-f", "csv")
    assert run("sample", "normal", "-f", "csv", "--seed", err.split()[-1])[1] == out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sample", '{"type": "normal", "sd": -1}'], "/distribution/sd"),
        (["sample", "{'type': 'normal'}"], "double quotes"),
        (["sample", "missing.json"], "cannot read"),
        (["sample", "brownian"], "is a process"),
        (["sample", "normal", "--count", "many"], "/count"),
        (["sample", "normal", "--format", "xml"], "ndjson"),
        (["estimate", "normal"], "--measure"),
        (["estimate", "brownain", "-m", "last(x)"], "did you mean 'brownian'"),
        (["estimate", "normal", "-m", "x", "--scenario", "{}"], "name each scenario"),
        (["sensitivity", "normal", "-m", "x"], "must be a record"),
        (["estimate", "normal", "-m", "x", "--scenario", "a={sd: 2}"], "the scenario 'a'"),
        (["estimate", '{"type": "normal", "measures": {"m": "x"}}'], "not part of a spec"),
        (["sample", '{"process": {"type": "brownian"}}'], "run variates paths"),
        (["paths", '{"distribution": {"type": "normal"}}'], "run variates sample"),
        (["catalog", "gama"], "did you mean"),
    ],
)
def test_a_mistake_gets_one_line(run, arguments, words):
    status, out, err = run(*arguments)
    assert (bool(status), out, err.count("\n")) == (True, b"", 1)
    assert words in err


def test_a_closed_pipe_ends_quietly():
    command = [*COMMAND, "sample", "normal", "--count", "1e9", "--seed", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(100)
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)


def test_long_work_shows_progress_on_a_terminal():
    terminal, its_end = pty.openpty()
    command = [*COMMAND, "estimate", "normal", "-m", "x", "--count", "5e9"]
    with subprocess.Popen(command, stderr=its_end, stdout=subprocess.DEVNULL) as process:
        os.close(its_end)
        shown = os.read(terminal, 100)
        process.kill()
    os.close(terminal)
    assert b"%" in shown


def test_a_warning_of_the_format_is_shown(run):
    wide = spec("record", variables={f"variable_{i}": i for i in range(400)})
    assert "max_header_size" in run("sample", json.dumps(wide), "--format", "npy")[2]


def test_it_finds_a_rare_events_chance(run, http):
    asked = {"distribution": spec("normal"), "event": "x > 4", "count": 90_000, "seed": 1}
    options = ["normal", "--event", "x > 4", "-n", "9e4", "--seed", "1"]
    assert (
        json.loads(run("rare-events", *options)[1])
        == http.post("/v1/rare-events", json=asked).json()
    )
    assert (
        b"threshold" in run("rare-events", *options, "--examples", "2", "-m", "x", "-f", "text")[1]
    )
    assert "give an event" in run("rare-events", "normal")[2]


def test_it_makes_a_decision_and_gives_a_derivative(run):
    model = json.dumps(spec("record", variables={"a": 1, "b": 1, "c": 1}))
    ranges = ["-d", "a=0:9:int", "-d", "b=-1,2.5", "-d", "c=3:3", "-m", "y=a * b + c", "-n", "2"]
    options = [model, *ranges, "--maximize", "mean(y)", "--subject-to", "a <= 4"]
    *_, last = map(json.loads, run("optimize", *options, "-f", "ndjson")[1].splitlines())
    assert (last["decisions"], last["done"]) == ({"a": 4, "b": 2.5, "c": 3}, True)
    assert b"10 candidates" in run("optimize", *options, "-f", "text")[1]
    slopes = run("estimate", model, "-m", "y=a^3 + b", "--derivative", "a=1", "--derivative", "b")
    found = json.loads(slopes[1])["derivatives"]["y"]
    assert (found["a"]["mean"], found["b"]["mean"]) == pytest.approx((4, 1))
