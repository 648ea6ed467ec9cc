"""One worker under load, on the same two cores as its clients. The peer is a bound."""

import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np

from benchmarks.measuring import Row
from benchmarks.servers import Server, exchange, request, running

OVERLOAD_SECONDS, CLIENTS = 60, 96
NORMAL = {"type": "normal"}
QUEUE = {"type": "queue", "rate": 0.8, "service": {"type": "gamma", "shape": 1}, "customers": 200}
SMALL = request("/v1/variates", {"distribution": NORMAL, "count": 10})
HEAVY = [
    ("/v1/estimates", {"process": QUEUE, "measures": {"m": "mean(wait > 5)"}, "count": 50_000}),
    ("/v1/variates", {"distribution": NORMAL, "count": 3_000_000}),
    ("/v1/paths?format=arrow", {"process": {"type": "brownian", "steps": 500_000}, "count": 8}),
]


def endless_estimates(server: Server, count: int, sockets: ExitStack) -> None:
    route, body = HEAVY[0]
    for _ in range(count):
        sockets.enter_context(server.connect()).sendall(
            request(route, {**body, "count": 5 * 10**7})
        )


def small_latencies(server: Server) -> list[float]:
    seconds = []
    with server.connect() as connection:
        for _ in range(400):
            start = time.perf_counter()
            exchange([connection], SMALL)
            seconds.append(time.perf_counter() - start)
            time.sleep(0.005)
    return seconds


def overload(server: Server) -> tuple[Counter[int], list[float]]:
    """The statuses, and the resident memory at each second."""
    over, memory = threading.Event(), []

    def client(number: int) -> list[int]:
        statuses = []
        while not over.is_set():
            statuses.append(server.drain(*HEAVY[number % len(HEAVY)]))
            time.sleep(0.2 * (statuses[-1] != 200))
        return statuses

    with ThreadPoolExecutor(CLIENTS) as pool:
        results = pool.map(client, range(CLIENTS))
        for _ in range(OVERLOAD_SECONDS):
            time.sleep(1)
            memory.append(server.megabytes("VmRSS"))
        over.set()
        return Counter(status for statuses in results for status in statuses), memory


def rows() -> Iterator[Row]:
    with running((*("variates", "serve"), "--workers", "2")) as server:
        yield Row(
            "Small requests on two workers, median",
            1e3 * np.median(small_latencies(server)),
            "a Nagle stall",
            40,
            "ms",
            2,
        )
    with running() as server:
        with ExitStack() as sockets:
            endless_estimates(server, 4, sockets)
            slowest = 1e3 * np.quantile(small_latencies(server), 0.95)
        yield Row("Small requests beside four estimates, p95", slowest, "the bound", 100, "ms", 1)
        statuses, memory = overload(server)
        if set(statuses) != {200, 503}:
            raise RuntimeError(f"the overload got {statuses}")
        answers = f"{statuses[200]:,} 200s, {statuses[503]:,} 503s"
        work = f"Peak memory in the last 30 s of an overload ({answers})"
        yield Row(work, max(memory[30:]), "in the first 30 s", max(memory[:30]), "MB", 0.9)
        with ExitStack() as sockets:
            endless_estimates(server, 32, sockets)
            time.sleep(2)
        time.sleep(1)
        before = server.cpu_seconds()
        time.sleep(1)
        busy = max(server.cpu_seconds() - before, 0.01)  # the clock's resolution
        yield Row(
            "CPU from a second after 32 clients leave, at most", 100 * busy, "idle", 5, "%", 1
        )
