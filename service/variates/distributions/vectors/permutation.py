"""Shuffles, and samples without replacement."""

from typing import Literal

import numpy as np

from variates.core.arrays import Floats, IntMatrix, Matrix
from variates.core.domain import INTEGER, Domain, encode_values
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Moments
from variates.distributions.counting.discrete_uniform import choose_indices
from variates.jit.compiler import inline, kernel
from variates.specs.fields import Counting, SomeItems, Value
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.source import Source

_DENSE_RATIO = 4
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@kernel
def _shuffle_dense(n: int, picks: IntMatrix) -> None:
    """Replace each row of picks by the entries that Fisher and Yates's swaps bring to the front."""
    deck = np.empty(n, np.int64)
    for row in range(len(picks)):
        for place in range(n):
            deck[place] = place
        for front in range(picks.shape[1]):
            chosen = np.uint64(front + picks[row, front])
            picks[row, front] = deck[chosen]
            deck[chosen] = deck[front]


@inline
def _slot(moved: IntMatrix, place: int) -> int:
    mask = len(moved) - 1
    slot = int((np.uint64(place) * _GOLDEN) >> np.uint64(32)) & mask
    while moved[slot, 0] >= 0 and moved[slot, 0] != place:
        slot = (slot + 1) & mask
    return slot


@kernel
def _shuffle_sparse(slots: int, picks: IntMatrix) -> None:
    """`_shuffle_dense`, with a hash table of the moved entries in place of the whole deck."""
    moved = np.empty((slots, 2), np.int64)
    for row in range(len(picks)):
        moved[:] = -1
        for front in range(picks.shape[1]):
            place = front + picks[row, front]
            leaving, slot = moved[_slot(moved, front), 1], _slot(moved, place)
            picks[row, front] = moved[slot, 1] if moved[slot, 0] >= 0 else place
            moved[slot, 0], moved[slot, 1] = place, leaving if leaving >= 0 else front


class Permutation(Distribution):
    """A shuffle, or a sample without replacement.

    Every ordered choice of `size` entries is equally likely. Time and memory grow with `size`
    alone, so n may be up to 2^53, and a larger `size` extends the same sample.
    """

    type: Literal["permutation"] = "permutation"
    n: Counting | None = None
    """Shuffle the integers 0 to n - 1."""
    values: SomeItems[Value] | None = None
    """The numbers or labels to shuffle, in place of `n`."""
    size: Counting | None = None
    """How many to keep. The default is all."""

    fixed = ("n", "values", "size")
    alternatives = (("n",), ("values",))
    examples = [{"n": 6}, {"values": ["ace", "king", "queen", "jack"], "size": 2}]

    def check(self) -> None:
        if self._size > self._count:
            raise SpecError(f"must be at most the number of entries, {self._count:,}", "size")
        self.fill_in(size=self._size)

    def review(self, preparation: Preparation) -> None:
        field = "size" if "size" in self.model_fields_set or self.values else "n"
        preparation.make_room(self._size, "give a smaller size", field)

    @property
    def _count(self) -> int:
        return self.n or len(self.values or ())

    @property
    def _size(self) -> int:
        return self.size or self._count

    @memoized
    def _encoded(self) -> tuple[Domain, Floats | None]:
        return encode_values(self.values) if self.values else (INTEGER, None)

    @property
    def domain(self) -> Domain:
        return self._encoded[0]._replace(width=self._size)

    @method("fisher_yates", cost=lambda law: 4.0 * law.size)
    def _by_fisher_yates(self, source: Source, out: Matrix) -> None:
        """Swap each place in turn with an equally likely one from there on."""
        size, picks = self._size, np.empty(out.shape, np.int64)
        u, v = source.uniform_rows(size), source.role("low bits").uniform_rows(size)
        choose_indices(u.ravel(), v.ravel(), self._count - np.arange(size), picks.ravel())
        if self._count <= _DENSE_RATIO * size:
            _shuffle_dense(self._count, picks)
        else:
            _shuffle_sparse(2 << size.bit_length(), picks)
        values = self._encoded[1]
        out[:] = picks if values is None else values[picks]

    def moments(self) -> Moments:
        domain, values = self._encoded
        if domain.kind == "label":
            return Moments()
        n = self._count
        each = ((n - 1) / 2, (n * n - 1) / 12) if values is None else (values.mean(), values.var())
        return Moments(*(np.broadcast_to(moment, self._size) for moment in each))

    def support(self) -> tuple[float, float]:
        values = self._encoded[1]
        return (0.0, self._count - 1.0) if values is None else (values.min(), values.max())
