"""Whole numbers that never repeat."""

from typing import Literal

import numpy as np

from variates.core.arrays import MAX_INTEGER, Floats, Ints
from variates.core.domain import INTEGER, Domain
from variates.core.errors import SpecError
from variates.distributions.base import Moments
from variates.distributions.records.graph import rows_of
from variates.distributions.tabular.base import TabularLaw
from variates.jit.compiler import inline, kernel
from variates.specs.constraints import Rule, ordered
from variates.specs.fields import Integer
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.spec import method
from variates.specs.varying import Context
from variates.streams.source import Source
from variates.streams.stream import TRACING_STREAM, TRIAL_STREAM

_ROUNDS = 8
_LEAST_HALF = 4  # bits; a narrower network reaches too few of the permutations


@inline
def _mixed(half: int, key: int) -> int:
    """SplitMix64's finaliser."""
    z = np.uint64(half ^ key)
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(z >> np.uint64(32)))


@kernel
def _permute(keys: Ints, bits: int, size: int, places: Floats) -> None:
    """A Feistel network on two halves of so many bits, run again until it lands below `size`."""
    mask = (1 << bits) - 1
    for i in range(places.size):
        value = int(places[i])
        while True:
            left, right = value >> bits, value & mask
            for key in keys:
                left, right = right, (left + _mixed(right, key)) & mask
            value = left << bits | right
            if value < size:
                break
        places[i] = value


class Unique(TabularLaw):
    """Whole numbers from `low` to `high` in a random order, each once.

    Item i is entry i of a permutation that the seed chooses, at the same cost for any i, and under
    any sampling. So there are only high - low + 1 items. It is no cipher, and hides nothing.
    """

    type: Literal["unique"] = "unique"
    low: Integer
    """The least."""
    high: Integer
    """The greatest."""

    fixed = ("low", "high")
    rules = (
        ordered("low", "high"),
        Rule("high", lambda law: law.high - law.low < MAX_INTEGER, "must be within 2^53 of low"),
    )
    listing = Listing(LawGroup.TEST_DATA)
    examples = [Example("Numbers of 16 digits", {"low": 10**15, "high": 9 * 10**15})]

    def finish(self, context: Context | None) -> None:
        if not (context and context.has_free_positions):
            raise SpecError(
                "unique gives one number for each item, so it cannot stand where an item has "
                "several, as in repeat or in a process; use permutation, or a counter"
            )
        super().finish(context)

    def free_names(self) -> set[str]:
        return super().free_names() | {"index"}

    @property
    def domain(self) -> Domain:
        return INTEGER

    @property
    def most_items(self) -> int:
        return self.high - self.low + 1

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def moments(self) -> Moments:
        return Moments((self.low + self.high) / 2, (self.most_items**2 - 1) / 12)

    def too_few(self, index: int) -> str:
        detail = f"unique has only {self.most_items:,} numbers, so there is none for item {index:,}"
        return f"{detail}; widen its range, or draw fewer items"

    @method("feistel", cost=30)
    def _by_feistel(self, source: Source, out: Floats) -> None:
        """Eight rounds of a Feistel network, whose keys come from item 0, with cycle walking."""
        size, plain, out[:] = self.most_items, source.stream.plain, rows_of(source).column("index")
        if plain is TRIAL_STREAM or plain is TRACING_STREAM:
            out %= size
        if out.max(initial=0) >= size:
            raise self.refusal(self.too_few(int(out[(out >= size).argmax()])))
        keys = (
            Source.of_items(plain, 0, 1).role(source.role_name).uniform_rows(_ROUNDS)[0] * 2.0**53
        )
        _permute(
            keys.astype(np.int64), max(_LEAST_HALF, -(-(size - 1).bit_length() // 2)), size, out
        )
        out += self.low
