"""A download that breaks, wherever it breaks, gives the bytes of one that does not."""

import json
from functools import cache

import httpx
import pyarrow as pa
import pytest

import variates
from tests.harness import spec
from variates.client import calls
from variates.client.downloads import DownloadCall

AWKWARD = spec("categorical", values=['a,"\n1,', "]}", "\\", '\\"[', '{"error":'])
SPARSE = spec("poisson", rate=1, horizon=1)
TEXT, ALL = ("json", "ndjson", "csv"), ("json", "ndjson", "csv", "npy")
REQUESTS = {
    "numbers": ({"distribution": spec("normal"), "count": "1e1", "offset": 7}, ALL),
    "nothing": ({"distribution": spec("normal"), "count": 0}, ALL),
    "labels": ({"distribution": AWKWARD, "count": 12}, TEXT),
    "vectors by key": (
        {"distribution": spec("dirichlet", alpha=[1, 2]), "items": ["a", 3, 3, 1]},
        ALL,
    ),
    "rows": ({"distribution": spec("record", variables={"error": AWKWARD}), "count": 6}, TEXT),
    "strata": (
        {
            "distribution": spec("normal"),
            "count": 9,
            "sampling": "Latin-Hypercube",
            "replicates": 2,
        },
        ALL,
    ),
    "a grid": ({"process": spec("brownian", steps=2), "count": 4, "fields": ["x"]}, ALL),
    "some empty paths": ({"process": SPARSE, "count": 12}, TEXT),
    "only indices": ({"process": SPARSE, "count": 12, "fields": ["index"]}, TEXT),
    "paths by key": ({"process": SPARSE, "items": [1, 1, 2, "a", 1]}, TEXT),
    "an expression": ({"distribution": spec("normal"), "count": "2^3"}, ALL),
}


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(calls, "_LONGEST_BACKOFF", 0)


@pytest.fixture
def download(http):
    """Each fault changes one response's bytes, after which the connection is reset or just ends."""
    fetch = cache(lambda path, content: http.post(path, content=content))

    def download(body, output, *faults, quietly=False, piece=50, framed=True):
        faults, download.asked, download.written = list(faults), [], bytearray()

        def handle(request):
            download.asked.append(json.loads(request.content))
            real = fetch(request.url.raw_path.decode(), request.content)
            fault = faults.pop(0) if faults else None
            content = fault(real.content) if callable(fault) else real.content[:fault]

            def pieces():
                yield from (content[i : i + piece] for i in range(0, len(content), piece))
                if fault is not None and not quietly:
                    raise httpx.ReadError("reset")

            reply = httpx.Response(real.status_code, headers=real.headers, content=pieces())
            for name in () if framed else ("content-length", "transfer-encoding"):
                reply.headers.pop(name, None)
            return reply

        client = variates.Client("127.0.0.1", retries=2, transport=httpx.MockTransport(handle))
        call = DownloadCall("v1/paths" if "process" in body else "v1/variates", body, output)
        for data in client.run(call):
            download.written += data
        return bytes(download.written)

    return download


def sent(http, body, output):
    route = "paths" if "process" in body else "variates"
    return http.post(f"/v1/{route}?format={output}", json=body).raise_for_status().content


@pytest.mark.parametrize(
    ("name", "output"), [(name, output) for name in REQUESTS for output in REQUESTS[name][1]]
)
def test_a_break_at_any_byte(http, download, name, output):
    body = {**REQUESTS[name][0], "seed": 1}
    whole = sent(http, body, output)
    for place in range(len(whole) + 1):
        assert download(body, output, place, len(whole) // 2) == whole, place


@pytest.mark.parametrize("output", [*ALL, "arrow"])
def test_a_response_that_ends_quietly_is_not_taken_for_whole(http, download, output):
    body = {"distribution": spec("normal"), "count": 5, "seed": 1}
    whole = sent(http, body, output)
    for place in range(len(whole)):
        assert download(body, output, place, quietly=True) == whole, place


@pytest.mark.parametrize("name", ["a grid", "some empty paths", "paths by key", "an expression"])
def test_a_proxy_that_marks_no_end_cannot_shorten_a_download(http, download, name):
    body = {**REQUESTS[name][0], "seed": 1}
    whole = sent(http, body, "csv")
    for place in range(len(whole)):
        assert download(body, "csv", place, quietly=True, framed=False) == whole, place


def test_csv_that_ends_between_paths_is_asked_for_again(http, download):
    body = {"process": SPARSE, "count": 12, "seed": 1}
    whole = sent(http, body, "csv")
    assert download(body, "csv", whole.index(b"\n1,") + 1, quietly=True) == whole


@pytest.mark.parametrize("output", [*ALL, "arrow"])
def test_it_outlasts_a_proxy_that_cuts_every_response(http, download, output):
    body = {"process": spec("brownian", steps=9), "count": 60_000, "fields": ["x"]}
    written = download(body, output, *[1_500_000] * 30, quietly=True, piece=2**16)
    whole = sent(http, {**body, "seed": download.asked[1]["seed"]}, output)
    assert written == whole
    assert download.asked[-1]["offset"] > download.asked[1]["offset"] > 0
    if output == "arrow":
        assert pa.ipc.open_stream(written).read_all()["index"].to_pylist() == list(range(60_000))


def test_a_long_path_is_never_written_in_part(http, download):
    body = {"process": spec("brownian", steps=100_000), "count": 2, "seed": 1}
    whole = sent(http, body, "json")
    assert download(body, "json", len(whole) - 9, piece=2**16) == whole
    assert download.asked[-1]["offset"] == 1


def test_a_server_that_shuts_down_within_a_line(http, download):
    body = {"process": spec("brownian", steps=9), "count": 5, "seed": 1}
    notice = b'\n{"error":{"status":503,"detail":"shutting down"}}\n'
    written = download(body, "ndjson", lambda content: content[:600] + notice, piece=1)
    assert written == sent(http, body, "ndjson")


def test_giving_up_tells_how_to_get_the_rest(http, download):
    body = {"distribution": spec("normal"), "count": 50, "offset": 5, "seed": 1}
    with pytest.raises(variates.ServiceError, match=r"incomplete.* seed '1'") as caught:
        download(body, "ndjson", 200, *[0] * 9)
    offset = int(str(caught.value).split()[-1])
    rest = sent(http, {**body, "offset": offset, "count": 55 - offset}, "ndjson")
    assert download.written + rest == sent(http, body, "ndjson")


def test_responses_that_differ_are_not_joined(download):
    body = {**REQUESTS["paths by key"][0], "seed": 1}
    with pytest.raises(variates.ServiceError, match="differs"):
        download(body, "csv", 100, lambda content: content.replace(b"0.", b"1."))
