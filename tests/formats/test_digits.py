"""The float writer gives orjson's bytes.

`python -m tests.formats.test_digits` checks 10^8 of each random kind, where the tests take 10^5.
"""

import numpy as np
import orjson
import pytest

from variates.spelling import digits
from variates.spelling.template import Column, Template

BATCH = 10**5
RANDOM = {
    "bit patterns": lambda rng: rng.integers(-(2**63), 2**63, BATCH).view(np.float64),
    "without an exponent": lambda rng: rng.normal(size=BATCH) * 10 ** rng.uniform(-7, 18, BATCH),
    "short decimals": lambda rng: (
        np.floor(10 ** rng.uniform(0, 17, BATCH)) / 10.0 ** rng.integers(0, 23, BATCH)
    ),
    "short fractions": lambda rng: np.ldexp(
        np.floor(2 ** rng.uniform(0, 53, BATCH)), rng.integers(-70, 30, BATCH)
    ),
}


def with_neighbours(x):
    near = (np.asarray(x, np.float64).view(np.int64)[:, None] + np.arange(-3, 4)).view(np.float64)
    return np.append(near, -near)


LISTED = {
    "powers of two": with_neighbours(np.ldexp(1.0, np.arange(-1074, 1024))),
    "powers of ten": with_neighbours([f"{d}e{n}" for n in range(-323, 309) for d in range(1, 10)]),
    "subnormals": np.append(np.arange(5000), 2**52 - np.arange(5000)).view(np.float64),
    "whole numbers": np.append(np.arange(-1e4, 1e4), 2**53 - np.arange(1e4)),
    "zeros and nulls": np.array([0.0, -0.0, np.nan, -np.nan]),
}


def assert_written_alike(values, whole=False):
    ours = Template([Column(whole), b","]).write(values).tobytes()[:-1]
    numbers = values.astype(np.int64) if whole else values
    theirs = orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
    if ours != theirs:
        pairs = zip(ours.split(b","), theirs.split(b","), strict=True)
        pytest.fail(str(next(pair for pair in pairs if pair[0] != pair[1])))


@pytest.mark.parametrize("kind", RANDOM)
def test_random_floats_are_as_orjson_writes_them(kind):
    assert_written_alike(RANDOM[kind](np.random.default_rng(1)))


@pytest.mark.parametrize("kind", LISTED)
def test_special_floats_are_as_orjson_writes_them(kind):
    assert_written_alike(LISTED[kind])


def test_integers_are_as_orjson_writes_them():
    sizes = np.floor(2 ** np.random.default_rng(1).uniform(0, 53, BATCH))
    edges = np.add.outer([*2.0 ** np.arange(54), *10.0 ** np.arange(16)], [-1, 0])
    for values in (sizes, edges.reshape(-1), LISTED["whole numbers"]):
        assert_written_alike(np.append(values, -values), whole=True)
        assert_written_alike(np.abs(values[np.abs(values) < 1e8]), whole=True)


def test_ordinary_values_are_not_left_to_orjson(monkeypatch):
    values = np.append(np.random.default_rng(1).normal(size=BATCH), np.arange(-1000, 1000) / 8)
    monkeypatch.setattr(digits, "orjson", None)
    text = Template([Column(), b" "]).write(values).tobytes()
    assert (np.array(text.split(), np.float64) == values).all()


def test_a_row_takes_its_values_from_each_column_in_turn():
    whole, labels, long = Column(True), Column(labels=[b"x", b"y" * 40]), b"-" * 33
    row = Template([b"<", whole, long, labels, Column(), labels, whole, b">"], null=b"?")
    columns = [[2.0**52, 0], [7, -1]], [[1, np.nan], [0, 0]], [2.0**52, np.nan]
    first = b"<%d%s%s%d.0?0>" % (2**52, long, b"y" * 40, 2**52)
    assert row.write(*map(np.array, columns)).tobytes() == first + b"<7%sx?x-1>" % long


if __name__ == "__main__":
    for name, draw in RANDOM.items():
        for seed in range(10**8 // BATCH):
            assert_written_alike(draw(np.random.default_rng(seed)))
        print(f"10^8 {name}: the same bytes")
