"""CSV, Arrow and npy, read by pandas, pyarrow and NumPy, hold what the JSON does."""

import io
import json
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tests.harness import spec

LABELS = spec("categorical", values=["plain", 'a "b", c', "two\nlines", "Zürich", "007", ""])
RISK = spec(
    "insurance_risk", reserve=1, premium_rate=1, rate=1, claim=spec("exponential"), horizon=2
)
PLANE = spec("brownian", dimension=2, steps=3)
NUMERIC = [
    {"distribution": spec("cauchy"), "count": 150_000},
    {"distribution": spec("discrete_uniform", low=-(2**53), high=2**53), "offset": 10**15},
    {"distribution": spec("dirichlet", alpha=[1, 2, 3])},
    {"distribution": spec("normal"), "count": 0},
    {"process": PLANE, "fields": ["x"], "count": 9000},
    {"process": spec("random_walk", steps=70_000), "fields": ["t"], "count": 2},
    {"process": RISK, "fields": ["ruined"]},
]
OTHERS = [
    {"distribution": LABELS},
    {"distribution": spec("permutation", values=["a,", "b", "c"])},
    {"process": PLANE},
    {"process": RISK, "count": 12_000},
    {"process": RISK, "fields": ["ruin_time"]},
    {"process": spec("poisson", rate=1, horizon=1, marks=LABELS)},
    {"process": spec("poisson", rate=0, horizon=1, marks=LABELS), "fields": ["mark"]},
]


def fetch(http, body, output):
    route = "paths" if "process" in body else "variates"
    return http.post(f"/v1/{route}?format={output}", json={"count": 50, "seed": 1, **body})


def records(http, body):
    whole = fetch(http, body, "json").json()
    values = enumerate(whole.get("values", ()), whole["meta"]["offset"])
    return whole.get("paths") or [{"index": i, "value": v} for i, v in values], whole["meta"]


def rows_of(record, series):
    for point in range(len(record[series[0]])) if series else [None]:
        row = {}
        for name, whole in record.items():
            value = whole[point] if name in series else whole
            row |= (
                {f"{name}_{i}": v for i, v in enumerate(value)}
                if isinstance(value, list)
                else {name: value}
            )
        yield row


@pytest.mark.parametrize("body", NUMERIC + OTHERS)
def test_csv(http, body):
    expected = records(http, body)[0]
    series = [n for n, v in expected[0].items() if isinstance(v, list)] if "process" in body else []
    rows = [row for record in expected for row in rows_of(record, series)]
    text = {
        name: str for name, value in (rows[0] if rows else {}).items() if isinstance(value, str)
    }
    options = {
        "dtype": text,
        "keep_default_na": False,
        "na_values": {"ruin_time": "", "deficit": ""},
    }
    table = pd.read_csv(io.BytesIO(fetch(http, body, "csv").content), **options)
    assert table.astype(object).where(table.notna(), None).to_dict("records") == rows


@pytest.mark.parametrize("body", NUMERIC + OTHERS)
def test_arrow(http, body):
    table = pa.ipc.open_stream(fetch(http, body, "arrow").content).read_all()
    table.validate(full=True)
    meta = json.loads(table.schema.metadata[b"meta"])
    rows = [{"index": i, **row} for i, row in enumerate(table.to_pylist(), meta["offset"])]
    assert (rows, meta) == records(http, body)


@pytest.mark.parametrize("body", NUMERIC)
def test_npy(http, body):
    (name,) = body.get("fields", ["value"])
    expected = np.array([record[name] for record in records(http, body)[0]])
    np.testing.assert_array_equal(
        np.load(io.BytesIO(fetch(http, body, "npy").content)), expected, strict=True
    )


@pytest.mark.parametrize("body", OTHERS)
def test_what_npy_cannot_hold_is_sent_to_arrow(http, body):
    reply = fetch(http, body, "npy")
    assert reply.status_code == 422
    assert "arrow" in reply.json()["detail"]


@pytest.mark.parametrize("label", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "\uff1d1"])
def test_a_spreadsheet_would_not_run_a_label(http, label):
    body = {"distribution": spec("categorical", values=[label]), "count": 1}
    assert pd.read_csv(io.BytesIO(fetch(http, body, "csv").content))["value"][0] == f"'{label}"


@pytest.mark.parametrize("width", [100, 450, 500, 1000])
def test_a_header_that_numpy_would_refuse_comes_with_the_remedy(http, width):
    body = {"distribution": spec("record", variables={f"v{i:04}": i for i in range(width)})}
    reply = fetch(http, body, "npy")
    advice = re.search(r"max_header_size=(\d+)", reply.headers.get("variates-warnings", ""))
    if advice:
        with pytest.raises(ValueError, match="max_header_size"):
            np.load(io.BytesIO(reply.content))
    options = {"max_header_size": int(advice[1])} if advice else {}
    assert np.load(io.BytesIO(reply.content), **options)[0].tolist() == tuple(range(width))
