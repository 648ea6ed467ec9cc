"""Weights that are given with a table."""

import math
from collections.abc import Sequence

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError


def check_weights(weights: Sequence[float], wanted: int, noun: str) -> None:
    if len(weights) != wanted:
        detail = f"has length {len(weights)}, but there are {wanted} {noun}; give one each"
        raise SpecError(detail, "weights")
    if not any(weights):
        raise SpecError("all weights are 0; make at least one positive", "weights")


def masses_of(weights: Sequence[float]) -> Floats:
    """In proportion, with a sum of 1, and the same on every CPU."""
    scaled = np.array(weights) / max(weights)
    return np.asarray(scaled / math.fsum(scaled.tolist()))
