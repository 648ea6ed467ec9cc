"""Costly results that are kept from one preparation to the next, as for a request's scenarios."""

import hashlib
from collections.abc import Callable
from functools import lru_cache
from typing import Generic, TypeVar

from variates.specs.preparation import Preparation

Kept = TypeVar("Kept")


class Shelf(Generic[Kept]):
    """Holds the latest `size` results. Building may give up a request's turn, so no lock."""

    def __init__(self, size: int) -> None:
        self._place_of = lru_cache(maxsize=size)(lambda _digest: list[tuple[Kept, float]]())

    def get(self, key: object, preparation: Preparation, build: Callable[[], Kept]) -> Kept:
        """The `repr` of `key` must show all that the result rests on.

        A kept one counts against the limits as a new one would, so no refusal depends on the past.
        """
        if place := self._place_of(hashlib.sha256(repr(key).encode()).digest()):
            preparation.charge(place[0][1])
        else:
            before = preparation.cost
            place.append((build(), preparation.cost - before))
        return place[0][0]

    def clear(self) -> None:
        self._place_of.cache_clear()
