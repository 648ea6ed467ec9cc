import numpy as np
from scipy import stats

from tests.harness import Case, Reference, spec


def highest(paths):
    return paths["high"].max(axis=1)


def maximum_law(drift, volatility, t):
    """Of Brownian motion from 0, by reflection."""
    end = stats.norm(drift * t, volatility * t**0.5)

    def sf(b):
        return end.sf(b) + np.exp(2 * drift * b / volatility**2) * end.cdf(-b)

    return Reference(lambda b: 1 - sf(b), sf)


def bridge_law(*stretches):
    """Of the maximum of bridges laid end to end, each given by its ends and its variance."""

    def cdf(y):
        chances = [-np.expm1(-2 * (y - a) * (y - b) / v) * (y > max(a, b)) for a, b, v in stretches]
        return np.prod(chances, axis=0)

    return Reference(cdf)


CASES = [
    *(
        Case(
            spec("brownian", initial=1, drift=0.5, volatility=2, extremes=True, **more),
            laws=[
                (lambda p: highest(p) - 1, maximum_law(0.5, 2, 1)),
                (lambda p: 1 - p["low"].min(axis=1), maximum_law(-0.5, 2, 1)),
            ],
            count=200_000,
        )
        for more in ({"steps": 3}, {"times": [0.7, 1], "method": "bridge"})
    ),
    Case(
        spec(
            "geometric_brownian",
            initial=100,
            drift=0.1,
            volatility=0.4,
            times=[0.5, 2],
            extremes=True,
        ),
        laws=[
            (lambda p: np.log(highest(p) / 100), maximum_law(0.02, 0.4, 2)),
            (lambda p: np.log(100 / p["low"][:, 0]), maximum_law(-0.02, 0.4, 0.5)),
        ],
    ),
    Case(
        spec("brownian_bridge", initial=1, final=0.5, horizon=2, steps=4, extremes=True),
        laws=[(highest, bridge_law((1, 0.5, 2)))],
    ),
    Case(  # the given points lie within steps, on the grid and beyond it
        spec(
            "brownian",
            steps=2,
            given={"times": [0.1, 0.3, 1, 5], "values": [1, 0.8, 0, 9]},
            extremes=True,
        ),
        laws=[(highest, bridge_law((0, 1, 0.1), (1, 0.8, 0.2), (0.8, 0, 0.7)))],
    ),
]
