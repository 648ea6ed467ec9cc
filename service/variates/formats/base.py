"""What every format offers."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from variates.drawing.jobs import PathsJob, VariatesJob


class Chunk(NamedTuple):
    """A bounded piece of a response. The first holds the first block, so that it can still fail."""

    data: bytes
    last: bool = False


class Format(NamedTuple):
    name: str
    media_type: str
    variates: Callable[[VariatesJob], Iterator[Chunk]]
    paths: Callable[[PathsJob], Iterator[Chunk]]
    failure: Callable[[Mapping[str, Any], bytes], bytes] | None = None
    """What tells of a problem midway, given the chunk that went before, if the format has a way."""
