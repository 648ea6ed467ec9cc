import numpy as np
from scipy import stats

from tests.harness import Case, spec


def log_return(first, last):
    return lambda paths: np.log(paths["x"][:, last] / paths["x"][:, first])


CASES = [
    *(
        Case(
            spec("geometric_brownian", drift=0.5, times=[0.25, 0.26, 4.26], method=method),
            laws=[
                (lambda p: p["x"][:, 0], stats.lognorm(0.5)),
                (log_return(0, 1), stats.norm(0, 0.1)),
                (log_return(1, 2), stats.norm(0, 2)),
            ],
        )
        for method in ("bridge", "principal_components")
    ),
    Case(
        spec("geometric_brownian", initial=100, drift=0.05, volatility=0.2, steps=12),
        laws=[
            (log_return(0, 12), stats.norm(0.03, 0.2)),
            (log_return(3, 6), stats.norm(0.0075, 0.1)),
        ],
        means=[
            (lambda p: p["x"][:, 0], 100),
            (lambda p: p["x"][:, -1], 100 * np.exp(0.05)),
            (lambda p: (log_return(0, 6)(p) - 0.015) * (log_return(6, 12)(p) - 0.015), 0),
        ],
    ),
    Case(
        spec("geometric_brownian", drift=0.5, times=[0.25, 0.26, 4.26]),
        laws=[
            (lambda p: p["x"][:, 0], stats.lognorm(0.5)),
            (log_return(0, 1), stats.norm(0, 0.1)),
            (log_return(1, 2), stats.norm(0, 2)),
        ],
    ),
    Case(
        spec(
            "geometric_brownian",
            initial=[100, 5],
            drift=[0.02, 0.5],
            volatility=[0.2, 1],
            correlation=[[1, -0.6], [-0.6, 1]],
            steps=3,
        ),
        laws=[
            (lambda p: p["x"][:, 3, 1], stats.lognorm(1, scale=5)),
            (lambda p: log_return(0, 3)(p) @ [5, 1], stats.norm(0, 0.8**0.5)),
        ],
    ),
    Case(
        spec("geometric_brownian", drift=0.5, times=[0.25, 4.25], method="ziggurat"),
        laws=[(lambda p: p["x"][:, 0], stats.lognorm(0.5)), (log_return(0, 1), stats.norm(0, 2))],
    ),
    Case(
        spec("geometric_brownian", correlation=[[1, -0.6], [-0.6, 1]], steps=3, method="ziggurat"),
        laws=[(lambda p: log_return(0, 3)(p) @ [1, 1], stats.norm(-1, 0.8**0.5))],
    ),
]
