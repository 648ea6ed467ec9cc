"""Shuffles, and samples without replacement."""

from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats, IntMatrix, Ints, Matrix
from variates.core.domain import INTEGER, Domain, encode_values
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Moments
from variates.distributions.counting.discrete_uniform import choose_indices
from variates.distributions.parameters.weighted import Weights
from variates.distributions.parametric import stacked
from variates.expressions.paper import denominator_of
from variates.jit.compiler import inline, kernel
from variates.numerics.maths import log
from variates.specs.constraints import Rule, for_method
from variates.specs.fields import Counting, SomeItems, Value
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.source import Source

_DENSE_RATIO = 4
_KEY_COST = 8.0
_EXPONENT_OF_ZERO = -1500  # so far below any float's that the key comes last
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


def _earliest(logs: Matrix, weights: Floats, size: int) -> IntMatrix:
    """In each row, the places of the `size` least of -logs / weights, in order. `logs` is spoilt.

    A key is the quotient's bits as an integer, which has room for the exponent of any weight. Its
    last bits give way to the place, so that no two tie, and every way of sorting agrees.
    """
    fractions, exponents = np.frexp(weights)
    logs /= -np.where(weights > 0, fractions, 1.0)
    keys, places = logs.view(np.int64), (1 << (logs.shape[1] - 1).bit_length()) - 1
    keys -= (np.where(weights > 0, exponents, _EXPONENT_OF_ZERO).astype(np.int64) + 1023) << 52
    keys &= ~places
    keys |= np.arange(logs.shape[1])
    if _DENSE_RATIO * size < logs.shape[1]:
        keys.partition(size)
        keys = keys[:, :size]
    keys.sort()
    return np.asarray(keys[:, :size] & places)


class Permutation(Distribution):
    """A shuffle, or a sample without replacement.

    Without `weights`, every ordered choice of `size` entries is equally likely, and time and memory
    grow with `size` alone, so n may be up to 2^53. A larger `size` extends the same sample.
    """

    type: Literal["permutation"] = "permutation"
    n: Counting | None = None
    """Shuffle the integers 0 to n - 1."""
    values: SomeItems[Value] | None = None
    """The numbers or labels to shuffle, in place of `n`."""
    size: Counting | None = None
    """How many to keep. The default is all."""
    weights: Weights | None = None
    """One for each entry. Each pick is in proportion to those that remain, so at least `size` of
    them must be positive."""

    fixed = ("n", "values", "size")
    alternatives = (("n",), ("values",))
    listing = Listing(LawGroup.VECTORS, numpy="permutation(n)", r="sample(n) - 1")
    examples = [
        Example("A shuffle", {"n": 6}),
        Example("Two cards", {"values": ["ace", "king", "queen", "jack"], "size": 2}),
        Example("Weighted", {"n": 3, "weights": [1, 2, 7]}),
    ]
    rules = (
        for_method("fisher_yates", lambda law: not law.weights, "takes no weights; leave it out"),
        for_method("exponential_keys", lambda law: bool(law.weights), "needs weights; give them"),
        Rule(
            "weights",
            lambda law: not law.weights or law.can_be_picked >= law._size,
            "only {law.can_be_picked:,} are positive, and an entry of weight 0 is never picked; "
            "give a size of at most that",
        ),
    )

    def choose_method(self) -> str:
        return "exponential_keys" if self.weights else "fisher_yates"

    def check(self) -> None:
        if self._size > self._count:
            raise SpecError(f"must be at most the number of entries, {self._count:,}", "size")
        if self.weights and len(self.weights) != self._count:
            detail = f"has length {len(self.weights):,}, but there are {self._count:,} entries"
            raise SpecError(f"{detail}; give one each", "weights")
        self.fill_in(size=self._size)

    def review(self, preparation: Preparation) -> None:
        field = "size" if "size" in self.model_fields_set or self.values else "n"
        preparation.make_room(self._size, "give a smaller size", field)
        if self.weights:
            preparation.make_room(self._count, "give fewer entries", "weights")

    @property
    def _count(self) -> int:
        return self.n or len(self.values or ())

    @property
    def _size(self) -> int:
        return self.size or self._count

    @memoized
    def _weights(self) -> Floats:
        return stacked(self.weights or ())

    @property
    def can_be_picked(self) -> Any:
        return np.count_nonzero(self._weights, axis=0)

    @memoized
    def _encoded(self) -> tuple[Domain, Floats | None]:
        return encode_values(self.values) if self.values else (INTEGER, None)

    @property
    def domain(self) -> Domain:
        return self._encoded[0]._replace(width=self._size)

    @memoized
    def denominator(self) -> int:
        domain, numbers = self._encoded
        return denominator_of(numbers) if numbers is not None and domain.kind == "real" else 1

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
        self._write(picks, out)

    @method("exponential_keys", cost=lambda law: _KEY_COST * law._count)
    def _by_exponential_keys(self, source: Source, out: Matrix) -> None:
        """Sort the entries by an exponential variate over the weight (Efraimidis and Spirakis).

        The default with `weights`. Its work grows with the number of entries.
        """
        waits = source.uniform_rows(self._count)
        log.in_place(waits)
        self._write(_earliest(waits, np.ascontiguousarray(self._weights.T), self._size), out)

    def _write(self, picks: IntMatrix, out: Matrix) -> None:
        values = self._encoded[1]
        out[:] = picks if values is None else values[picks]

    def moments(self) -> Moments:
        domain, values = self._encoded
        if domain.kind == "label":
            return Moments()
        if self.weights:
            return self._weighted_moments(np.arange(self._count) if values is None else values)
        n = self._count
        each = ((n - 1) / 2, (n * n - 1) / 12) if values is None else (values.mean(), values.var())
        return Moments(*(np.broadcast_to(moment, self._size) for moment in each))

    def _weighted_moments(self, entries: Floats | Ints) -> Moments:
        """Only those of the first pick have a formula."""
        chances = self._weights / self._weights.max()
        mean = np.average(entries, weights=chances)
        first = mean, np.average((entries - mean) ** 2, weights=chances)
        return Moments(*(np.append(moment, np.full(self._size - 1, np.nan)) for moment in first))

    def support(self) -> tuple[float, float]:
        values = self._encoded[1]
        return (0.0, self._count - 1.0) if values is None else (values.min(), values.max())
