"""Real servers on loopback, since a test client would hide aborts, chunking and disconnects."""

import socket
import threading
import time
from contextlib import contextmanager

import httpx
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
