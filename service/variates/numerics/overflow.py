"""Checking that what was drawn is in the range that floats hold."""

import numpy as np

from variates.core.arrays import MAX_INTEGER, Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.jit.compiler import kernel


@kernel
def _all_below(values: Floats, bound: float, nullable: bool) -> bool:
    below = True
    for i in range(values.size):
        below &= (abs(values[i]) < bound) | (nullable & (values[i] != values[i]))
    return below


def check_range(values: Floats, domain: Domain, name: str) -> None:
    whole = domain.kind == "integer"
    if not _all_below(values.reshape(-1), MAX_INTEGER + 2.0 if whole else np.inf, domain.nullable):
        ceiling = "the largest exact integer, 2^53" if whole else "the largest float, 1.8e308"
        raise SpecError(f"{name} overflowed {ceiling}; use smaller parameters, or other units")
