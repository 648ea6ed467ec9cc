"""The server's peak resident memory after a large request, beside that after a tenth of it."""

from collections.abc import Iterator

from benchmarks.measuring import Row
from benchmarks.servers import running


def rows() -> Iterator[Row]:
    with running():
        pass  # a first start compiles, which takes more memory than any request
    with running() as server:
        peaks = []
        for count in (10**7, 10**8):
            server.drain("/v1/variates", {"distribution": {"type": "normal"}, "count": count})
            peaks.append(server.megabytes())
        yield Row("10^8 normals as JSON", peaks[1], "10^7", peaks[0], "MB")
