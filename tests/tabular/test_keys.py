"""Unique numbers, uuids, and keys between tables."""

import csv
import io
import sqlite3
from datetime import datetime, timedelta
from uuid import RFC_4122, UUID

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.pages import blocks

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

SAMPLINGS = ["independent", "antithetic", "sobol", "latin_hypercube"]


def record(**variables):
    return spec("record", variables=variables)


@pytest.mark.parametrize("size", [1, 2, 3, 255, 256, 257, 70_001])
def test_unique_is_a_permutation(size):
    drawn = variates.sample(spec("unique", low=-1, high=size - 2), size, seed=1)
    assert np.array_equal(np.sort(drawn), np.arange(-1, size - 1))


def test_each_permutation_is_as_likely_as_another():
    law = spec("unique", low=0, high=3)
    drawn = [variates.sample(law, 4, seed=seed) for seed in range(2400)]
    counts = np.unique(drawn, axis=0, return_counts=True)[1]
    assert len(counts) == 24
    assert stats.chisquare(counts).pvalue > 1e-7


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_keys_are_the_same_under_any_sampling_and_condition(sampling):
    keys = {"n": spec("unique", low=0, high=63), "id": spec("uuid")}
    model = {**record(**keys, z=spec("normal")), "condition": "z > 1"}
    plain = variates.sample(record(**keys), 64, seed=1)
    drawn = variates.sample(model, 64, seed=1, sampling=sampling)
    assert np.array_equal(drawn["n"], plain["n"])
    assert len(set(drawn["id"])) == 64


@pytest.mark.parametrize(
    ("model", "offset"),
    [
        (spec("unique", low=1, high=10), 9),
        (record(y=spec("unique", low=1, high=10)), 10**6),
        (spec("repeat", of=spec("unique", low=1, high=10), n=2), 0),
        (spec("sum", of=spec("unique", low=1, high=10), n=2), 0),
        (record(p=spec("poisson", rate=1, horizon=1, marks=spec("unique", low=1, high=9))), 0),
    ],
)
def test_a_number_that_would_repeat_is_refused(model, offset):
    with pytest.raises(variates.SpecError, match="unique"):
        variates.sample(model, 2, seed=1, offset=offset)


ID = spec("unique", low=0, high=9)


@pytest.mark.parametrize(
    "model",
    [
        spec("truncated", of=ID, low=5),
        spec("truncated", of=spec("affine", of=ID, scale=2), low=5),
        {**record(u=ID), "condition": "u > 4"},
        {**record(u=ID, v="2 * u", x=spec("normal")), "condition": "x > 0 and v > 4"},
    ],
)
def test_nothing_can_choose_a_unique_number(model):
    with pytest.raises(variates.SpecError, match="unique has one number for each item"):
        variates.describe(model)


def test_a_condition_may_compare_others_with_a_unique_number():
    model = record(u=ID, friend=spec("discrete_uniform", low=0, high=1))
    rows = variates.sample({**model, "condition": "friend != u"}, 10, seed=1)
    assert sorted(rows["u"]) == list(range(10))
    assert (rows["u"] != rows["friend"]).all()


def test_a_uuid_has_122_fair_bits():
    ids = [UUID(text) for text in variates.sample(spec("uuid"), 20_000, seed=1)]
    assert {(each.version, each.variant) for each in ids} == {(4, RFC_4122)}
    bits = np.unpackbits(np.frombuffer(b"".join(each.bytes for each in ids), np.uint8))
    signs = 2.0 * np.delete(bits.reshape(-1, 128), [48, 49, 50, 51, 64, 65], axis=1) - 1
    assert np.abs(signs.T @ signs / len(ids) - np.eye(122)).max() < 6.6 / len(ids) ** 0.5


def test_version_7_starts_with_its_time():
    at = spec("datetime", low="1970-01-01", high="9999-01-01", precision="millisecond")
    for row in variates.sample(record(at=at, id=spec("uuid", version=7, time="at")), 200, seed=1):
        assert (UUID(row["id"]).version, UUID(row["id"]).int >> 80) == (
            7,
            (row["at"] - datetime(1970, 1, 1)) // timedelta(milliseconds=1),
        )


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_a_row_is_the_other_tables_item(sampling):
    other = record(id=spec("uuid"), spend=spec("gamma", shape=2), twice="2 * index")
    key = spec("discrete_uniform", low=10**12, high=10**12 + 49)
    model = record(k=key, spend=1, it=spec("row", of=other, at="k", stream="c"))
    table = list(variates.sample(other, 50, seed=1, stream="c", offset=10**12))
    for row in variates.sample(model, 64, seed=1, stream="o", sampling=sampling):
        assert {"index": row["k"], **row["it"]} == table[row["k"] - 10**12]


def test_the_cookbooks_tables_load_with_their_keys_enforced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(*blocks("docs/cookbook.md", "python", "A shop"), {})
    shop = sqlite3.connect("shop.db")

    def one(query):
        return shop.execute(query).fetchone()[0]

    assert (one("select count(*) from customers"), one("select count(*) from orders")) == (
        1000,
        5000,
    )
    assert one("select count(distinct order_id) from lines") == 5000
    joined = "from orders join customers on customers.id = customer_id"
    assert one(f"select count(*) {joined} where placed >= joined") == 5000
    summed = "(select sum(quantity * price) from lines where order_id = orders.id)"
    assert one(f"select max(abs(total - {summed})) from orders") < 1e-9
    shop.execute("pragma foreign_keys = on")
    with pytest.raises(sqlite3.IntegrityError):
        shop.execute("delete from customers")
    shop.close()


def test_text_stays_text_in_csv(http):
    model = record(f=spec("pattern", regex=r'=\d,"'), n=spec("text", template="{index:03}"))
    reply = http.post("/v1/variates?format=csv", json={"distribution": model, "seed": 1})
    _, (_, formula, number) = csv.reader(io.StringIO(reply.text))
    assert (formula[:2], formula[3:], number) == ("'=", ',"', "000")
