"""Test data, on one core and in process: the time for a row or a value.

An order has a uuid, a number, a key, two dates, a label and a price. We make 10^6 and the peers
10^4.
"""

import csv
import io
import uuid
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any

import faker
import mimesis
import numpy as np
import orjson

import variates
from benchmarks.measuring import Row, Work, best_times, one_core, race
from variates.drawing.jobs import Job
from variates.formats import FORMATS
from variates.spelling.moments import iso_bytes

Orders = Callable[[], Iterator[tuple[Any, ...]]]
MANY, FEW = 10**6, 10**4
STATUSES = ["open", "paid", "shipped"]
ORDER = {
    "id": {"type": "uuid"},
    "number": {"type": "text", "template": "ORD-{index:06}"},
    "customer": {"type": "discrete_uniform", "low": 0, "high": 9999},
    "placed": {"type": "date", "low": "2020-01-01", "high": "2024-12-31"},
    "due": "placed + 30",
    "status": {"type": "categorical", "values": STATUSES},
    "price": {
        "type": "formula",
        "variables": {"u": {"type": "uniform"}},
        "value": "round(500 * u, 2)",
    },
}
MONTH = timedelta(30)


def _by_mimesis() -> Iterator[tuple[Any, ...]]:
    fake = mimesis.Generic(seed=1)
    new_id, whole, day = fake.cryptographic.uuid, fake.random.randint, fake.datetime.date
    choice, uniform = fake.random.choice, fake.random.uniform
    for index in range(FEW):
        placed = day(2020, 2024)
        keys = new_id(), f"ORD-{index:06}", whole(0, 9999)
        yield *keys, placed, placed + MONTH, choice(STATUSES), uniform(0, 500, 2)


def _by_faker() -> Iterator[tuple[Any, ...]]:
    fake, years = faker.Faker(use_weighting=False), (date(2020, 1, 1), date(2024, 12, 31))
    new_id, day, random = fake.uuid4, fake.date_between_dates, fake.random
    for index in range(FEW):
        placed = day(*years)
        keys = new_id(), f"ORD-{index:06}", random.randint(0, 9999)
        yield (
            *keys,
            placed,
            placed + MONTH,
            random.choice(STATUSES),
            round(500 * random.random(), 2),
        )


def _as_csv(orders: Orders) -> None:
    csv.writer(io.StringIO()).writerows(orders())


def _as_ndjson(orders: Orders) -> bytes:
    return b"\n".join([orjson.dumps(dict(zip(ORDER, each, strict=False))) for each in orders()])


def _written(spec: dict[str, Any], output: str) -> Work:
    job = Job.read(
        "distribution", {"distribution": spec, "count": MANY, "seed": 1}, variates.Limits()
    )
    return lambda: sum(len(chunk.data) for chunk in FORMATS[output].write(job))


def _against_few(name: str, ours: Work, peers: dict[str, Work], target: float) -> Row:
    mine, *theirs = best_times(ours, *peers.values())
    fastest, peer = min(zip(theirs, peers, strict=True))
    return Row(name, 1e9 * mine / MANY, peer, 1e9 * fastest / FEW, target=target)


def rows() -> Iterator[Row]:
    makers = {"Mimesis": _by_mimesis, "Faker": _by_faker}
    ids: dict[str, Work] = {"`uuid.uuid4`": lambda: [str(uuid.uuid4()) for _ in range(FEW)]}
    with one_core():
        for output, write in (("csv", _as_csv), ("ndjson", _as_ndjson)):
            ours = _written({"type": "record", "variables": ORDER}, output)
            peers: dict[str, Work] = {name: partial(write, each) for name, each in makers.items()}
            yield _against_few(f"Orders as `{output}`", ours, peers, 20)
        yield _against_few("uuids as `csv`", _written({"type": "uuid"}, "csv"), ids, 30)
        strings = partial(variates.sample, {"type": "uuid"}, MANY, seed=1)
        yield _against_few("uuids as Python strings", strings, ids, 10)
        seconds = np.random.default_rng(1).integers(0, 2**31, MANY)
        numpy = {"NumPy": partial(np.datetime_as_string, seconds.astype("M8[s]"), timezone="UTC")}
        yield race(
            "Moments as ISO text", MANY, partial(iso_bytes, 1e3 * seconds, "second"), numpy, 3
        )
