"""Vectors, child rows, paths, moments and texts are the same in every format and library."""

import csv
import io
import json
from datetime import UTC, date, datetime

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import variates
from tests.harness import spec
from variates.cli.main import main

DAY = spec("date", low="1960-01-01", high="2030-01-01")
KIND = spec("categorical", values=["a,", "é"])
CHILD = spec(
    "record",
    variables={
        "kind": KIND,
        "due": "day + k",
        "code": spec("pattern", regex="[a-c]{1,12}"),
        "pair": "[k, n]",
        "odd": "where(k % 2 == 1, k, null)",
    },
)
VARIABLES = {
    "n": spec("poisson", mean=1.5),
    "maybe": "where(n == 2, null, n)",
    "day": DAY,
    "at": spec("datetime", low="day", high="day + 1"),
    "id": spec("uuid"),
    "claims": spec("repeat", of=spec("exponential"), n="maybe"),
    "lines": spec("repeat", of=CHILD, n="n", counter="k"),
    "walk": spec("brownian", steps=2, dimension=2),
    "calls": spec("poisson", rate="n", horizon=1, marks=KIND),
    "other": spec("row", of=spec("record", variables={"joined": DAY}), at="maybe", stream="c"),
}
MODEL = spec("record", variables=VARIABLES)


def fetch(http, output, count=60, **more):
    body = {"distribution": MODEL, "count": count, "seed": 1, **more}
    return http.post(f"/v1/variates?format={output}", json=body)


def as_in_json(value):
    if isinstance(value, dict):
        return {key: as_in_json(each) for key, each in value.items()}
    if isinstance(value, list | np.ndarray):
        return [as_in_json(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, datetime):
        return (value.astimezone(UTC) if value.tzinfo else value).strftime("%Y-%m-%dT%H:%M:%SZ")
    return value.isoformat() if isinstance(value, date) else None if value != value else value


@pytest.fixture(scope="module")
def rows(http):
    return fetch(http, "json").json()["values"]


@pytest.mark.parametrize("count", [0, 1, 60])
def test_every_way_to_ask_gives_the_same_rows(http, rows, count):
    table = variates.sample(MODEL, count, seed=1)
    with variates.Client(str(http.base_url), trust_env=False) as client:
        remote = client.sample(MODEL, count, seed=1)
    for found in (
        list(map(json.loads, fetch(http, "ndjson", count).text.splitlines())),
        pa.ipc.open_stream(fetch(http, "arrow", count).content).read_all().to_pylist(),
        pa.table(table).to_pylist(),
        pl.DataFrame(remote).to_dicts(),
        list(table),
        list(remote),
        table.to_pandas().reset_index().astype(object).to_dict("records"),
    ):
        assert len(found) == count
        names = VARIABLES if found and not isinstance(found[0]["day"], pd.Timestamp) else ["lines"]
        for ours, theirs in zip(found, rows, strict=False):
            assert [as_in_json(ours[name]) for name in names] == [theirs[name] for name in names]


def test_rows_are_the_same_in_any_block(http):
    far = fetch(http, "json", 30_000, offset=0).json()["values"][-3:]
    assert fetch(http, "json", 3, offset=29_997).json()["values"] == far


def test_data_frames_know_dates_and_moments(http):
    table = variates.sample(MODEL, 5, seed=1, fields=["day", "at"])
    sent = pa.ipc.open_stream(fetch(http, "arrow", fields=["day", "at"]).content).read_all()
    for frame in (table, sent):
        assert dict(pl.DataFrame(frame).schema) == {
            "index": pl.Int64,
            "day": pl.Date,
            "at": pl.Datetime("ms", "UTC"),
        }
        types = duckdb.sql('select typeof(day), typeof("at") from frame').fetchall()[0]
        assert types == ("DATE", "TIMESTAMP WITH TIME ZONE")
    assert [table.to_pandas()[name].dtype.kind for name in ("day", "at")] == ["M", "M"]
    assert sent.to_pandas(date_as_object=False)["day"].dtype.kind == "M"
    stored = np.load(io.BytesIO(fetch(http, "npy", 5, fields=["day", "at"]).content))
    for name in ("day", "at"):
        np.testing.assert_array_equal(stored[name], table[name], strict=True)


def flattened(rows, name):
    for row in rows:
        parent, held = {"index": row["index"], "id": row["id"]}, row[name] or []
        if isinstance(held, dict):
            points = range(len(held["t"]))
            held = [
                {k: v[i] if isinstance(v, list) else v for k, v in held.items()} for i in points
            ]
        for each in held:
            is_a_row = isinstance(each, dict)
            yield parent | (
                {f"{name}.{k}": v for k, v in each.items()} if is_a_row else {name: each}
            )


@pytest.mark.parametrize("name", ["claims", "lines", "walk", "calls"])
def test_unnest_gives_a_row_for_each_component(http, rows, name, capsysbinary):
    asked, expected = {"fields": ["id", name], "unnest": name}, list(flattened(rows, name))
    assert fetch(http, "json", **asked).json()["values"] == expected
    arrow = pa.ipc.open_stream(fetch(http, "arrow", **asked).content).read_all()
    assert as_in_json(arrow.to_pylist()) == expected
    assert as_in_json(list(variates.sample(MODEL, 60, seed=1, **asked))) == expected
    text = fetch(http, "csv", **asked).text
    for line, row in zip(list(csv.reader(io.StringIO(text)))[1:], expected, strict=True):
        cells = [x for each in row.values() for x in (each if isinstance(each, list) else [each])]
        assert [
            type(x)(cell) if cell else None for x, cell in zip(cells, line, strict=True)
        ] == cells
    options = ["--count", "60", "--seed", "1", "--fields", f"id,{name}", "--unnest", name]
    main(["sample", json.dumps(MODEL), *options, "--format", "csv"])
    assert capsysbinary.readouterr().out.decode() == text


def test_a_field_of_a_path_is_a_column(http, rows):
    found = fetch(http, "json", fields=["calls.count"]).json()["values"]
    assert found == [{"index": row["index"], "calls.count": row["calls"]["count"]} for row in rows]


@pytest.mark.parametrize("output", ["csv", "npy"])
def test_a_flat_format_names_the_remedies(http, output):
    detail = fetch(http, output, fields=["claims"]).json()["detail"]
    assert all(remedy in detail for remedy in ("fields", "unnest"))
