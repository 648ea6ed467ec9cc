"""The discrete uniform law."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.distributions.base import Moments
from variates.distributions.sampler import Sampler
from variates.distributions.univariate import Discrete
from variates.jit.compiler import inline, kernel
from variates.numerics.tails import Tails
from variates.specs.constraints import ordered
from variates.specs.fields import Integer
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_HALF = 2**26 - 1
_WHOLE = 2**52 - 1


@inline
def _scale(count: int, u: float) -> tuple[int, int]:
    """count × k, split at 2^52, where u is the stream's (k + ½) / 2^52."""
    k = int(u * 2.0**52)
    middle = (count >> 26) * (k & _HALF) + (count & _HALF) * (k >> 26)
    low = (count & _HALF) * (k & _HALF) + ((middle & _HALF) << 26)
    return (count >> 26) * (k >> 26) + (middle >> 26) + (low >> 52), low & _WHOLE


@kernel
def _choose(u: Floats, count: int, low: int) -> int:
    """Replace each u by its integer, or leave it if its cell of the grid may span two of them."""
    undecided, margin = 0, count * 2.0**-51  # for the cell's width and the product's rounding
    for i in range(u.size):
        index = np.floor(u[i] * count)
        rest = u[i] * count - index
        decided = (rest > margin) & (rest < 1.0 - margin)
        undecided += 1 - decided
        u[i] = low + index if decided else u[i]
    return undecided


@kernel
def _decide(rows: Ints, v: Floats, count: int, low: int, values: Floats) -> None:
    for i in range(rows.size):
        index, rest = _scale(count, values[rows[i]])
        values[rows[i]] = low + index + ((rest + _scale(count, v[i])[0]) >> 52)


@kernel
def choose_indices(u: Floats, v: Floats, counts: Ints, out: Ints) -> None:
    """floor(count × U), where U has u's 52 bits and then v's. `counts` repeats as needed."""
    for start in range(0, out.size, counts.size):
        for j in range(counts.size):
            index, rest = _scale(counts[j], u[start + j])
            out[start + j] = index + ((rest + _scale(counts[j], v[start + j])[0]) >> 52)


class DiscreteUniform(Discrete):
    """Equally likely integers from one bound to another.

    X = low + floor(n U) for n values, within ±2^53. U has 104 bits wherever 52 do not settle the
    result, so even the widest range has a relative bias below 1e-15.
    """

    type: Literal["discrete_uniform"] = "discrete_uniform"
    low: Integer
    """The least value."""
    high: Integer
    """The greatest value, which is included."""

    listing = Listing(
        LawGroup.COUNTS,
        scipy="randint(low, high + 1)",
        numpy="integers(low, high + 1)",
        r="sample(low:high, n, TRUE)",
    )
    examples = [{"low": 1, "high": 6}]
    rules = (ordered("low", "high"),)

    @property
    def _count(self) -> int:
        return self.high - self.low + 1

    def _look_up(self, u: Floats, low_bits: Floats) -> None:
        low, high = (np.array(end, np.int64, ndmin=1) for end in (self.low, self.high))
        choose_indices(u, low_bits, high - low + 1, indices := np.empty(u.size, np.int64))
        u[:] = low + indices

    def _fill(self, source: Source, out: Floats) -> None:
        source.fill(out)
        if self.per_row:
            self._look_up(out, source.uniforms(1))
        elif _choose(out, self._count, self.low):
            rows = np.flatnonzero(out != np.floor(out))
            _decide(rows, source.take(rows).uniforms(1), self._count, self.low, out)

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """F⁻¹(U), in exact integer arithmetic."""
        from_one_uniform = self.inverting(lambda law, u: law._look_up(u, np.full(u.size, 0.5)), 1.0)
        whole = self.sampler(DiscreteUniform._fill, 1.0, can_overflow=False)
        return replace(whole, quantiles=from_one_uniform.quantiles)

    def moments(self) -> Moments:
        return Moments((self.low + self.high) / 2, (self._count**2 - 1) / 12)

    def support(self) -> tuple[float, float]:
        return 1.0 * self.low, 1.0 * self.high

    def log_mass(self, k: Floats) -> Floats:
        return np.full(k.shape, -math.log(self._count))

    def tails_at(self, k: Floats) -> Tails:
        below, above = (k - self.low + 1) / self._count, (self.high - k) / self._count
        return Tails.of_smaller(np.log(below), np.log(above))
