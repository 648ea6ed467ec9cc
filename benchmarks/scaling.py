"""How the cost changes with a request's place and shape. The peer is another request of ours."""

from collections.abc import Iterator

import variates
from benchmarks.measuring import Row, one_core, race


def rows() -> Iterator[Row]:
    def normals(offset: int) -> object:
        return variates.sample({"type": "normal"}, 10**6, seed=1, offset=offset)

    with one_core():
        peer = {"from item 0": lambda: normals(0)}
        yield race("Normals from item 10^15", 10**6, lambda: normals(10**15), peer, 0.9)
