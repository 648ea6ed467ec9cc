"""Settings, keys, logs, metrics and shutdown."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.harness import spec
from tests.harness.servers import free_port, replica, serving, wait_until
from variates.api.settings import Settings, SettingsError, unknown_variables

BODY = {"distribution": spec("normal"), "seed": "a-secret-seed"}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MAX_POINTS", "many"),
        ("THREADS", "0"),
        ("ROOT_PATH", "rng"),
        ("CORS_ORIGINS", "example.org"),
        ("API_KEYS", ","),
        ("API_KEYS", "[secret"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"VARIATES_{name}", value)
    with pytest.raises(SettingsError, match=f"^VARIATES_{name}: ") as caught:
        Settings.from_environment()
    assert "secret" not in str(caught.value)


def test_a_bad_setting_stops_the_start():
    command, environment = (
        [sys.executable, "-m", "variates", "serve"],
        {**os.environ, "VARIATES_THREADS": "x"},
    )
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 1
    assert re.fullmatch("variates: VARIATES_THREADS: .*\n", ended.stderr)


def test_a_misspelt_setting_is_pointed_out(monkeypatch):
    monkeypatch.setenv("VARIATES_MAX_POINT", "5")
    assert "did you mean 'VARIATES_MAX_POINTS'" in " ".join(unknown_variables())


def test_the_manual_lists_every_setting():
    page = (Path(__file__).parents[2] / "docs/operations.md").read_text()
    listed = set(re.findall(r"^\| `VARIATES_(\w+)`", page, re.MULTILINE))
    assert listed == {name.upper() for name in Settings.model_fields}


def test_keys_guard_the_api_and_not_the_probes():
    with serving(api_keys="one, two", cors_origins="https://app.example") as http:
        for headers in (
            {},
            {"authorization": "Bearer"},
            {"x-api-key": "on"},
            {"x-api-key": b"\xff"},
        ):
            refused = http.post("/v1/variates", json=BODY, headers=headers)
            assert (refused.status_code, refused.json()["status"]) == (401, 401)
        for headers in ({"authorization": "bearer two"}, {"x-api-key": "one"}):
            assert http.post("/v1/variates", json=BODY, headers=headers).status_code == 200
        assert all(http.get(route).status_code == 200 for route in ("/readyz", "/docs", "/"))
        assert http.get("/openapi.json").json()["security"]
        asking = {
            "access-control-request-method": "POST",
            "access-control-request-headers": "x-api-key",
        }
        for origin, status in (("https://app.example", 200), ("https://other.example", 400)):
            assert (
                http.options("/v1/variates", headers={"origin": origin, **asking}).status_code
                == status
            )
        exposed = http.get("/readyz", headers={"origin": "https://app.example"}).headers
        assert "Variates-Seed" in exposed["access-control-expose-headers"]


def test_a_proxy_may_keep_the_root_path_or_strip_it():
    with serving(root_path="/rng/", api_keys="k") as http:
        for root in ("", "/rng"):
            assert http.get(f"{root}/docs/assets/swagger-ui.css").status_code == 200
            assert http.post(f"{root}/v1/variates", json=BODY).status_code == 401
            assert http.get(f"{root}/openapi.json").json()["servers"] == [{"url": "/rng"}]
        assert http.get("/rng").headers["location"] == "/rng/"


def test_several_workers_log_each_request_and_count_them_all(tmp_path):
    with (
        (tmp_path / "log").open("wb") as log,
        replica("--workers", "2", stdout=log, api_keys="a-secret-key") as server,
    ):
        headers = {"x-api-key": "a-secret-key", "x-request-id": "mine"}
        for _ in range(30):  # a connection each, so that both workers get some
            reply = httpx.get(
                f"{server.url}/v1/variates/normal?seed=a-secret-seed",
                headers=headers,
                trust_env=False,
            )
        assert reply.headers["x-request-id"] == "mine"

        def counted():
            families = text_string_to_metric_families(
                httpx.get(f"{server.url}/metrics", trust_env=False).text
            )
            samples = (
                s for f in families for s in f.samples if s.name == "variates_requests_total"
            )
            return sum(s.value for s in samples if s.labels["route"] == "/v1/variates/{type}")

        wait_until(lambda: counted() == 30, 10)
        assert {counted() for _ in range(10)} == {30}
    text = (tmp_path / "log").read_text()
    mine = [line for line in map(json.loads, text.splitlines()) if line["request_id"] == "mine"]
    assert [(line["status"], line["outcome"]) for line in mine] == [(200, "complete")] * 30
    assert "secret" not in text


def is_refused(url):
    try:
        socket.create_connection(("127.0.0.1", httpx.URL(url).port), 5).close()
    except ConnectionError:
        return True
    return False


@pytest.mark.parametrize("workers", ["1", "2"])
def test_sigterm_closes_the_port_lets_short_work_finish_and_breaks_off_the_rest(workers):
    short = {**BODY, "count": 10**6}
    long = {**BODY, "count": 10**10, "measures": {"m": "x"}}
    with (
        replica("--workers", workers, drain_seconds=4) as server,
        httpx.Client(base_url=server.url, trust_env=False, timeout=60) as http,
        http.stream("POST", "/v1/variates?format=npy", json=short) as finishing,
        http.stream("POST", "/v1/estimates?format=ndjson", json=long) as broken,
    ):
        server.terminate()
        wait_until(lambda: is_refused(server.url), 3)
        assert len(finishing.read()) > 8 * 10**6
        lines = []
        with pytest.raises(httpx.RemoteProtocolError):
            lines.extend(broken.iter_lines())
        assert json.loads(lines[-1])["error"]["status"] == 503
        assert server.wait(30) in (0, -signal.SIGTERM)


@pytest.mark.parametrize("failure", ["SystemExit(3)", "OSError()"])
def test_a_worker_that_cannot_start_fails_the_start(tmp_path, failure):
    # Each worker imports the main module afresh, under another name.
    (tmp_path / "start.py").write_text(f"""
from variates.api import app
from variates.cli.main import main

def fail():
    raise {failure}

app.warm_up, app.create_app = lambda: None, fail
if __name__ == "__main__":
    main(["serve", "--port", "{free_port()}", "--workers", "2"])
""")
    ended = subprocess.run([sys.executable, tmp_path / "start.py"], capture_output=True, timeout=60)
    assert ended.returncode == 3
    assert b"a worker failed to start" in ended.stderr


def test_a_log_that_nobody_reads_stops_nothing():
    with replica(stdout=subprocess.PIPE) as server, httpx.Client(trust_env=False) as http:
        assert {http.get(f"{server.url}/healthz").status_code for _ in range(1500)} == {200}
