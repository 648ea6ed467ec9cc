"""Real servers on loopback, since a test client would hide aborts, chunking and disconnects."""

import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import httpx
import pytest
import uvicorn

from variates.api.app import create_app
from variates.api.server import options
from variates.api.settings import Settings


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return result


@contextmanager
def serving(**settings):
    """A client of a server that runs on a thread of this process."""
    listener = socket.create_server(("127.0.0.1", 0))
    settings = Settings(**{"log_requests": False, **settings})
    app = create_app(settings)
    config = uvicorn.Config(app, log_level="critical", **options(settings))
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        wait_until(lambda: server.started or not thread.is_alive())
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        with httpx.Client(base_url=url, timeout=120, trust_env=False) as http:
            http.app = app
            yield http
    finally:
        server.should_exit = True
        thread.join(30)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def answers(url):
    try:
        return httpx.get(f"{url}/readyz", trust_env=False).status_code == 200
    except httpx.TransportError:
        return False


@contextmanager
def running(command, port, **options):
    """A process that serves on `port`, with its `url`. It is ended afterwards."""
    process = subprocess.Popen(command, **{"stdout": subprocess.DEVNULL, **options})
    process.url = f"http://127.0.0.1:{port}"
    try:
        wait_until(lambda: process.poll() is not None or answers(process.url))
        assert process.poll() is None, "it did not start"
        yield process
    finally:
        process.terminate()
        process.wait(60)


def replica(*arguments, stdout=subprocess.DEVNULL, **settings):
    """`variates serve`, in a process of its own."""
    port = free_port()
    command = [sys.executable, "-m", "variates", "serve", "--port", str(port), *arguments]
    variables = {f"VARIATES_{name.upper()}": str(value) for name, value in settings.items()}
    return running(command, port, env={**os.environ, **variables}, stdout=stdout)


def program(name):
    """The path of a system program. Without it a test is skipped, except in CI."""
    path = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path
