import numpy as np
from scipy import stats

from tests.harness import Case, spec

HALVING = [{"at": [0.75, 1.5], "set": {"X": spec("binomial", trials="X", p=0.5)}}]


def at_the_end(paths):
    return paths["X"][:, -1]


def births(propensity, **more):
    reactions = [{"equation": "-> X", "propensity": propensity}]
    return spec(
        "reaction_network", initial={"X": 0}, reactions=reactions, horizon=2, steps=4, **more
    )


CASES = [
    Case(births("8", interventions=HALVING), laws=[(at_the_end, stats.poisson(1.5 + 3 + 4))]),
    Case(
        births("3 + 3 * sin(9 * t)"), laws=[(at_the_end, stats.poisson(6 + (1 - np.cos(18)) / 3))]
    ),
    Case(  # a pure birth process with immigration at its own rate, on the clock t² / 4
        births("t / 2 + X * t / 2"),
        laws=[(lambda paths: at_the_end(paths) + 1, stats.geom(np.exp(-1)))],
        count=10_000,
    ),
    Case(
        spec(
            "sde",
            initial={"X": 0},
            diffusion={"X": 1},
            interventions=[{"at": [0.3, 0.5], "set": {"X": spec("normal", mean="2 * X")}}],
            steps=2,
        ),
        laws=[(at_the_end, stats.norm(0, (4 * (4 * 0.3 + 1 + 0.2) + 1 + 0.5) ** 0.5))],
    ),
]
