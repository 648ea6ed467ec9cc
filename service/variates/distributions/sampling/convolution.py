"""Sums of independent terms, added in order so that the batch cannot change their rounding."""

from collections.abc import Callable

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Cube, Floats, Ints, Matrix, Parameter
from variates.distributions.sampler import Sampler
from variates.jit.compiler import kernel
from variates.specs.constraints import Rule, for_method
from variates.streams.source import Source, owners_of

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


@kernel
def _add_to_owners(terms: Matrix, owners: Ints, totals: Matrix) -> None:
    for i in range(len(terms)):
        for component in range(terms.shape[1]):
            totals[np.uint64(owners[i]), component] += terms[i, component]


def add_up_each(source: Source, counts: Ints, term: Sampler, out: Floats) -> None:
    """`add_up` with a count for each address. Term k is drawn at the address's child k."""
    out[:] = 0.0
    totals, offsets = out.reshape(source.size, -1), np.append(0, np.cumsum(counts))
    meter.announce(float(offsets[-1]) * term.cost)
    step = max(1, int(min(BLOCK_SIZE / totals.shape[1], 32 * BLOCK_SIZE / term.cost)))
    for start in range(0, offsets[-1], step):
        stop = min(start + step, offsets[-1])
        owners = owners_of(offsets, start, stop)
        terms = term.draw(source.take(owners).child(np.arange(start, stop) - offsets[owners]))
        _add_to_owners(terms.reshape(stop - start, -1), owners, totals)


def convolve(
    source: Source, count: int, term: Callable[..., object], out: Floats, *parameters: Parameter
) -> None:
    """`add_up` terms of one uniform each, which `term(u, *parameters)` transforms in place."""
    columns = [each[:, None] if isinstance(each, np.ndarray) else each for each in parameters]

    def terms(first: int, width: int) -> Floats:
        term(values := source.uniform_rows(width, first), *columns)
        return values

    add_up(source, count, terms, out)


def countable_terms(field: str) -> Rule:
    """The rule that the `convolution` method can add as many terms as a field says."""

    def holds(law: object) -> bool:
        count = getattr(law, field)
        return bool(count == int(count) and count <= MOST_TERMS)

    needs = f"needs a whole number up to the limit of {MOST_TERMS:,}, not {{law.{field}:,.16g}}"
    return for_method("convolution", holds, f"{needs}; use the default method", field)
