"""Prepared specs, kept between requests. A hit gives exactly what a miss would."""

import marshal
import threading
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

from variates.drawing.jobs import Job

SMALL_COST = 1e5
"""The most work that a request may do on the event loop."""

_BYTES_PER_ENTRY = 2**16  # for tables that are too small to be accounted for
_BYTES_PER_KEY_BYTE = 12


@dataclass(slots=True)
class CachedSpec:
    spec: Any
    size: float
    simple: bool
    """Whether its cost can be trusted, as it has no nested spec and no heavy set-up."""
    quick: bool = False
    """Whether its last small request was fast enough for the event loop."""


def key_of(field: str, spec: Any) -> bytes | None:
    """The whole of a spec as it was sent. Unlike JSON, this tells NaN from null."""
    try:
        return marshal.dumps((field, spec), 2)
    except ValueError:
        return None


class SpecCache:
    """Drops the least recently used to stay within `capacity` bytes."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self.size = capacity, 0.0
        self._entries: OrderedDict[bytes | None, CachedSpec] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: bytes | None) -> CachedSpec | None:
        with self._lock:
            if entry := self._entries.get(key):
                self._entries.move_to_end(key)
            return entry

    def put(self, key: bytes | None, job: Job) -> CachedSpec:
        prepared = job.model.prepared
        size = _BYTES_PER_ENTRY + _BYTES_PER_KEY_BYTE * len(key or b"") + prepared.memory
        entry = CachedSpec(
            job.model.given, size, prepared.setup_cost <= SMALL_COST and not any(job.spec.parts())
        )
        with self._lock:
            if key and key not in self._entries and size <= self._capacity / 2:
                self._entries[key] = entry
                self.size += size
            while self.size > self._capacity:
                self.size -= self._entries.popitem(last=False)[1].size
        return entry
