"""Textbook examples, with chosen uniforms fed through the stream's interface."""

import math

import pytest

from tests.harness import spec
from tests.harness.streams import ScriptedStream, draw_through
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES

THREE_VALUES = spec("categorical", values=[-1, 2.5, 4], probabilities=[0.6, 0.3, 0.1])
POISSON = spec("poisson", mean=2, method="product")
BETA = spec("density", pdf="60*x^3*(1-x)^2", proposal=spec("uniform"), bound=2.0736)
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
        (POISSON, ScriptedStream([0.3911, 0.9451, 0.5033, 0.7003]), 3),
        (BETA, ScriptedStream([0.13], proposal=[0.25]), 0.25),
        (BETA, ScriptedStream([0.26, 0.1], proposal=[0.25, 0.75]), 0.75),  # 0.26 > 0.2543
        (spec("normal", method="box_muller"), ScriptedStream([math.exp(-2), 1 / 3]), -1),
        (
            spec("normal", method="polar"),
            ScriptedStream([0.8, 0.5]),
            math.sqrt(-2 * math.log(0.36)),
        ),
    ],
)
def test_a_variate(distribution, stream, expected):
    drawn = draw_through(stream, DISTRIBUTIONS.parse(distribution))
    assert drawn[0] == pytest.approx(expected, abs=5e-7)


def test_a_markov_chain():
    chain = spec("markov_chain", transition_matrix=[[0.7, 0.3], [0.4, 0.6]], steps=4)
    path = draw_through(ScriptedStream([0.62, 0.03, 0.77, 0.91]), PROCESSES.parse(chain))
    assert path.series["x"].tolist() == [0, 0, 0, 1, 1]
