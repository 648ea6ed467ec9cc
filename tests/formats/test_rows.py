"""A record's rows, with every kind of column, are the same in every format and client."""

import asyncio
import csv
import io
import json

import numpy as np
import pyarrow as pa
import pytest

import variates
from tests.harness import spec
from variates.cli.main import main

NUMERIC = {"größe": spec("normal"), "p": spec("dirichlet", alpha=[1, 2]), "n": "floor(9 * p[0])"}
VARIABLES = {
    **NUMERIC,
    "kind": spec("categorical", values=['a,"b"', "c"]),
    "cards": spec("permutation", values=["x", "y"]),
    "real": "where(n > 3, größe, null)",
    "whole": "where(n > 3, n, null)",
    "label": "where(n > 3, kind, null)",
    "vector": "where(n > 3, floor(9 * p), null)",
}
MODEL = spec("record", variables=VARIABLES)
MARKED = spec("poisson", rate=3, horizon=1, marks=MODEL)
CHOICES = [{"count": 40, "offset": 5}, {"items": ["k", 3, "k"]}, {"count": 0}]


def plain(value):
    return value.tolist() if isinstance(value, np.ndarray) else value


def expected_rows(table):
    return [{name: plain(value) for name, value in row.items()} for row in table]


def download(http, output, body, route="variates"):
    return http.post(f"/v1/{route}?format={output}", json={"seed": 1, **body}).raise_for_status()


@pytest.mark.parametrize("choice", CHOICES)
def test_every_format_holds_the_rows(http, choice):
    rows = expected_rows(variates.sample(MODEL, seed=1, **choice))
    body = {"distribution": MODEL, **choice}
    assert download(http, "json", body).json()["values"] == rows
    assert list(map(json.loads, download(http, "ndjson", body).text.splitlines())) == rows
    assert pa.ipc.open_stream(download(http, "arrow", body).content).read_all().to_pylist() == rows
    lines = list(csv.DictReader(io.StringIO(download(http, "csv", body).text)))
    for line, row in zip(lines, rows, strict=True):
        assert (line["kind"], line["cards_1"], float(line["p_1"])) == (
            row["kind"],
            row["cards"][1],
            row["p"][1],
        )
        assert line["label"] == (row["label"] or "")
        assert line["whole"] == ("" if row["whole"] is None else str(row["n"]))
        assert (line["vector_0"] == line["vector_1"] == "") == (row["vector"] is None)
    array = np.load(io.BytesIO(download(http, "npy", {**body, "fields": list(NUMERIC)}).content))
    assert {name: array[name].tolist() for name in array.dtype.names} == {
        name: [row[name] for row in rows] for name in NUMERIC
    }


def test_nullable_integers_are_written_as_integers(http):
    model = spec("formula", variables={"k": 7}, value="where(index % 2, k, null)")
    assert download(http, "json", {"distribution": model, "count": 2}).text.endswith("[null,7]}")


def test_rows_as_marks_are_the_same_in_json_and_arrow(http):
    body = {"process": MARKED, "count": 20}
    paths = download(http, "json", body, "paths").json()["paths"]
    assert (
        pa.ipc.open_stream(download(http, "arrow", body, "paths").content).read_all().to_pylist()
        == paths
    )
    assert any(None in path["vector"] for path in paths)


@pytest.mark.parametrize("choice", CHOICES)
def test_the_clients_give_the_librarys_table(http, choice):
    async def asynchronously():
        async with variates.AsyncClient(str(http.base_url)) as client:
            return await client.sample(MODEL, seed=1, **choice)

    expected = variates.sample(MODEL, seed=1, **choice)
    with variates.Client(str(http.base_url)) as client:
        tables = client.sample(MODEL, seed=1, **choice), asyncio.run(asynchronously())
    for table in tables:
        assert isinstance(table, variates.Table)
        assert table.fields == expected.fields
        for name in expected.fields:
            np.testing.assert_array_equal(table[name], expected[name], strict=True)


def test_the_command_line_takes_keys_and_fields(capfd):
    main(
        [
            "sample",
            json.dumps(MODEL),
            "-s",
            "1",
            "--item",
            "k",
            "--item",
            "3",
            "--fields",
            "n",
            "-f",
            "ndjson",
        ]
    )
    expected = variates.sample(MODEL, seed=1, items=["k", 3], fields=["n"])[:]
    assert list(map(json.loads, capfd.readouterr().out.splitlines())) == expected


@pytest.mark.parametrize(
    ("output", "body", "pointer"),
    [
        ("npy", {"distribution": MODEL}, "/fields"),
        ("csv", {"distribution": spec("record", variables={**NUMERIC, "p_0": 1})}, "/fields"),
        ("json", {"distribution": spec("normal"), "fields": ["x"]}, "/fields"),
        ("json", {"distribution": MODEL, "items": [1], "count": 1}, "/count"),
        ("json", {"distribution": MODEL, "items": [1, -1]}, "/items/1"),
    ],
)
def test_what_cannot_be_sent_is_refused(http, output, body, pointer):
    reply = http.post(f"/v1/variates?format={output}", json=body)
    assert (reply.status_code, reply.json()["errors"][0]["pointer"]) == (422, pointer)
