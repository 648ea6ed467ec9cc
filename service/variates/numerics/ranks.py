"""Floats numbered in order, so that halving any range reaches neighbours within 64 steps."""

import numpy as np

from variates.core.arrays import Floats, Ints

_MAGNITUDE = np.int64(2**63 - 1)


def rank_of(x: Floats) -> Ints:
    bits = np.ascontiguousarray(x, np.float64).view(np.int64)
    return np.where(bits < 0, -(bits & _MAGNITUDE), bits)


def float_of(rank: Ints) -> Floats:
    size = np.abs(rank).view(np.float64)
    return np.where(rank < 0, -size, size)


def midway(low: Ints, high: Ints) -> Ints:
    """The mean, rounded down, without overflow."""
    return np.asarray((low >> 1) + (high >> 1) + (low & high & 1))


def just_below(x: Floats) -> Floats:
    return np.nextafter(x, -np.inf)


def split_ranges(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Into thirds, and by orders of magnitude too if a range spans many."""
    first, second = left + (right - left) / 3, right - (right - left) / 3
    spans_many = np.minimum(np.abs(left), np.abs(right)) < np.abs(right - left) / 16
    middle = np.where(spans_many, float_of(midway(rank_of(left), rank_of(right))), first)
    cuts = np.sort([left, first, middle, second, right], axis=0)
    real = cuts[:-1] < cuts[1:]
    return cuts[:-1][real], cuts[1:][real]
