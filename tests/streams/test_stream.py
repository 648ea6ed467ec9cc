import hashlib

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import variates
from tests.harness import spec
from tests.harness.plain_streams import plain_philox, plain_uniform
from tests.harness.streams import RecordingStream
from variates.streams import philox
from variates.streams.addresses import Consecutive
from variates.streams.generators import derive_key
from variates.streams.source import Source
from variates.streams.stream import AntitheticStream, CounterStream

KNOWN_ANSWERS = [
    ("0 0 0 0", "0 0", "6627e8d5 e169c58d bc57ac4c 9b00dbd8"),
    ("ffffffff " * 4, "ffffffff " * 2, "408f276d 41c83b0e a20bc7c6 6d5451fd"),
    (
        "243f6a88 85a308d3 13198a2e 03707344",
        "a4093822 299f31d0",
        "d16cfe09 94fdcceb 5001e420 24126ea1",
    ),
]


def words(text):
    return [int(word, 16) for word in text.split()]


@numba.njit
def compiled_philox(key, low, high):
    return philox.philox(key, low, high)


@pytest.mark.parametrize(("counter", "key", "output"), KNOWN_ANSWERS)
def test_philox_known_answers(counter, key, output):
    halves = np.array(words(counter), "<u4").view("<i8")
    result = compiled_philox(tuple(words(key)), *halves)
    assert np.array(result, ">u8").view(">u4").tolist() == words(output)
    assert plain_philox(words(counter), words(key)) == words(output)


def test_a_key_hashes_length_prefixed_parts():
    digest = hashlib.sha256(b"\2\0\0\0" + b"42" + b"\0\0\0\0" + b"\2\0\0\0" + "é".encode()).digest()
    assert derive_key("42", "", "é") == tuple(np.frombuffer(digest[:8], "<u4"))
    assert derive_key("1", "23", "") != derive_key("12", "3", "")


@given(
    first=st.integers(0, 2**53 - 200) | st.just(10**15),
    rows=st.integers(1, 130),
    width=st.integers(1, 70),
    position=st.integers(0, 2**30),
    draw=st.integers(0, 2**30),
)
def test_every_loop_gives_the_uniform_of_the_definition(first, rows, width, position, draw):
    grid, key = Consecutive(first, rows, position, width, 1), derive_key("s", "n", "r")
    by_grid, by_list = np.empty((2, rows * width))
    CounterStream("s", "n").fill("r", grid, draw, by_grid)
    CounterStream("s", "n").fill("r", grid.listed(), draw, by_list)
    assert (by_grid == by_list).all()
    for index in (0, grid.size // 2, grid.size - 1):
        row, column = divmod(index, width)
        assert by_grid[index] == plain_uniform(key, first + row, position + column, draw)


def test_the_uniform_law_is_the_stream_itself():
    u = variates.sample(spec("uniform"), 1000, seed=42, stream="a", offset=10**15)
    assert u.tolist() == [plain_uniform(derive_key("42", "a", ""), 10**15 + i) for i in range(1000)]
    assert (1 - (1 - u) == u).all()


def test_nested_children_have_addresses_of_their_own():
    stream = RecordingStream()
    points = Source.of_items(stream, 6, 4).positions(0, 5)
    points.children(0, 6).children(0, 7).children(0, 8).uniform_rows(3)
    assert stream.repeats() == 0


def test_antithetic_pairs_mirror_each_other_in_their_children_too():
    stream = AntitheticStream(CounterStream("1"))
    u = Source.of_items(stream, 4, 6).positions(0, 3).children(0, 4).uniforms(2).reshape(6, -1)
    assert (u[::2] + u[1::2] == 1).all()
    assert np.unique(u).size == u.size
