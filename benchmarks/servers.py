"""Servers in processes of their own, on loopback."""

import json
import math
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
PEER = ("uvicorn", "benchmarks.peer:app", "--no-access-log")

_SCRATCH = bytearray(2**20)


class Server(NamedTuple):
    pid: int
    port: int
    http: httpx.Client

    def megabytes(self, field: str = "VmHWM") -> float:
        """The peak resident memory, or with `VmRSS` the present."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.findall(rf"{field}:\s+(\d+)", status)[0]) * 1024 / 1e6

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def connect(self) -> socket.socket:
        """A bare socket, since an HTTP library would be slower than what is being measured."""
        return socket.create_connection(("127.0.0.1", self.port))

    def drain(self, route: str, body: object, most: float = math.inf) -> int:
        """Read a whole response, or `most` bytes, without keeping it. Returns its status."""
        with self.connect() as connection:
            connection.sendall(request(route, body, "close"))
            size, status = 0, int(connection.recv(12, socket.MSG_WAITALL)[9:])
            while size < most and (received := connection.recv_into(_SCRATCH)):
                size += received
        return status

    def fetch(self, route: str, body: object, most: float = math.inf) -> None:
        if (status := self.drain(route, body, most)) != 200:
            raise RuntimeError(f"{route} answered {status}")


def request(route: str, body: object, connection: str = "keep-alive") -> bytes:
    text = json.dumps(body)
    headers = f"Host: x\r\nConnection: {connection}\r\nContent-Type: application/json"
    return (
        f"POST {route} HTTP/1.1\r\n{headers}\r\nContent-Length: {len(text)}\r\n\r\n{text}".encode()
    )


def exchange(connections: list[socket.socket], message: bytes) -> None:
    """Send a small request on each connection, and then read each reply."""
    for connection in connections:
        connection.sendall(message)
    for connection in connections:
        reply = connection.recv(65536)
        while not reply.endswith(b"]}"):
            if not reply.startswith(b"HTTP/1.1 200"):
                raise RuntimeError(reply)
            reply += connection.recv(65536)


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
