"""JSON and NDJSON hold exactly what the library gives, whatever the shape."""

import json

import numpy as np
import pytest

import variates
from tests.harness import spec

AWKWARD = ['a,"b', "]},{\n", "007", 7, "é😀", ""]


def read(http, route, name, body):
    document = http.post(f"/v1/{route}", json=body).json()
    lines = http.post(f"/v1/{route}?format=ndjson", json=body).content.split(b"\n")
    assert lines.pop() == b""
    return document[name], [json.loads(line) for line in lines]


@pytest.mark.parametrize("count", [0, 1, 40_001])
@pytest.mark.parametrize(
    "distribution",
    [
        spec("normal", sd=1e-300),
        spec("categorical", values=[-(2**53), 0, 2**53]),
        spec("categorical", values=AWKWARD),
        spec("multivariate_normal", covariance=[[1, 0], [0, 1e100]]),
    ],
)
def test_variates(http, distribution, count):
    expected = variates.sample(distribution, count, seed=1, offset=3).tolist()
    body = {"distribution": distribution, "count": count, "seed": 1, "offset": 3}
    values, lines = read(http, "variates", "values", body)
    assert repr(values) == repr(expected)
    assert lines == [{"value": value} for value in expected]


def labelled_chain(steps):
    return spec("markov_chain", transition_matrix=[[1 / 6] * 6] * 6, states=AWKWARD, steps=steps)


@pytest.mark.parametrize(
    ("process", "count", "fields"),
    [
        (spec("poisson", rate=0.5, horizon=1), 0, None),
        (spec("poisson", rate=0, horizon=1), 3, None),
        (spec("poisson", rate=0.5, horizon=1), 30_000, None),
        (spec("poisson", rate=65_536, horizon=1), 5, None),
        (spec("poisson", rate=3, horizon=1), 50, ["count"]),
        (spec("poisson", rate=3, horizon=1), 50, []),
        (spec("geometric_brownian", steps=3), 20_000, ["x"]),
        (spec("geometric_brownian", steps=140_000), 2, None),
        (labelled_chain(0), 5, None),
        (labelled_chain(70_000), 2, None),
    ],
)
def test_paths(http, process, count, fields):
    drawing = {"count": count, "seed": 1, "offset": 10**15, "fields": fields}
    expected = [
        {name: v.tolist() if isinstance(v, np.ndarray) else v for name, v in path.items()}
        for path in variates.simulate(process, **drawing)
    ]
    records, lines = read(http, "paths", "paths", {"process": process, **drawing})
    assert repr(records) == repr(lines) == repr(expected)
