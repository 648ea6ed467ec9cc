"""Overload, slow readers and clients that leave, against servers that each test starts."""

import json
import socket
import struct
import threading
import time
from contextlib import ExitStack, contextmanager, suppress

import pytest

from tests.harness import spec
from tests.harness.servers import serving, wait_until
from variates.api import handlers as replies

NORMAL = spec("normal")
SMALL = {"distribution": NORMAL, "count": 10, "seed": 1}
MEDIUM = {**SMALL, "count": 100_000}
GAMMAS = [spec("gamma", shape=shape) for shape in range(1, 900)]
ENDLESS = {
    "an estimate": ("estimates", {**SMALL, "count": 10**10, "measures": {"m": "x"}}),
    "a tolerance": (
        "estimates",
        {
            "process": spec("brownian"),
            "measures": {"fan": "x"},
            "scenarios": {"wild": {"volatility": 2}},
            "tolerance": {"absolute": 1e-30},
            "sampling": "sobol",
        },
    ),
    "indices": (
        "sensitivity",
        {
            "distribution": spec("record", variables={"a": NORMAL, "b": NORMAL}),
            "measures": {"m": "a * b"},
            "count": 2**30,
        },
    ),
    "a rare event": ("rare-events", {"distribution": NORMAL, "event": "x > 6", "count": 10**9}),
    "a decision": (
        "optimize",
        {
            "distribution": spec("record", variables={"k": 0, "x": spec("sum", of=NORMAL, n=500)}),
            "decisions": {"k": {"low": 0, "high": 1}},
            "measures": {"m": "(x - k)^2"},
            "minimize": "mean(m)",
            "count": 200_000,
        },
    ),
    "one huge item": (
        "variates",
        {"distribution": spec("sum", of=spec("gamma", shape=2), n=10**9)},
    ),
    "a description": (
        "describe",
        {"distribution": spec("mixture", components=GAMMAS), "probabilities": [0.3] * 999},
    ),
    "a stream": ("variates", {**SMALL, "count": 10**9}),
}


@contextmanager
def unread(http, route, body, missing=0):
    """A request whose client reads nothing, and leaves at the end."""
    text = json.dumps(body)
    head = f"POST /v1/{route} HTTP/1.1\r\nHost: test\r\nContent-Length: {len(text) + missing}"
    with socket.create_connection(("127.0.0.1", http.base_url.port), timeout=60) as connection:
        connection.sendall(f"{head}\r\n\r\n{text}".encode())
        yield connection


def gauge(http, name):
    lines = http.get("/metrics").text.splitlines()
    return next(float(line.split()[1]) for line in lines if line.startswith(f"variates_{name} "))


def wait_for_active(http, count):
    wait_until(lambda: gauge(http, "active_requests") == count, 20)


@pytest.mark.parametrize("work", ENDLESS)
def test_a_client_that_leaves_stops_its_work(work):
    with serving() as http:
        with unread(http, *ENDLESS[work]):
            wait_for_active(http, 1)
        wait_for_active(http, 0)
        assert gauge(http, "reserved_bytes") == 0
        assert 'outcome="abandoned"' in http.get("/metrics").text


def test_heavy_requests_share_a_thread_and_the_surplus_is_refused():
    with serving(threads=1, max_active=2) as http, ExitStack() as clients:
        clients.enter_context(unread(http, *ENDLESS["one huge item"]))
        wait_for_active(http, 1)
        assert http.post("/v1/variates", json=MEDIUM).status_code == 200
        clients.enter_context(unread(http, *ENDLESS["an estimate"]))
        wait_until(lambda: http.app.state.admission.computing == 2)
        refused = http.post("/v1/variates", json=MEDIUM)
        assert (refused.status_code, refused.headers["retry-after"]) == (503, "1")
        assert http.post("/v1/variates", json=SMALL).status_code == 200
        clients.close()
        wait_for_active(http, 0)
        assert http.post("/v1/variates", json=MEDIUM).status_code == 200


def test_memory_in_flight_is_bounded():
    def paths(steps):
        return {"process": spec("brownian", steps=steps), "count": 400, "fields": ["x"]}

    with serving(max_memory_bytes=10**8) as http:
        assert "max_memory_bytes" in http.post("/v1/paths", json=paths(2 * 10**6)).json()["detail"]
        with unread(http, "paths", paths(10**6)):
            wait_until(lambda: gauge(http, "reserved_bytes") > 8e7)
            assert http.post("/v1/paths", json=paths(10**6)).status_code == 503


def test_a_slow_reader_holds_back_only_its_own_stream():
    with serving(threads=1, max_active=1) as http, unread(http, *ENDLESS["a stream"]):
        wait_for_active(http, 1)
        wait_until(lambda: http.post("/v1/variates", json=MEDIUM).status_code == 200, 20)
        wait_for_active(http, 1)


def test_a_stalled_reader_is_dropped():
    with serving(stall_seconds=0.5) as http, unread(http, *ENDLESS["a stream"]) as connection:
        wait_until(lambda: 'outcome="abandoned"' in http.get("/metrics").text, 20)
        received = 0
        with suppress(ConnectionResetError):
            while data := connection.recv(2**20):
                received += len(data)
        assert 0 < received < 10**8


def test_a_slow_but_steady_reader_is_kept():
    with serving(stall_seconds=2) as http, unread(http, *ENDLESS["a stream"]) as connection:
        for _ in range(50):
            connection.recv(40_000)
            time.sleep(0.1)
        assert "abandoned" not in http.get("/metrics").text


def test_a_client_that_leaves_is_noticed_behind_a_pipelined_request():
    with serving() as http:
        with unread(http, *ENDLESS["an estimate"]) as connection:
            connection.sendall(b"GET /healthz HTTP/1.1\r\nHost: test\r\n\r\n")
            wait_for_active(http, 1)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        wait_for_active(http, 0)


def test_stalled_headers_are_dropped():
    with (
        serving(stall_seconds=0.2) as http,
        socket.create_connection(("127.0.0.1", http.base_url.port), timeout=20) as connection,
    ):
        connection.sendall(b"POST /v1/variates HTTP/1.1\r\nHost")
        assert connection.recv(1) == b""


def test_a_stalled_body_is_dropped():
    with serving(stall_seconds=0.2) as http, unread(http, "variates", SMALL, 5) as connection:
        assert connection.recv(12) == b"HTTP/1.1 408"


@pytest.mark.parametrize(
    ("body", "pooled"),
    [
        (SMALL, False),
        (MEDIUM, True),
        ({"distribution": spec("gamma", shape=2, method="inversion")}, True),
        ({"distribution": spec("density", pdf="x", low=0, high=1)}, True),
        ({"distribution": spec("truncated", of=spec("poisson", mean=3), low=9)}, True),
        ({"distribution": spec("erlang", shape=10**6, method="convolution")}, True),
        ({"distribution": spec("empirical", data=list(range(2000)))}, True),
    ],
)
def test_only_small_requests_run_on_the_event_loop(monkeypatch, body, pooled):
    threads, original = [], replies.headers_of

    def spy(*arguments):
        threads.append(threading.current_thread().name)
        return original(*arguments)

    monkeypatch.setattr(replies, "headers_of", spy)
    with serving() as http:
        assert http.post("/v1/variates", json=body).status_code == 200
    assert [name.startswith("variates") for name in threads] == [pooled]


def test_the_cache_is_bounded_and_changes_nothing():
    thirds = spec("categorical", values=[1, 2, 3], probabilities=[0.33] * 3)
    with serving(cache_bytes=10**6) as http:
        first, again = (
            http.post("/v1/variates", json={**SMALL, "distribution": thirds}) for _ in "12"
        )
        assert first.content == again.content
        for mean in range(40):
            http.post("/v1/variates", json={"distribution": spec("normal", mean=mean)})
        assert 0 < http.app.state.handlers.cache.size <= 10**6
        text = '{"distribution": {"type": "exponential", "mean": %s}}'
        statuses = [
            http.post("/v1/variates", content=text % v).status_code
            for v in ("null", "NaN", "1", "true")
        ]
        assert statuses == [200, 422, 200, 422]
