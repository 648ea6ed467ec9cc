"""From the command to the first answer of /readyz. The peer is the aim."""

import tempfile
import time
from collections.abc import Iterator

from benchmarks.measuring import Row
from benchmarks.servers import running


def seconds_to_start(cache: str) -> float:
    start = time.perf_counter()
    with running(NUMBA_CACHE_DIR=cache):
        return time.perf_counter() - start


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        yield Row("The first start, which compiles", seconds_to_start(cache), "the aim", 60, "s", 1)
        warm = min(seconds_to_start(cache) for _ in range(3))
        yield Row("A later start", warm, "the aim", 3, "s", 1)
