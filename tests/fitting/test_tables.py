"""Rows that are drawn from a fitted table are like the table's."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import variates

N = 3000


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(1)
    z = rng.multivariate_normal(np.zeros(3), 0.4 * np.eye(3) + 0.6, N)
    trade = rng.random(N) < 0.3
    return pd.DataFrame(
        {
            "id": [f"c{i}" for i in range(N)],
            "segment": np.where(rng.random(N) < 0.05, None, np.where(trade, "trade", "NA")),
            "channel": np.where(rng.random(N) < 0.2 + 0.6 * trade, "phone", "web"),
            "Spend (€)": np.where(rng.random(N) < 0.1, np.nan, np.exp(z[:, 0] + 2 * trade)),
            "orders": stats.poisson(1.5).ppf(stats.norm.cdf(z[:, 1])).astype(int),
            "index": np.round(1e4 * np.exp(0.5 * z[:, 2])),
            "wait": np.abs(rng.normal(rng.choice([0, 6, 12], N))),
            "unit": 2.5,
        }
    )


@pytest.fixture(scope="module")
def reply(table):
    with pytest.warns(variates.SpecWarning):
        return variates.fit(table)


@pytest.fixture(scope="module")
def drawn(reply):
    rows = variates.sample(reply["spec"], 30_000, seed=1)
    assert not rows.meta["warnings"]
    return rows.to_pandas()[list(reply["columns"])].rename(
        columns={"Spend": "Spend (€)", "index_": "index"}
    )


def test_ids_and_bad_names_are_reported(reply):
    assert list(reply["columns"]) == [
        "segment",
        "channel",
        "Spend",
        "orders",
        "index_",
        "wait",
        "unit",
    ]
    assert reply["columns"]["orders"][0]["spec"]["type"] == "poisson"
    for words in ("'id' is left out", "is called Spend", "is called index_", "wait: no family"):
        assert words in " ".join(reply["meta"]["warnings"])


@pytest.mark.parametrize("name", ["Spend (€)", "orders", "index", "wait", "unit"])
def test_a_column_keeps_its_law_its_sign_and_its_nulls(table, drawn, name):
    ours, theirs = drawn[name].astype(float), table[name].astype(float)
    assert stats.ks_2samp(ours.dropna(), theirs.dropna()).statistic < 0.03
    assert ours.min() >= 0
    assert ours.isna().mean() == pytest.approx(theirs.isna().mean(), abs=0.01)
    assert (drawn[name].dtype.kind == "i") == (name in ("orders", "index"))


def test_dependence_is_kept(table, drawn):
    numbers = ["Spend (€)", "orders", "index", "wait"]
    for segment in ("trade", "NA"):
        ours, theirs = (each[each["segment"] == segment] for each in (drawn, table))
        assert len(ours) / len(drawn) == pytest.approx(len(theirs) / N, abs=0.015)
        assert ours["Spend (€)"].median() == pytest.approx(theirs["Spend (€)"].median(), 0.12)
        assert (ours["channel"] == "web").mean() == pytest.approx(
            (theirs["channel"] == "web").mean(), abs=0.03
        )
        ranks = (each[numbers].astype(float).corr("spearman").to_numpy() for each in (ours, theirs))
        assert np.abs(np.subtract(*ranks)).max() < 0.09


def test_extremes_that_come_together_get_students_copula():
    x = stats.multivariate_t(shape=[[1, 0.5], [0.5, 1]], df=3).rvs(N, random_state=1)
    (copula,) = variates.fit(x)["spec"]["dependence"]
    assert (copula["type"], copula["df"]) == ("student_t", pytest.approx(3, abs=1))
    assert copula["correlation"][0][1] == pytest.approx(0.5, abs=0.06)


def test_dependence_that_is_lost_gets_a_warning():
    rng = np.random.default_rng(1)
    a, b, x = rng.integers(0, 2, 600), rng.integers(0, 2, 600), rng.normal(size=600)
    table = {"a": np.where(a, "p", "q"), "b": np.where(b, "r", "s"), "x": x}
    table |= {"y": 3 * a + b + rng.normal(size=600), "bowl": x * x + rng.normal(0, 0.3, 600)}
    warnings = " ".join(variates.fit(table)["meta"]["warnings"])
    assert "y depends on b as well as on a" in warnings
    assert "x and bowl do not simply rise" in warnings


def test_dates_stay_dates_and_keep_their_dependence():
    rng = np.random.default_rng(1)
    days = rng.integers(0, 700, 400)
    joined = np.datetime64("2023-01-01") + days
    seen = joined + rng.integers(0, 10**7, 400).astype("timedelta64[s]")
    table = pd.DataFrame(
        {"joined": joined.astype(str), "seen": seen, "spend": days + rng.gamma(2, 50, 400)}
    )
    table.loc[::10, "joined"] = ""
    rows = variates.sample(variates.fit(table.to_csv(index=False))["spec"], 5000, seed=1)
    drawn = rows["joined"]
    assert (drawn.dtype, rows["seen"].dtype) == ("datetime64[D]", "datetime64[ms]")
    assert np.isnat(drawn).mean() == pytest.approx(0.1, abs=0.025)
    assert joined.min() <= np.nanmin(drawn) < np.nanmax(drawn) <= joined.max()
    assert stats.spearmanr(rows["seen"].astype(float), rows["spend"]).statistic > 0.8
