"""Streams: pure functions from a role and an address to a uniform."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from variates.core.arrays import Floats, Words
from variates.streams.addresses import Addresses, Listed
from variates.streams.generators import GENERATORS, Cipher, derive_key
from variates.streams.philox import DRAW_STRIDE, Key


class Stream(Protocol):
    """Where every sampler's randomness comes from."""

    @property
    def plain(self) -> "CounterStream":
        """The independent uniforms of the same seed, for what no sampling may change."""

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        """Write uniform number `draw` of each address, strictly inside (0, 1), into `out`."""


class CounterStream(NamedTuple):
    """Independent uniforms, under a key for each seed, stream name and role."""

    seed: str
    name: str = ""
    generator: Cipher = GENERATORS["philox"]

    @property
    def plain(self) -> "CounterStream":
        return self

    def named(self, name: str) -> "CounterStream":
        """Another stream of the same seed and generator."""
        return self._replace(name=name)

    def key_for_kernels(self, role: str) -> Words:
        """For one that calls the generator's `listing_kernel` itself."""
        return self.generator.key((self.seed, self.name, role))

    def key_of(self, sampling: str, role: str = "") -> Key:
        """That with which a sampling scrambles or shuffles its points."""
        return derive_key(self.seed, self.name, role, sampling, *self.generator.mark)

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        addresses.fill(self.generator, (self.seed, self.name, role), draw * DRAW_STRIDE, out)


@dataclass(frozen=True, slots=True)
class AntitheticStream:
    """Item 2k + 1 gets 1 - u wherever item 2k gets u from the `plain` stream."""

    plain: CounterStream

    def fill(self, role: str, addresses: Addresses, draw: int, out: Floats) -> None:
        items, places = addresses.listed()
        self.plain.fill(role, Listed(items & ~1, places), draw, out)
        out -= items & 1
        np.abs(out, out=out)


TRIAL_STREAM, TRACING_STREAM = CounterStream("pilot"), CounterStream("plan")
"""Fixed ones, for draws that measure a model and are never shown."""
