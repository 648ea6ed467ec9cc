"""One large estimate on an idle server, on every core and on one, and small requests beside it."""

import json
import statistics
import time
from collections.abc import Iterator
from functools import partial

from benchmarks.distributions import label
from benchmarks.measuring import Row, race
from benchmarks.scaling import QUESTIONS
from benchmarks.servers import Server, exchange, request, running

NORMAL = {"type": "normal"}
ENDLESS = {"distribution": NORMAL, "measures": {"m": "x"}, "count": 10**10}
SMALL = {
    "Ten normals": {"distribution": NORMAL, "count": 10, "seed": 1},
    "4,000 normals, which need a turn": {"distribution": NORMAL, "count": 4000, "seed": 1},
}


def _answer(server: Server, body: object) -> bytes:
    return server.http.post("/v1/estimates", json=body).raise_for_status().content


def _median_beside_an_estimate(server: Server, body: object) -> float:
    """In microseconds."""
    times, message = [], request("/v1/variates", body)
    with server.connect() as heavy, server.connect() as connection:
        heavy.sendall(request("/v1/estimates", ENDLESS))
        for _ in range(300):
            time.sleep(0.005)
            start = time.perf_counter()
            exchange([connection], message)
            times.append(time.perf_counter() - start)
    return 1e6 * statistics.median(times)


def rows() -> Iterator[Row]:
    with running() as shared, running(VARIATES_THREADS="1") as single:
        for spec, measure, count in QUESTIONS:
            field = "distribution" if spec == NORMAL else "process"
            body = {field: spec, "measures": {"m": measure}, "count": count // 2, "seed": 1}
            ours, theirs = (partial(_answer, server, body) for server in (shared, single))
            if json.loads(ours()) != json.loads(theirs()):
                raise RuntimeError("the number of cores changed an estimate")
            yield race(f"An estimate over {label(spec)}", count // 2, ours, {"one": theirs}, 1.7)
        for name, small in SMALL.items():
            mine, other = (_median_beside_an_estimate(each, small) for each in (shared, single))
            yield Row(f"{name}, beside an estimate", mine, "one", other, "µs", 0.9)
