"""Sums of independent terms, added in order so that the batch cannot change their rounding."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.core.errors import SpecError
from variates.jit.compiler import kernel
from variates.streams.source import Source

MOST_TERMS = 10**9
"""A term's number must fit in 31 bits of its address."""

Terms = Callable[[int, int], Floats]
"""Gives terms `first` to `first + width - 1` of each address in turn."""


@kernel
def _add_terms(terms: Cube, totals: Matrix) -> None:
    for row in range(len(totals)):
        for component in range(totals.shape[1]):
            total = totals[row, component]
            for term in range(terms.shape[1]):
                total += terms[row, term, component]
            totals[row, component] = total


def add_up(source: Source, count: int, terms: Terms, out: Floats) -> None:
    """Write the sum of `count` terms for each address. A term may be a vector."""
    out[:] = 0.0
    totals = out.reshape(source.size, -1)
    for first, width in source.spans(count, totals.shape[1]):
        _add_terms(terms(first, width).reshape(source.size, width, -1), totals)


def convolve(source: Source, count: int, term: Callable[[Floats], object], out: Floats) -> None:
    """`add_up` terms that take one uniform each, which `term` transforms in place."""

    def terms(first: int, width: int) -> Floats:
        values = np.ravel(source.uniform_rows(width, first))
        term(values)
        return values

    add_up(source, count, terms, out)


def check_terms(method: str, count: float, field: str) -> None:
    """Refuse a number of terms that the `convolution` method cannot add."""
    if method == "convolution" and not (count == int(count) and count <= MOST_TERMS):
        detail = f"convolution needs a whole number up to the limit of {MOST_TERMS:,}"
        raise SpecError(f"{detail}, not {count:,.16g}; use the default method", field)
