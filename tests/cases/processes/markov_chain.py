import numpy as np
from scipy import stats

from tests.harness import Case, spec

WEATHER = [[0.7, 0.3], [0.4, 0.6]]
LADDER = [[0.9, 0.1, 0], [0.2, 0.7, 0.1], [0, 0.5, 0.5]]


def chain(matrix, start, steps, **parameters):
    """The joint law of the states at two times, for every pair of states."""
    states, power = parameters.get("states", range(len(matrix))), np.linalg.matrix_power
    means = []
    for early, late in ((0, 1), (1, steps)):
        joint = (start @ power(matrix, early))[:, None] * power(matrix, late - early)
        means += [
            (lambda p, a=a, b=b, s=early, t=late: (p["x"][:, s] == a) & (p["x"][:, t] == b), chance)
            for a, row in zip(states, joint, strict=True)
            for b, chance in zip(states, row, strict=True)
        ]
    return Case(
        spec("markov_chain", transition_matrix=matrix, steps=steps, **parameters), means=means
    )


CASES = [
    Case(
        spec(
            "markov_chain",
            transition_matrix=[[0.9, 0.1], [0.3, 0.7]],
            states=["calm", "wild"],
            initial="stationary",
            emissions=[spec("normal"), spec("gamma", shape=3)],
            steps=3,
        ),
        laws=[
            (lambda p: p["y"][p["x"] == "calm"], stats.norm()),
            (lambda p: p["y"][p["x"] == "wild"], stats.gamma(3)),
        ],
        means=[(lambda p: p["y"][:, 0] * p["y"][:, 1], 0.25 * 0.7 * 9)],
    ),
    chain(WEATHER, [1, 0], 4, states=["rain", "sun"]),
    chain(WEATHER, [0.25, 0.75], 3, initial=[0.25, 0.75]),
    chain(LADDER, np.array([10, 5, 1]) / 16, 70, initial="stationary"),  # by detailed balance
    chain([[0, 1], [1, 0]], [0, 1], 5, states=[2.5, -1], initial=-1),
]
