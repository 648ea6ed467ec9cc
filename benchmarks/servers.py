"""Servers in processes of their own, on loopback."""

import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx

OURS = ("variates", "serve")


class Server(NamedTuple):
    pid: int
    port: int
    http: httpx.Client

    def megabytes(self, field: str = "VmHWM") -> float:
        """The peak resident memory, or with `VmRSS` the present."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.findall(rf"{field}:\s+(\d+)", status)[0]) * 1024 / 1e6

    def drain(self, route: str, body: object) -> int:
        """Read a whole response without keeping it, and return its size."""
        with self.http.stream("POST", route, json=body) as reply:
            return sum(map(len, reply.raise_for_status().iter_raw()))


@contextmanager
def running(command: tuple[str, ...] = OURS, **environment: str) -> Iterator[Server]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        [sys.executable, "-m", *command, "--port", str(port)],
        env={**os.environ, **environment},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    try:
        with httpx.Client(
            base_url=f"http://127.0.0.1:{port}", timeout=300, trust_env=False
        ) as http:
            _wait_for(http, process)
            yield Server(process.pid, port, http)
    finally:
        process.terminate()
        process.wait()


def _wait_for(http: httpx.Client, process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + 300
    while process.poll() is None and time.monotonic() < deadline:
        try:
            if http.get("/readyz").status_code != 503:
                return
        except httpx.TransportError:
            pass
        time.sleep(0.02)
    raise RuntimeError("the server did not start")
