"""Streams: pure functions from a role and an address to a uniform."""

import hashlib
import struct
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from variates.core.arrays import Floats
from variates.streams.addresses import Addresses, Listed
from variates.streams.philox import DRAW_STRIDE, Key


class Stream(Protocol):
    """Where every sampler's randomness comes from."""

    @property
    def plain(self) -> "PhiloxStream":
        """The independent uniforms of the same seed, for what no sampling may change."""

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        """Write uniform number `draw` of each address, strictly inside (0, 1), into `out`."""


@lru_cache(maxsize=1024)
def derive_key(*parts: str) -> Key:
    """The first two little-endian words of SHA-256 over the parts, each prefixed by its length."""
    message = b""
    for part in map(str.encode, parts):
        message += len(part).to_bytes(4, "little") + part
    return struct.unpack_from("<II", hashlib.sha256(message).digest())


class PhiloxStream(NamedTuple):
    """Independent uniforms, under a key for each seed, stream name and role."""

    seed: str
    name: str = ""

    @property
    def plain(self) -> "PhiloxStream":
        return self

    def named(self, name: str) -> "PhiloxStream":
        """Another stream of the same seed."""
        return self._replace(name=name)

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        addresses.fill(derive_key(self.seed, self.name, role), draw * DRAW_STRIDE, out)


@dataclass(frozen=True, slots=True)
class AntitheticStream:
    """Item 2k + 1 gets 1 - u wherever item 2k gets u from the `plain` stream."""

    plain: PhiloxStream

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        items, places = addresses.listed()
        self.plain.fill(role, Listed(items & ~1, places), draw, out)
        out -= items & 1
        np.abs(out, out=out)


TRIAL_STREAM, TRACING_STREAM = PhiloxStream("pilot"), PhiloxStream("plan")
"""Fixed ones, for draws that measure a model and are never shown."""
