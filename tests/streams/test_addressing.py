"""Neighbouring addresses are independent, along every axis of the address."""

import numpy as np
import pytest
from scipy import stats

from tests.harness.statistics import FALSE_ALARM, assert_law, assert_uncorrelated
from variates.streams.generators import GENERATORS
from variates.streams.source import Source
from variates.streams.stream import CounterStream

KEYS, EACH = 2048, 128
N = KEYS * EACH


def items(generator, seed="1", stream="", first=0, count=EACH):
    return Source.of_items(CounterStream(seed, stream, GENERATORS[generator]), first, count)


def across(source_of):
    """A row for each of consecutive numbers."""
    return np.array([source_of(number).uniforms() for number in range(KEYS)])


def along(source):
    return source.uniforms().reshape(EACH, KEYS).T


AXES = {
    "seeds": lambda g: across(lambda n: items(g, seed=str(n))),
    "streams": lambda g: across(lambda n: items(g, stream=str(n))),
    "a seed against a stream": lambda g: across(lambda n: items(g, str(n // 2), str((n + 1) // 2))),
    "generators": lambda g: across(lambda n: items(("philox", "aes")[n % 2], str(n // 2), g)),
    "roles": lambda g: across(lambda n: items(g).role("component", n)),
    "items": lambda g: along(items(g, count=N)),
    "far items": lambda g: along(items(g, first=2**53 - N, count=N)),
    "items 2^33 apart": lambda g: across(lambda n: items(g, first=n << 33)),
    "positions": lambda g: along(items(g).positions(0, KEYS)),
    "draws": lambda g: items(g).uniform_rows(KEYS).T,
    "children": lambda g: along(items(g).children(0, KEYS)),
    "grandchildren": lambda g: along(items(g).children(0, 32).children(0, KEYS // 32)),
}


@pytest.mark.parametrize("axis", AXES)
@pytest.mark.parametrize("lag", [1, 2, 16])
@pytest.mark.parametrize("generator", GENERATORS)
def test_neighbours_are_independent(axis, lag, generator):
    rows = AXES[axis](generator)
    assert np.unique(rows).size == N
    a, b = rows.reshape(-1, 2, lag * EACH).transpose(1, 0, 2).reshape(2, -1)
    assert_uncorrelated(a, b)
    assert_law((a - b) % 1, stats.uniform())
    for shift in (0, 23, 47):  # the top, middle and bottom five bits
        cells = [(u * 2.0 ** (shift + 5)).astype(np.int64) % 32 for u in (a, b)]
        assert (
            stats.chisquare(np.bincount(32 * cells[0] + cells[1], minlength=1024)).pvalue
            > FALSE_ALARM
        )
