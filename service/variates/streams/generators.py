"""Generators: the ciphers that turn an address into a uniform, under a key made from texts."""

import hashlib
import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix, Words
from variates.jit.aes_instructions import LANES
from variates.streams import philox
from variates.streams.aes.keys import round_keys

if LANES:  # only the kernels that are imported get compiled
    from variates.streams.aes import hardware as aes
else:
    from variates.streams.aes import portable as aes  # type: ignore[no-redef]

Texts = tuple[str, ...]
ListingKernel = Callable[[Words, Ints, Ints, int, Floats], None]


def _digest(texts: Texts) -> bytes:
    """SHA-256 over the texts, each prefixed by its length."""
    message = b""
    for part in map(str.encode, texts):
        message += len(part).to_bytes(4, "little") + part
    return hashlib.sha256(message).digest()


@lru_cache(maxsize=1024)
def derive_key(*texts: str) -> philox.Key:
    """Philox's: the digest's first two little-endian words."""
    return struct.unpack_from("<II", _digest(texts))


@lru_cache(maxsize=1024)
def _philox_key(texts: Texts) -> Words:
    return np.array(derive_key(*texts), np.uint32)


@lru_cache(maxsize=1024)
def _aes_key(texts: Texts) -> Words:
    return round_keys(_digest(texts)[:16])


class Cipher(Protocol):
    """A counter-based generator. One block of its output serves a pair of items."""

    @property
    def mark(self) -> Texts:
        """What it adds to the texts of a sampling's own key, to keep their points apart."""

    @property
    def listing_kernel(self) -> ListingKernel:
        """Takes (key, items, places, shift, out): a uniform for each item, at its place + shift."""

    def key(self, texts: Texts) -> Words:
        """As that kernel takes it."""

    def fill_grid(self, texts: Texts, item: int, place: int, stride: int, out: Matrix) -> None:
        """The uniforms of consecutive items (rows) at evenly spaced places (columns)."""


@dataclass(frozen=True)
class Philox:
    """Philox4x32-10."""

    mark: Texts = ()

    @property
    def listing_kernel(self) -> ListingKernel:
        return philox.fill_listed

    def key(self, texts: Texts) -> Words:
        return _philox_key(texts)

    def fill_grid(self, texts: Texts, item: int, place: int, stride: int, out: Matrix) -> None:
        philox.fill_grid(derive_key(*texts), item, place, stride, out)


@dataclass(frozen=True)
class Aes:
    """AES-128."""

    mark: Texts = ("aes",)

    @property
    def listing_kernel(self) -> ListingKernel:
        return aes.fill_listed

    def key(self, texts: Texts) -> Words:
        return _aes_key(texts)

    def fill_grid(self, texts: Texts, item: int, place: int, stride: int, out: Matrix) -> None:
        aes.fill_grid(_aes_key(texts), item, place, stride, out)


GENERATORS: Mapping[str, Cipher] = {"philox": Philox(), "aes": Aes()}
