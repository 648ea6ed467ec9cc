"""Textbook examples, with chosen uniforms fed through the stream's interface."""

import pytest

from tests.harness import spec
from tests.harness.streams import ScriptedStream, draw_through
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES

THREE_VALUES = spec("categorical", values=[-1, 2.5, 4], probabilities=[0.6, 0.3, 0.1])
QUARTERS = spec("categorical", values=[1, 2, 3, 4, 5], weights=[0, 1, 0, 3, 0])


@pytest.mark.parametrize(
    ("distribution", "stream", "expected"),
    [
        (THREE_VALUES, ScriptedStream([0.63]), 2.5),
        (QUARTERS, ScriptedStream([2.0**-53]), 2),
        (QUARTERS, ScriptedStream([0.25]), 2),
        (QUARTERS, ScriptedStream([0.25 + 2.0**-53]), 4),
        (QUARTERS, ScriptedStream([1 - 2.0**-53]), 4),
        (spec("normal"), ScriptedStream([0.975]), 1.959964),
    ],
)
def test_a_variate(distribution, stream, expected):
    drawn = draw_through(stream, DISTRIBUTIONS.parse(distribution))
    assert drawn[0] == pytest.approx(expected, abs=5e-7)


def test_a_markov_chain():
    chain = spec("markov_chain", transition_matrix=[[0.7, 0.3], [0.4, 0.6]], steps=4)
    path = draw_through(ScriptedStream([0.62, 0.03, 0.77, 0.91]), PROCESSES.parse(chain))
    assert path.series["x"].tolist() == [0, 0, 0, 1, 1]
