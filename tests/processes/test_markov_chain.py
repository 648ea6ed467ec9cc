import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_process
from variates.processes import MarkovChain

WEATHER = [[0.7, 0.3], [0.4, 0.6]]


def chain(matrix=WEATHER, steps=3, **more):
    return spec("markov_chain", transition_matrix=matrix, steps=steps, **more)


@pytest.mark.parametrize(
    ("process", "pointer", "words"),
    [
        (chain([[0.7, 0.3], [0.4, 0.5]]), "/transition_matrix/1", "sums to 0.9"),
        (chain([[0.7, 0.4], [0.3, 0.6]]), "/transition_matrix/0", "transpose"),
        (chain([[1.5, -0.5], [0, 1]]), "/transition_matrix/0/1", "at least 0"),
        (chain(states=["a", "a"]), "/states/1", "repeated"),
        (chain(states=["rain", "sun"], initial="son"), "/initial", "did you mean 'sun'"),
        (chain(initial=[0.5, 0.1]), "/initial", "0.6"),
        (chain([[1, 0], [0, 1]], initial="stationary"), "/initial", "not unique"),
        (chain(steps=10**8), "/steps", "max_points"),
    ],
)
def test_refusals(process, pointer, words):
    refuses_process(process, pointer, words)


def test_the_stationary_law_is_accurate_for_a_nearly_split_chain():
    matrix = [[0.5, 0.5, 0], [0, 1, 1e-30], [0, 3e-30, 1]]
    np.testing.assert_allclose(MarkovChain.parse(chain(matrix)).stationary, [0, 0.75, 0.25])


def test_more_steps_extend_a_path():
    short, long = (variates.simulate(chain(steps=n), 3, seed=1)["x"] for n in (10, 50_000))
    assert (long[:, :11] == short).all()
