"""Over HTTP on loopback, to the last byte: the time for a number, or for a small request."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial

import numpy as np
import orjson

from benchmarks.measuring import Row, Work, best_times, race
from benchmarks.servers import PEER, Server, exchange, request, running
from variates.core.domain import REAL
from variates.formats.cells import cells_of

N, ROUNDS, CONNECTIONS = 4_000_000, 50, 8
NORMAL = {"type": "normal"}
ROW = {"type": "record", "variables": {f"x{index}": NORMAL for index in range(10)}}
WALK = {"type": "brownian"}


def small(server: Server, route: str, body: dict[str, object], sockets: ExitStack) -> Work:
    connections = [sockets.enter_context(server.connect()) for _ in range(CONNECTIONS)]
    messages = [request(route, {**body, "count": 10, "seed": seed}) for seed in range(ROUNDS)]
    return lambda: [exchange(connections, message) for message in messages]


def _writer() -> Row:
    blocks, ours = np.random.default_rng(1).standard_normal((80, N // 80)), cells_of(REAL).joined
    theirs = partial(orjson.dumps, option=orjson.OPT_SERIALIZE_NUMPY)
    mine, other = (
        lambda write=each: [len(write(row)) for row in blocks] for each in (ours, theirs)
    )
    return race("A float as text, in process", N, mine, {"orjson": other}, None)


def _normals(server: Server, output: str, count: int = N, most: float = math.inf) -> Work:
    body = {"distribution": NORMAL, "count": count, "seed": 1}
    return partial(server.fetch, f"/v1/variates?format={output}", body, most)


def bulk_text() -> Iterator[Row]:
    with running() as ours, running(PEER) as peer:
        bare = {"NumPy and orjson": partial(peer.fetch, "/orjson", {"count": N, "seed": 1})}
        for output, target in (("json", 2), ("ndjson", 1.8)):
            yield race(f"Normals over HTTP, as `{output}`", N, _normals(ours, output), bare, target)
        table = {"count": N // 10, "seed": 1}
        columns = {"The same, as columns": partial(peer.fetch, "/columns", table)}
        work = partial(ours.fetch, "/v1/variates?format=ndjson", {"distribution": ROW, **table})
        yield race("Rows of ten normals over HTTP, as `ndjson`", N, work, columns, 1.8)
        json = {"Our `json`": _normals(ours, "json")}
        yield race("Normals over HTTP, as `csv`", N, _normals(ours, "csv"), json, 0.7)


def rows() -> Iterator[Row]:
    with running() as ours, running(PEER) as peer, ExitStack() as sockets:
        normals = partial(_normals, ours)

        def paths(count: int, steps: int) -> Work:
            body = {"process": {**WALK, "steps": steps}, "count": count, "seed": 1, "fields": ["x"]}
            return partial(ours.fetch, "/v1/paths?format=ndjson", body)

        listed = {"`.tolist()`": partial(peer.fetch, "/tolist", {"count": N, "seed": 1})}
        yield race("4 million normals, json", N, normals("json"), listed, None)
        for output in ("npy", "arrow"):
            name = f"4 million normals, {output}"
            yield race(name, N, normals(output), {"our json": normals("json")}, 4)
        yield _writer()
        short, numbers = paths(10**6, 10), 11 * 10**6
        yield race(
            "10^6 paths of 10 steps, `x` as ndjson",
            numbers,
            short,
            {"our bulk json": normals("json", numbers)},
            0.5,
        )
        yield race(
            "The same", numbers, short, {"10 paths of 1.1 × 10^6": paths(10, 1_100_000)}, 1 / 3
        )
        works = (
            small(ours, "/v1/variates", {"distribution": NORMAL}, sockets),
            small(peer, "/orjson", {}, sockets),
        )
        mine, other = (
            1e6 * each / ROUNDS / CONNECTIONS for each in best_times(*works, rounds=60, seconds=20)
        )
        yield Row("A request for 10 normals", mine, "NumPy and orjson", other, "µs", 0.8)
        (first,) = best_times(normals("json", 10**9, most=1000))
        yield Row("First bytes of 10^9 normals", 1e3 * first, "the aim", 20, "ms", 1)
    with running() as server:
        peaks = []
        for count in (10**7, 10**8):
            server.fetch("/v1/variates", {"distribution": NORMAL, "count": count})
            peaks.append(server.megabytes())
        yield Row(
            "Peak memory after 10^8 normals",
            peaks[1],
            "after 10^7, plus 50",
            peaks[0] + 50,
            "MB",
            1,
        )
