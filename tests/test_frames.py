"""Rows and paths in pandas, pyarrow, Polars and DuckDB, against the service's own JSON."""

import gc
import io
import json
import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import variates
from tests.harness import spec

TIERS = ["gold", "Zürich", "", "never"]
CUSTOMERS = spec(
    "record",
    variables={
        "spend": spec("lognormal"),
        "tier": spec("categorical", values=TIERS, weights=[1, 1, 1, 0]),
        "visits": spec("poisson", mean=3),
        "shares": spec("dirichlet", alpha=[1, 2]),
        **{
            name: spec("switch", on="visits > 2", cases={"true": law, "false": None})
            for name, law in {
                "returns": spec("poisson", mean=1),
                "refund": spec("normal"),
                "reason": spec("categorical", values=["late", "broken"]),
                "basket": spec("multinomial", trials=3, probabilities=[0.5, 0.5]),
                "route": spec("permutation", values=["a", "b", "c"]),
            }.items()
        },
    },
)
CHAIN = spec("markov_chain", states=["dry", "wet"], transition_matrix=[[0.5, 0.5]] * 2, steps=3)
ARRIVALS = spec("poisson", rate=1, horizon=1)
CASES = {
    "a record": (CUSTOMERS, {"count": 40, "offset": 10**15}),
    "no rows": (CUSTOMERS, {"count": 0}),
    "rows by key": (CUSTOMERS, {"items": ["c-1042", 7, 7], "fields": ["tier", "returns"]}),
    "only the index": (CUSTOMERS, {"count": 2, "fields": ["index"]}),
    "a grid": (spec("brownian", steps=3), {"count": 3}),
    "a grid of vectors": (spec("brownian", steps=2, dimension=2), {"items": [5, "a"]}),
    "no paths": (spec("brownian", steps=2, dimension=2), {"count": 0}),
    "states": (CHAIN, {"count": 4}),
    "ragged, and some empty": (ARRIVALS, {"count": 30}),
    "all empty": ({**ARRIVALS, "rate": 1e-9}, {"count": 3}),
    "no ragged paths": (ARRIVALS, {"count": 0}),
    "outcomes only": (ARRIVALS, {"count": 30, "fields": ["count"]}),
}
READERS = {
    "pyarrow": lambda result: pa.table(result).to_pylist(),
    "polars": lambda result: pl.DataFrame(result).to_dicts(),
    "duckdb": lambda result: duckdb.sql("from result").to_arrow_table().to_pylist(),
}


@pytest.fixture(params=["library", "client"])
def source(request, http):
    with variates.Client(str(http.base_url), trust_env=False) as client:
        yield client if request.param == "client" else variates


def drawn_and_expected(source, http, case):
    model, options = CASES[case]
    if model["type"] == "record":
        reply = http.post("/v1/variates", json={"distribution": model, "seed": 1, **options})
        return source.sample(model, seed=1, **options), reply.json()["values"]
    rows = []
    for path in http.post("/v1/paths", json={"process": model, "seed": 1, **options}).json()[
        "paths"
    ]:
        series = {name: value for name, value in path.items() if isinstance(value, list)}
        points = zip(*series.values(), strict=True) if series else [()]
        rows += [path | dict(zip(series, point, strict=True)) for point in points]
    return source.simulate(model, seed=1, **options), rows


@pytest.mark.parametrize("case", CASES)
def test_arrow_readers_get_the_values_and_their_types(source, http, case):
    result, rows = drawn_and_expected(source, http, case)
    pa.table(result).validate(full=True)
    assert pa.table(result).column_names == list(result.fields)
    for name, read in READERS.items():
        assert repr(read(result)) == repr(rows), name


@pytest.mark.parametrize("case", CASES)
def test_pandas_gets_a_column_for_each_component(source, http, case):
    result, rows = drawn_and_expected(source, http, case)
    frame = result.to_pandas()
    assert len(frame) == len(rows)
    for column in frame:
        name, _, part = (column, "", "") if column in result.fields else column.rpartition("_")
        expected = [row[name][int(part)] if part and row[name] else row[name] for row in rows]
        assert [None if pd.isna(x) else x for x in frame[column]] == expected


def test_types_do_not_depend_on_what_was_drawn(source):
    for count in (0, 1, 200_000):
        table = source.sample(CUSTOMERS, count, seed=1)
        frame, arrow = table.to_pandas(), pa.table(table)
        assert list(frame["tier"].cat.categories) == TIERS
        kinds = [str(frame[name].dtype) for name in ("visits", "returns", "basket_1", "route_2")]
        assert kinds == ["int64", "Int64", "Int64", "category"]
        assert arrow.schema.field("tier").type == pa.dictionary(pa.int32(), pa.string())
        assert arrow.schema.field("basket").type == pa.list_(pa.int64(), 2)
        assert json.loads(arrow.schema.metadata[b"meta"]) == table.meta
        assert pl.DataFrame(table).schema["reason"] == pl.Categorical


def test_numbers_among_labels_stay_distinct(source):
    mixed = spec("record", variables={"m": spec("categorical", values=["1", 1, 2.5])})
    table = source.sample(mixed, 50, seed=1)
    with pytest.warns(variates.SpecWarning, match="m mixes.*labels_as_text=True"):
        assert table.to_pandas()["m"].tolist() == table["m"].tolist()
    assert set(pa.table(table)["m"].to_pylist()) == {"1", "1 ", "2.5"}


@pytest.mark.filterwarnings("error")
def test_mixed_labels_reach_parquet_as_text():
    mixed = spec("record", variables={"m": spec("categorical", values=[0, 1, "2+"])})
    table = variates.sample(mixed, 50, seed=1)
    stored = table.to_pandas(labels_as_text=True).to_parquet()
    assert pd.read_parquet(io.BytesIO(stored))["m"].tolist() == list(map(str, table["m"]))
    assert table.to_pandas(labels_as_text=False)["m"].tolist() == table["m"].tolist()
    variates.sample(CUSTOMERS, 5, seed=1).to_pandas().to_parquet()


@pytest.mark.parametrize("case", ["a record", "rows by key", "a grid of vectors"])
def test_an_export_does_not_follow_later_changes(http, case):
    result, rows = drawn_and_expected(variates, http, case)
    arrow = pa.table(result)
    for column in (result[name] for name in result.fields):
        if column.flags.writeable:
            column[...] = 0
    assert arrow.to_pylist() == rows


def test_an_export_outlives_its_result_and_a_frame_is_a_copy():
    table = variates.sample(CUSTOMERS, 1000, seed=1)
    spend, tiers, frame = table["spend"].tolist(), table["tier"].tolist(), table.to_pandas()
    frame.loc[0, "spend"] = -1
    arrow = pa.table(table)
    del table
    gc.collect()
    assert (arrow["spend"].to_pylist(), arrow["tier"].to_pylist()) == (spend, tiers)


def test_paths_that_a_program_made_itself():
    x = np.array([["a", "b"], ["b", None]], object)
    paths = variates.Paths({"seed": 1, "offset": 4, "count": 2}, {"x": x, "n": np.array([1, 2])})
    expected = {"index": [4, 4, 5, 5], "x": ["a", "b", "b", None], "n": [1, 1, 2, 2]}
    assert pa.table(paths).to_pydict() == expected


def test_a_clash_of_columns_is_refused():
    clash = spec("record", variables={"v": spec("dirichlet", alpha=[1, 1]), "v_0": 1})
    with pytest.raises(ValueError, match="v_0"):
        variates.sample(clash).to_pandas()


def test_neither_numba_nor_pyarrow_is_needed(http):
    code = f"""
import sys, variates
sys.modules["pyarrow"] = None
paths = variates.Client("{http.base_url}", trust_env=False).simulate({CHAIN})
paths.__arrow_c_stream__(), repr(paths)
assert "pandas" not in sys.modules
assert len(paths.to_pandas()) == 4 and "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
