"""Probabilities held so that they stay accurate however near to 0 or to 1 they are."""

from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats

LOG_HALF = -0.6931471805599453


def log_complement(log_p: Floats) -> Floats:
    """ln(1 - p) from ln p (Mächler, 2012)."""
    log_p = np.minimum(log_p, 0.0)
    return np.where(log_p > LOG_HALF, np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def log_difference(larger: Floats, smaller: Floats) -> Floats:
    """ln(a - b) from ln a and ln b."""
    return np.where(larger == -np.inf, -np.inf, larger + log_complement(smaller - larger))


class Tails(NamedTuple):
    """ln P(X ≤ x) and ln P(X > x), for each x of an array."""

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

    @property
    def odds(self) -> Floats:
        """The log-odds: one increasing number that resolves both ends."""
        return self.lower - self.upper

    def mirrored(self) -> "Tails":
        return Tails(self.upper, self.lower)
