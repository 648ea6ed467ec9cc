"""Dates and moments, against Python's `datetime`."""

from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

import variates
from tests.harness import spec
from variates.spelling.moments import iso_bytes

DAYS = date.max.toordinal()


def record(**variables):
    return spec("record", variables=variables)


def sent(http, count=1, **variables):
    body = {"distribution": record(**variables), "count": count, "seed": 1}
    return http.post("/v1/variates", json=body).raise_for_status().json()["values"]


def test_the_calendar_is_pythons_on_every_day():
    days = list(map(date.fromordinal, range(1, DAYS + 1)))
    parts = {name: f"{name}(d)" for name in ("year", "month", "day", "weekday")}
    table = variates.sample(record(d="date('0001-01-01') + index", **parts), DAYS, seed=1)
    for name in ("year", "month", "day"):
        assert table[name].tolist() == [getattr(each, name) for each in days]
    assert table["weekday"].tolist() == list(map(date.isoweekday, days))
    written = iso_bytes(table["d"].astype(np.int64).astype(float), "date").tobytes().decode()
    assert written == "".join(map(date.isoformat, days))


@pytest.mark.parametrize(
    ("precision", "timespec"), [("second", "seconds"), ("millisecond", "milliseconds")]
)
def test_a_moment_is_written_and_parted_as_python_does(http, precision, timespec):
    ever = spec("datetime", low="0001-01-01", high="9999-12-31 23:59:59", precision=precision)
    parts = {name: f"{name}(m)" for name in ("year", "month", "day", "hour", "minute", "second")}
    drawn = variates.sample(record(m=ever), 3000, seed=1)["m"].tolist()
    for row, moment in zip(sent(http, 3000, m=ever, d="date(m)", **parts), drawn, strict=True):
        assert row["m"] == moment.isoformat(timespec=timespec) + "Z"
        assert row["d"] == moment.date().isoformat()
        assert all(row[name] == getattr(moment, name) for name in parts)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("date('2024-02-28') + 2", "2024-03-01"),
        ("date('2024-03-01') - date('2023-03-01')", 366),
        ("date('2024-01-01') + 0.5", "2024-01-01T12:00:00.000Z"),
        ("datetime('2026-01-05 00:30+01:00')", "2026-01-04T23:30:00Z"),
        ("datetime('2026-01-05T09:00:00.25Z') + seconds(0.1)", "2026-01-05T09:00:00.350Z"),
        ("(datetime('2026-01-05T09:00') - date('2026-01-05')) / minutes(1)", 540),
        ("date(datetime('1969-12-31T23:59:59'))", "1969-12-31"),
        ("max(date('2026-01-05'), datetime('2026-01-04T09:00'))", "2026-01-05T00:00:00Z"),
        ("date('2026-01-05') == datetime('2026-01-05T01:00+01:00')", 1),
        ("where(index > 0, date('2026-01-05'), null)", None),
    ],
)
def test_arithmetic(http, formula, expected):
    assert sent(http, y=formula)[0]["y"] == expected


def test_an_end_may_be_another_variable():
    joined = spec("date", low="2020-01-01", high="2020-01-03")
    placed = spec("datetime", low="joined + hours(9)", high="joined + hours(9) + seconds(2)")
    table = variates.sample(record(joined=joined, placed=placed), 500, seed=1)
    assert set((table["placed"] - table["joined"]).tolist()) == {
        timedelta(hours=9, seconds=each) for each in (0, 1)
    }


def test_arrivals_carry_their_moments():
    marks = record(when="datetime('2026-01-05') + hours(t)")
    path = variates.simulate(spec("poisson", rate=2, horizon=48, marks=marks), 1, seed=1)[0]
    start = datetime(2026, 1, 5, tzinfo=UTC).timestamp() * 1000
    assert path["when"].astype(np.int64).tolist() == np.rint(start + 3.6e6 * path["t"]).tolist()


@pytest.mark.parametrize(
    ("variable", "words"),
    [
        (spec("date", low="3/4/2025", high="2026-01-01"), "ambiguous"),
        (spec("date", low="2025-02-29", high="2026-01-01"), "/low"),
        (spec("date", low="2026-01-02", high="2026-01-01"), "/high"),
        (spec("datetime", low="2026-01-01", high="2026-01-01"), "/high"),
        (spec("datetime", low="2026-01-01T09:00 Europe/Paris", high="2027-01-01"), "zone"),
        (spec("date", low=20250101, high="2026-01-01"), "/low"),
        (spec("normal", mean="d"), "subtract another moment"),
        ("d * 2", "moment"),
        ("d + d", "moment"),
        ("d > 5", "moment"),
        ("date('9999-12-31') + 1 + index", "9999"),
        ("year(5)", "moment"),
    ],
)
def test_refusals(variable, words):
    with pytest.raises(variates.SpecError, match=words):
        variates.sample(record(d="date('2026-01-05')", y=variable), 1, seed=1)


def test_a_moment_is_no_measure_but_a_span_is():
    model = record(d=spec("date", low="2026-01-01", high="2026-01-31"))
    with pytest.raises(variates.SpecError, match="moment"):
        variates.estimate(model, {"y": "d"}, seed=1)
    found = variates.estimate(model, {"y": "d - date('2026-01-01')"}, seed=1)["estimates"]["y"]
    assert abs(found["mean"] - 15) < 5.4 * found["standard_error"]


def test_a_fitted_table_keeps_its_dates():
    rng = np.random.default_rng(1)
    days = np.datetime64("2023-01-01") + rng.integers(0, 700, 400)
    data = {"placed": days.astype(str).tolist(), "price": rng.lognormal(size=400).tolist()}
    drawn = variates.sample(variates.fit(data)["spec"], 4000, seed=1)["placed"]
    assert drawn.dtype == "datetime64[D]"
    assert abs(drawn.astype(int).mean() - days.astype(int).mean()) < 30


@pytest.mark.parametrize(
    ("low", "high", "words"),
    [
        ("2026-01-02", "2026-01-01", "after low (2026-01-02), but is 2026-01-01;"),
        ("2026-01-01T09:00:00.2", "2026-01-01T09:00:00.9", "no whole second from"),
        ("2026-01-01T09:00:00 01:00", "2027-01-01", "write + as %2B"),
        ("2026-01-01", "2026-01-01 + 30", "write date('2026-01-01') + 30"),
        ("2026-01-01", "date(2027,1,1)", "as in date('2026-01-05')"),
    ],
)
def test_a_refused_window_says_what_to_write(low, high, words):
    with pytest.raises(variates.SpecError) as caught:
        variates.sample(spec("datetime", low=low, high=high))
    assert words in str(caught.value)
