"""deploy/nginx.conf, run by nginx in front of two replicas. Only addresses and folders change."""

import json
import socket
from pathlib import Path

import httpx
import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.harness.servers import free_port, program, replica, running, wait_until

NORMAL, COUNT = spec("normal"), 3_000_000


def nginx_before(urls, folder):
    nginx, port = program("nginx"), free_port()
    text = (Path(__file__).parents[2] / "deploy/nginx.conf").read_text()
    servers = (f"server {httpx.URL(url).netloc.decode()} max_fails=0;" for url in urls)
    changes = {
        "server variates:8000 max_fails=0;": " ".join(servers),
        "listen 8080;": f"listen 127.0.0.1:{port};",
        "/tmp/": f"{folder}/",
    }
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    (folder / "nginx.conf").write_text(text)
    return running([nginx, "-e", "stderr", "-c", folder / "nginx.conf", "-g", "daemon off;"], port)


@pytest.fixture
def proxy(tmp_path):
    with replica() as a, replica() as b, nginx_before([a.url, b.url], tmp_path) as nginx:
        yield nginx.url, [a, b]


def test_a_replica_that_never_accepts_is_passed_over(http, tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0), backlog=0) as silent,
        socket.create_connection(silent.getsockname()),  # fills its queue, so the next get no reply
        nginx_before([f"http://127.0.0.1:{silent.getsockname()[1]}", http.base_url], tmp_path) as n,
        httpx.Client(base_url=n.url, trust_env=False, timeout=30) as proxied,
    ):
        replies = [proxied.post("/v1/variates", json={"distribution": NORMAL}) for _ in range(2)]
    assert [reply.status_code for reply in replies] == [200, 200]
    assert max(reply.elapsed.total_seconds() for reply in replies) > 1.9  # one did try it


def kill_the_busy_one(replicas):
    def is_busy(each):
        return (
            "variates_active_requests 1" in httpx.get(f"{each.url}/metrics", trust_env=False).text
        )

    (busy,) = wait_until(lambda: list(filter(is_busy, replicas)), 20)
    busy.kill()


def test_a_killed_replica_gives_an_error_and_offset_resumes_the_stream(proxy):
    url, replicas = proxy
    body, received = {"distribution": NORMAL, "count": COUNT}, []
    with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
        with http.stream("POST", "/v1/variates?format=ndjson", json=body) as reply:
            seed, parts = reply.headers["variates-seed"], reply.iter_bytes()
            received.append(next(parts))
            kill_the_busy_one(replicas)
            with pytest.raises(httpx.TransportError):
                received.extend(parts)
        values = [json.loads(line)["value"] for line in b"".join(received).split(b"\n")[:-1]]
        assert 0 < len(values) < COUNT
        rest = {**body, "seed": seed, "offset": len(values), "count": COUNT - len(values)}
        values += http.post("/v1/variates", json=rest).json()["values"]
        assert np.array_equal(values, variates.sample(NORMAL, COUNT, seed=seed))
        for each in replicas:
            each.kill()
            each.wait()
        refused = http.post("/v1/variates", json=body)
        assert (refused.json()["status"], refused.headers["retry-after"]) == (503, "1")


def test_the_client_resumes_by_itself(proxy):
    url, replicas = proxy
    with variates.Client(url, trust_env=False) as client:
        blocks = client.iter_sample(NORMAL, 10 * COUNT, seed=1)
        first = next(blocks)
        kill_the_busy_one(replicas)
        values = np.concatenate([first, *blocks])
    assert np.array_equal(values, variates.sample(NORMAL, 10 * COUNT, seed=1))
