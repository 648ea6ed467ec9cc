"""Probabilities held so that they stay accurate however near to 0 or to 1 they are."""

from typing import NamedTuple, Protocol

import numpy as np

from variates.core.arrays import Bools, Floats
from variates.numerics import maths
from variates.numerics.deferred import special

LOG_HALF = -0.6931471805599453


def log_complement(log_p: Floats) -> Floats:
    """ln(1 - p) from ln p (Mächler, 2012)."""
    log_p = np.minimum(log_p, 0.0)
    return np.where(log_p > LOG_HALF, np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def log_difference(larger: Floats, smaller: Floats) -> Floats:
    """ln(a - b) from ln a and ln b."""
    return np.where(larger == -np.inf, -np.inf, larger + log_complement(smaller - larger))


class Chances(Protocol):
    """Some probabilities p, in whichever form a quantile function can use without losing digits."""

    @property
    def p(self) -> Floats: ...
    @property
    def q(self) -> Floats:
        """1 - p."""

    @property
    def lower(self) -> Floats:
        """ln p."""

    @property
    def upper(self) -> Floats:
        """ln(1 - p)."""

    @property
    def odds(self) -> Floats:
        """ln(p / (1 - p))."""

    @property
    def normal(self) -> Floats:
        """Φ⁻¹(p)."""


class Uniforms(NamedTuple):
    """The `Chances` that a stream gives, in portable maths. On its grid, 1 - p is exact."""

    p: Floats

    @property
    def q(self) -> Floats:
        return 1.0 - self.p

    @property
    def lower(self) -> Floats:
        return maths.log(self.p)

    @property
    def upper(self) -> Floats:
        maths.log.in_place(q := self.q)
        return q

    @property
    def odds(self) -> Floats:
        tail = np.minimum(self.p, self.q)
        return np.copysign(maths.log1p((1.0 - 2.0 * tail) / tail), self.p - 0.5)

    @property
    def normal(self) -> Floats:
        maths.normal_quantiles_in_place(z := self.p.copy(), 0.0, 1.0)
        return z


class Tails(NamedTuple):
    """The log cdf and the log survival function, ln P(X ≤ x) and ln P(X > x), at each x.

    Each is accurate where it is the smaller, so the pair resolves both ends of a law. These are
    `Chances` too.
    """

    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, p: Floats) -> "Tails":
        return cls(np.log(p), np.log1p(-p))

    @classmethod
    def of_lower(cls, log_cdf: Floats) -> "Tails":
        return cls(log_cdf, log_complement(log_cdf))

    @classmethod
    def of_upper(cls, log_survival: Floats) -> "Tails":
        return cls(log_complement(log_survival), log_survival)

    @classmethod
    def of_smaller(cls, log_cdf: Floats, log_survival: Floats) -> "Tails":
        """From two logs, each of which need only be accurate where it is the smaller."""
        smaller = np.minimum(log_cdf, log_survival)
        larger = np.log1p(-np.exp(smaller))
        left = log_cdf <= log_survival
        return cls(np.where(left, smaller, larger), np.where(left, larger, smaller))

    @classmethod
    def of_odds(cls, odds: Floats) -> "Tails":
        return cls(-np.logaddexp(0.0, -odds), -np.logaddexp(0.0, odds))

    @classmethod
    def symmetric(cls, z: Floats, log_beyond: Floats) -> "Tails":
        """For a law that is symmetric about 0, from ln P(X > |z|)."""
        larger = np.log1p(-np.exp(log_beyond))
        return cls(np.where(z < 0, log_beyond, larger), np.where(z < 0, larger, log_beyond))

    @property
    def p(self) -> Floats:
        return np.exp(self.lower)

    @property
    def q(self) -> Floats:
        return np.exp(self.upper)

    @property
    def normal(self) -> Floats:
        """Φ⁻¹(p)."""
        return self.signed(0.0 - special.ndtri_exp(self.smaller))

    @property
    def smaller(self) -> Floats:
        return np.minimum(self.lower, self.upper)

    def signed(self, size: Floats) -> Floats:
        """`size`, made negative below the median."""
        return np.where(self.lower < self.upper, -size, size)

    @property
    def odds(self) -> Floats:
        """The log-odds: one increasing number that resolves both ends."""
        return self.lower - self.upper

    def limited(self, none_below: Bools, all_below: Bools) -> "Tails":
        """With the cdf set to 0 and to 1 where these say."""
        return Tails(
            np.where(all_below, 0.0, np.where(none_below, -np.inf, self.lower)),
            np.where(all_below, -np.inf, np.where(none_below, 0.0, self.upper)),
        )

    def until(self, later: "Tails") -> Floats:
        """The log of the mass between these points and later ones, from the nearer end."""
        from_below = log_difference(later.lower, self.lower)
        return np.where(
            later.lower <= self.upper, from_below, log_difference(self.upper, later.upper)
        )

    def mirrored(self) -> "Tails":
        return Tails(self.upper, self.lower)
