"""A fit through the route, the library, the clients and the command, and what each refuses."""

import asyncio
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import integrate, stats

import variates
from tests.harness.case import spec
from tests.harness.pages import blocks, curl_replies
from variates.cli.main import main
from variates.core import meter

LIVES = {
    "Hours": [412.5, 608, None, 950, 1000, 1000],
    "failed": ["yes", "yes", "no", "yes", "no", "no"],
}
ASKED = {"column": "hours", "observed": "failed", "candidates": ["exponential"]}
RATE = pytest.approx(spec("exponential", rate=3 / 3970.5))
X = [1.5, 2.5, 4.0, 3.25]


@pytest.mark.parametrize("form", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_the_library_and_the_client_take_any_table(http, form):
    assert variates.fit(form(LIVES), **ASKED)["spec"] == RATE
    with variates.Client(str(http.base_url), trust_env=False) as client:
        reply = client.fit(form(LIVES), **ASKED)
    assert (reply["spec"], reply["meta"]["n"]) == (RATE, 5)
    assert "std error" in repr(reply)


def test_a_body_may_be_the_file(http):
    content = pd.DataFrame(LIVES).to_csv(index=False, sep=";", decimal=",").encode("utf-16")
    query = ASKED | {"candidates": '["exponential"]', "truncated_below": "0", "plot": "true"}
    reply = http.post(
        "/v1/fit", params=query, content=content, headers={"content-type": "text/csv"}
    )
    assert reply.json()["spec"] == RATE

    async def ask():
        async with variates.AsyncClient(str(http.base_url), trust_env=False) as client:
            return await client.fit(content, **ASKED)

    assert asyncio.run(ask())["spec"] == RATE


def test_the_command_prints_a_spec_or_a_table(tmp_path, capsys):
    pd.DataFrame(LIVES).to_csv(file := tmp_path / "lives.csv", index=False)
    command = [
        "fit",
        str(file),
        "-c",
        "hours",
        "--observed",
        "failed",
        "--candidates",
        "exponential",
    ]
    main(command)
    assert json.loads(capsys.readouterr().out) == RATE
    main([*command, "--format", "text"])
    assert "log likelihood" in capsys.readouterr().out
    with pytest.raises(SystemExit):
        main(["describe", str(file)])
    assert "variates fit" in capsys.readouterr().err


def test_the_manuals_examples_run(http):
    assert len(curl_replies(http, "docs/fitting.md")) == 4
    exec(*blocks("docs/fitting.md", "python"), {})


def test_the_cookbook_goes_from_a_file_to_a_price(tmp_path):
    law = stats.lognorm(1.2, scale=1000)
    losses = law.rvs(20_000, random_state=1).round(2)
    pd.DataFrame({"amount": losses[losses > 500]}).to_csv(tmp_path / "claims.csv")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = ["sh", "-ec", *blocks("docs/cookbook.md", "sh", "From a file")]
    found = json.loads(
        subprocess.check_output(command, cwd=tmp_path, env={**os.environ, "PATH": path})
    )
    assert found["estimates"]["layer"]["mean"] == pytest.approx(
        integrate.quad(law.sf, 5e3, 15e3)[0], 0.12
    )


@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        ({"data": [2.5] * 3}, "/data", "one value"),
        ({"data": [2.5] * 3, "candidates": ["normal", "gamma"]}, "/data", "one value"),
        ({"data": [1, {}, 3]}, "/data/1", "must be a number"),
        ({"data": [1, "x", 3]}, "/data/1", "not a number"),
        ({"data": {"a": [1, 2], "b": [1]}}, "/data/b", "has 1 entries"),
        ({"data": LIVES, "column": "hour"}, "/column", "Hours"),
        ({"data": LIVES, "candidates": ["gamma"]}, "/column", "is required"),
        ({"censored": [1, 0]}, "/censored", "has 2 entries"),
        ({"censored": [0, 0, 2, 1]}, "/censored", "entry 2"),
        ({"censored": True}, "/data", "every value is censored"),
        ({"censored": [0] * 4, "observed": [1] * 4}, "/observed", "not both"),
        ({"upper": 2}, "/upper", "entry 1"),
        ({"truncated_below": 2}, "/truncated_below", "entry 0"),
        ({"weights": [1, 1, -1, 1]}, "/weights", "entry 2"),
        ({"candidates": ["normal", "poisson"]}, "/candidates/1", "cannot be ranked together"),
        ({"candidates": ["stable"]}, "/candidates/0", "cannot be fitted"),
        ({"candidates": ["gauss"]}, "/candidates/0", "normal"),
        ({"candidates": ["binomial"]}, "/candidates/0/trials", "never fitted"),
        ({"candidates": [spec("normal", sd=-1)]}, "/candidates/0/sd", "greater than 0"),
        (
            {"candidates": [spec("truncated", of="normal", low=3, high=1)]},
            "/candidates/0/high",
            "at least",
        ),
        ({"process": "heston"}, "/process/type", "these can"),
        ({"process": spec("brownian", steps=-1)}, "/process/steps", "at least"),
        ({"process": "brownian", "times": [0, 1, 1, 2]}, "/times", "entry 2"),
        ({"process": "poisson", "window": [2, 9]}, "/window", "every event"),
        ({"step": 2}, "/step", "applies to a process"),
    ],
)
def test_a_bad_request_is_refused(http, body, pointer, words):
    reply = http.post("/v1/fit", json={"data": X, **body})
    assert reply.status_code == 422
    assert reply.json()["errors"][0]["pointer"] == pointer
    assert words in reply.json()["errors"][0]["detail"]


def test_a_fit_counts_against_the_limits():
    x = np.random.default_rng(1).normal(size=500)
    for limits, fields in [
        ({"max_cells": 499}, {}),
        ({"max_draws": 10**6}, {}),
        ({"max_draws": 10**8}, {"test": True}),
    ]:
        with pytest.raises(variates.LimitError, match=next(iter(limits))):
            variates.fit(x, ["student_t"], limits=variates.Limits(**limits), **fields)


def test_a_fit_stops_when_its_meter_says_so():
    from variates.core.limits import DEFAULT_LIMITS
    from variates.studies.fitting.study import Fitting
    from variates.studies.runners import OnCores

    class Gone(Exception):
        pass

    class Leaving(meter.Meter):
        calls = 0

        def charge(self, cost):
            self.calls += 1
            if self.calls >= 50:
                raise Gone

    study = Fitting.read({"data": X, "test": True}, DEFAULT_LIMITS)
    with meter.reporting_to(leaving := Leaving()), pytest.raises(Gone):
        list(study.rounds(OnCores(study, leaving)))
    assert leaving.calls == 50
