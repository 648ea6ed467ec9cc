"""Proxy settings in the environment that httpx itself cannot read."""

import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import variates
from variates.cli.main import main

SOCKS = "socks5://me:secret@127.0.0.1:1"


@pytest.fixture(autouse=True)
def _no_settings(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setitem(sys.modules, "socksio", None)


@pytest.fixture(scope="module")
def proxy():
    """One that refuses everything, with a status that the service never gives."""

    class Refusing(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(407)

    with HTTPServer(("127.0.0.1", 0), Refusing) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize(
    ("host", "exempt", "direct"),
    [
        ("localhost", "localhost,[::1]", True),
        ("127.0.0.1", "localhost,[::1]", False),
        ("127.0.0.1", "[::1]:80, 127.0.0.1:{port}", True),
        ("127.0.0.1", "[::1],127.0.0.1:1", False),
        ("127.0.0.1", "fd00::/8,127.0.0.0/8", True),
        ("localhost", "fd00::/8,host,.localhost", False),
    ],
)
def test_the_proxy_is_used_unless_the_host_is_exempt(
    http, proxy, monkeypatch, host, exempt, direct
):
    monkeypatch.setenv("HTTP_PROXY", proxy)
    monkeypatch.setenv("NO_PROXY", exempt.format(port=http.base_url.port))
    with variates.Client(f"{host}:{http.base_url.port}", retries=0) as client:
        if direct:
            assert "processes" in client.catalog()
        else:
            with pytest.raises(variates.ServiceError, match="407"):
                client.catalog()


@pytest.mark.parametrize(
    "settings", [{"HTTPS_PROXY": SOCKS}, {"ALL_PROXY": SOCKS, "NO_PROXY": "127.0.0.1"}]
)
def test_a_proxy_that_is_not_needed_does_no_harm(http, monkeypatch, capsys, settings):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    main(["catalog", "gamma", "--url", str(http.base_url)])
    assert "gamma" in capsys.readouterr().out


@pytest.mark.parametrize("kind", [variates.Client, variates.AsyncClient])
@pytest.mark.parametrize(
    ("name", "value", "remedy"),
    [
        ("ALL_PROXY", SOCKS, r"httpx\[socks\].*NO_PROXY"),
        ("ALL_PROXY", SOCKS.replace("socks5", "socks"), "socks5://"),
        ("HTTP_PROXY", "http://me:secret@127.0.0.1:port", "http://host:3128"),
        ("SSL_CERT_FILE", "absent.pem", ""),
    ],
)
def test_a_setting_that_cannot_work_is_named(monkeypatch, kind, name, value, remedy):
    monkeypatch.setenv(name, value)
    with pytest.raises(variates.ServiceError, match=f"{name}.*{remedy}") as caught:
        kind("127.0.0.1")
    assert "secret" not in str(caught.value)


def test_an_address_in_brackets_is_exempt(monkeypatch):
    monkeypatch.setenv("ALL_PROXY", SOCKS)
    monkeypatch.setenv("NO_PROXY", "localhost,[::1]")
    variates.Client("http://[::1]:8000").close()  # it would refuse that proxy
