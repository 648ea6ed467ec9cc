"""Sobol points and Latin hypercubes, as streams."""

from pathlib import Path

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.stats import qmc

from tests.harness.plain_streams import plain_hypercube, plain_sobol
from tests.harness.statistics import FALSE_ALARM, assert_mean, assert_uncorrelated
from variates.jit.intrinsics import reverse_bits
from variates.streams.addresses import Consecutive
from variates.streams.direction_numbers import DIMENSIONS
from variates.streams.latin_hypercube import LatinHypercubeStream
from variates.streams.plan import UNPLANNED, Extent, Plan
from variates.streams.sobol import SobolStream, coordinate, coordinate_table
from variates.streams.source import Source
from variates.streams.stream import CounterStream

PLAIN = CounterStream("s", "n")
ONE_A_POSITION = Plan({"": Extent(1, 2)})
REPLICATES = st.sampled_from([1, 2, 3, 16, 700])


def sobol(replicates=1):
    return SobolStream(PLAIN, ONE_A_POSITION, replicates)


def rows(stream, count, width, first=0, position=0):
    return (
        Source.of_items(stream, first, count)
        .positions(position, width)
        .uniforms()
        .reshape(-1, width)
    )


def by_grid_and_by_list(stream, grid, role="", draw=0):
    by_grid, by_list = (Source(stream, each, role).uniforms(draw) for each in (grid, grid.listed()))
    assert (by_grid == by_list).all()
    for index in (0, grid.size // 2, grid.size - 1):
        row, column = divmod(index, grid.width)
        yield by_grid[index], grid.first_item + row, grid.first_place + column


@numba.njit
def unscrambled(table, first, count):
    out = np.empty((count, len(table)))
    for i, dimension in np.ndindex(out.shape):
        out[i, dimension] = reverse_bits(coordinate(table, dimension, first + i)) / 2**32
    return out


def test_unscrambled_points_are_scipys_in_every_dimension():
    theirs = qmc.Sobol(DIMENSIONS, scramble=False, bits=32)
    assert (unscrambled(coordinate_table(), 0, 64) == theirs.random(64)).all()
    # Point 2^(k+1) - 1 is direction number k, and SciPy would take too long to walk there.
    for k in range(32):
        ours = unscrambled(coordinate_table(), 2 ** (k + 1) - 1, 1)
        assert (ours * 2**32 == theirs._sv[:, k]).all()


@given(
    replicates=REPLICATES,
    first=st.integers(0, 2**32 - 1500),
    count=st.integers(1, 1500),
    width=st.integers(1, 9),
    position=st.sampled_from([0, 5, DIMENSIONS - 9]),
)
def test_sobol_follows_its_definition(replicates, first, count, width, position):
    grid = Consecutive(first * replicates + first % replicates, count, position, width, 1)
    for u, item, dimension in by_grid_and_by_list(sobol(replicates), grid):
        assert u == plain_sobol("s", "n", replicates, item, dimension)


@given(
    replicates=REPLICATES,
    strata=st.integers(1, 40) | st.integers(1, 2**32) | st.just(2**32),
    first=st.integers(0, 100) | st.integers(0, 2**53 - 1500),
    count=st.integers(1, 1500),
    width=st.integers(1, 5),
    draw=st.integers(0, 2**30),
)
def test_a_hypercube_follows_its_definition(replicates, strata, first, count, width, draw):
    stream, grid = (
        LatinHypercubeStream(PLAIN, strata, replicates),
        Consecutive(first, count, 3, width, 1),
    )
    for u, item, position in by_grid_and_by_list(stream, grid, "r", draw):
        assert u == plain_hypercube("s", "n", "r", replicates, strata, item, position, draw)


@pytest.mark.parametrize(
    ("name", "plain"), [("sobol", plain_sobol), ("latin_hypercube", plain_hypercube)]
)
def test_the_documented_vectors(name, plain):
    lines = (Path(__file__).parents[2] / "docs/streams.md").read_text().splitlines()
    vectors = [line.split("|")[2:-1] for line in lines if line.startswith(f'| `{name}` | `"')]
    assert len(vectors) >= 4
    for *cells, u in vectors:
        arguments = [cell.strip(' `"') if '"' in cell else int(cell) for cell in cells]
        assert plain(*arguments) == float(u)


def test_scrambled_points_are_a_net_in_each_replicate():
    for u in rows(sobol(3), 3 * 256, 2, first=3 * 2**31).reshape(256, 3, 2).transpose(1, 2, 0):
        for k in range(9):
            assert (
                np.unique(np.floor(u[0] * 2**k) * 256 + np.floor(u[1] * 2 ** (8 - k))).size == 256
            )


@pytest.mark.parametrize("points", [4, 256])
def test_the_variance_is_that_of_nested_scrambling(points):
    """That of a uniform in each stratum. A shift alone would give `points` times as much."""
    means = rows(sobol(4000), 4000 * points, 1, position=3).reshape(points, -1).mean(axis=0)
    assert_mean((means - 0.5) ** 2, 1 / (12 * points**3))
    assert_mean((means - 0.5) ** 4, (3 - 1.2 / points) / (12 * points**3) ** 2)


@pytest.mark.parametrize("stream", [sobol(2**15), LatinHypercubeStream(PLAIN, 5, 2**15)])
def test_one_point_of_each_replicate_is_an_independent_sample(stream):
    u = rows(stream, 2**15, 2, first=3 * 2**15)
    for digits in (u[:, 0], u[:, 1], u[:, 0] * 2**32 % 1):
        assert stats.kstest(digits, "uniform").pvalue > FALSE_ALARM
    assert_uncorrelated(u[:, 0], u[:, 1])
    assert_uncorrelated(u[1:, 0], u[:-1, 0])


@pytest.mark.parametrize("strata", [1, 2, 7, 1000, 4097])
def test_each_run_of_each_replicate_fills_the_strata(strata):
    u = rows(LatinHypercubeStream(PLAIN, strata, 3), 6 * strata, 2).reshape(2, strata, 6)
    assert (np.sort(np.floor(strata * u), axis=1) == np.arange(strata)[:, None]).all()


@pytest.mark.parametrize("strata", [3, 10, 200])
def test_a_hypercube_has_the_variance_of_true_shuffles(strata):
    """For the mean of (u - ½)(v - ½): the shuffled centres' variance, and that within strata."""
    u = rows(LatinHypercubeStream(PLAIN, strata), 4000 * strata, 2).reshape(-1, strata, 2) - 0.5
    between = (1 - strata**-2) / 12
    exact = between**2 / (strata - 1) + (1 / 144 - between**2) / strata
    assert_mean(u.prod(axis=2).mean(axis=1) ** 2, exact)


@pytest.mark.parametrize("stream", [sobol(2), LatinHypercubeStream(PLAIN, 32, 2)])
def test_the_first_child_is_spread_evenly_and_the_others_are_ordinary(stream):
    ours, plain = (
        Source.of_items(each, 0, 64).children(0, 3).uniforms() for each in (stream, PLAIN)
    )
    assert (ours[::3] == rows(stream, 64, 1)[:, 0]).all()
    assert ((ours == plain).reshape(-1, 3) == [False, True, True]).all()


def test_draws_outside_the_plan_are_ordinary():
    same = rows(sobol(), 8, 4, position=DIMENSIONS - 2) == rows(
        PLAIN, 8, 4, position=DIMENSIONS - 2
    )
    assert (same == [False, False, True, True]).all()
    ours, plain = (Source.of_items(each, 0, 8) for each in (sobol(), PLAIN))
    assert (ours.uniforms(1) == plain.uniforms(1)).all()
    assert (ours.role("other").uniforms() == plain.role("other").uniforms()).all()


def test_a_plan_goes_by_position_then_role_then_draw():
    plan = Plan({"a b": Extent(1, 9), "b": Extent(2, 2), "a/z": Extent(1, 1)})
    found = [
        plan.dimensions(role, np.arange(3), draw).tolist()
        for role, draw in [("a/z", 0), ("a b", 0), ("b", 0), ("b", 1), ("b", 2)]
    ]
    assert found == [[0, UNPLANNED, UNPLANNED], [1, 4, 7], [2, 5, 8], [3, 6, 9], [UNPLANNED] * 3]
    assert Plan({"": Extent(3, DIMENSIONS // 3)}).is_complete
    assert not Plan({"": Extent(3, DIMENSIONS // 3), "a": Extent(1, 1)}).is_complete
