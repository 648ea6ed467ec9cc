import json
from urllib.parse import unquote

import httpx
import pytest

import variates
from tests.harness import spec

BODY = {"distribution": spec("normal"), "count": 3, "seed": 7}
EXPECTED = variates.sample(spec("normal"), 3, seed=7).tolist()


def test_meta_tells_how_to_repeat_a_response(http):
    reply = http.post("/v1/variates", json={**BODY, "stream": "a", "offset": 2})
    assert reply.json()["meta"] == {
        "seed": 7,
        "stream": "a",
        "offset": 2,
        "count": 3,
        "exact": True,
        "reproducible": "bytes",
        "warnings": [],
    }
    assert "cache-control" not in reply.headers


def test_an_unseeded_response_is_not_cached_and_can_be_replayed(http):
    reply = http.post("/v1/variates", json={**BODY, "seed": None})
    assert reply.headers["cache-control"] == "no-store"
    again = http.post("/v1/variates", json={**BODY, "seed": reply.headers["variates-seed"]})
    assert again.json() == reply.json()


@pytest.mark.parametrize(("seed", "echo"), [(0, 0), (2**100, str(2**100)), ("Zürich\r\n", None)])
def test_a_seed_is_echoed_without_loss(http, seed, echo):
    reply = http.post("/v1/variates", json={**BODY, "seed": seed})
    assert reply.json()["meta"]["seed"] == (seed if echo is None else echo)
    assert unquote(reply.headers["variates-seed"]) == str(seed)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_body_is_json_whatever_its_label_and_encoding(http, encoding):
    headers = {"content-type": "application/x-www-form-urlencoded"}
    reply = http.post("/v1/variates", content=json.dumps(BODY).encode(encoding), headers=headers)
    assert reply.json()["values"] == EXPECTED


def test_get_is_post_by_url(http):
    assert http.get("/v1/variates/normal?count=3&seed=7").json()["values"] == EXPECTED
    rate = spec("piecewise_constant", times=[0, 1], rates=[1, 5])
    query = {"rate": json.dumps(rate), "horizon": 2, "seed": "[1]", "count": 4, "fields": "count"}
    body = {"process": spec("poisson", rate=rate, horizon=2), "seed": "[1]", "count": 4}
    by_post = http.post("/v1/paths", json={**body, "fields": ["count"]}).json()
    assert http.get("/v1/paths/poisson", params=query).json() == by_post


@pytest.mark.parametrize(
    ("accept", "media_type"),
    [
        ("text/html,application/xhtml+xml,*/*;q=0.8", "application/json"),
        ("application/x-ndjson, */*", "application/x-ndjson"),
        ("application/json;q=0.5, application/x-ndjson", "application/x-ndjson"),
    ],
)
def test_accept_chooses_the_format(http, accept, media_type):
    reply = http.post("/v1/variates", json=BODY, headers={"accept": accept})
    assert reply.headers["content-type"] == media_type


def test_warnings_reach_a_format_that_has_no_meta(http):
    thirds = spec("categorical", values=[1, 2, 3], probabilities=[0.33] * 3)
    reply = http.post("/v1/variates?format=ndjson", json={"distribution": thirds})
    assert "/distribution/probabilities: they sum to 0.99" in reply.headers["variates-warnings"]


@pytest.mark.parametrize("output", ["json", "ndjson"])
def test_a_stream_that_fails_midway_cannot_be_taken_for_a_whole_one(http, output):
    # One path in 300,000 overflows, so some later block fails.
    process = spec("geometric_brownian", initial=1.9e306, drift=0.5, steps=1)
    body, parts = {"process": process, "count": 10**7, "seed": 1, "fields": []}, []
    with http.stream("POST", f"/v1/paths?format={output}", json=body) as reply:
        assert reply.status_code == 200
        with pytest.raises(httpx.RemoteProtocolError):
            parts.extend(reply.iter_bytes())
    if output == "ndjson":
        assert "overflow" in json.loads(b"".join(parts).splitlines()[-1])["error"]["detail"]
    else:
        with pytest.raises(json.JSONDecodeError):
            json.loads(b"".join(parts))
