from itertools import pairwise

import numpy as np
from scipy import stats

from tests.harness import Case, spec
from tests.harness.measures import count_in, total


def arrivals(cuts, masses, **parameters):
    """The counts between the cuts are independent Poisson variates with these means."""
    counts = [count_in(*piece) for piece in pairwise(cuts)]
    return Case(
        spec("poisson", start=cuts[0], horizon=cuts[-1], **parameters),
        laws=[
            (lambda p: p["count"], stats.poisson(sum(masses))),
            *((count, stats.poisson(mass)) for count, mass in zip(counts, masses, strict=True)),
        ],
        means=[(lambda p: (counts[0](p) - masses[0]) * (counts[-1](p) - masses[-1]), 0)],
    )


STEPS = spec("piecewise_constant", times=[0, 2, 3], rates=[0.25, 0, 5])
RAMP = spec("piecewise_linear", times=[0, 2, 4], rates=[0, 4, 1])
WAVE = np.diff([t - 5 * np.cos(t / 5) for t in (0, 10, 22, 25, 50)])
PEAK = "1 + 1e6*exp(-((t-3.14159)/1e-6)^2)"
PEAK_CUTS, PEAK_MASSES = [0, 3.14159, 3.15, 5], np.array([3.14159, 0.00841, 1.85])
PEAK_MASSES[:2] += np.pi**0.5 / 2
GENERAL = ("thinning", "inversion", "order_statistics")


def marked(label):
    return lambda p: total(p["mark"], p["mark"].values == label)


def column(index):
    return lambda p: p["t"][:, index]


CASES = [
    arrivals([0, 1, 5], [2, 8], rate=2),
    arrivals([-3, -2.5, 0], [0.05, 0.25], rate=0.1, method="inversion"),
    arrivals([0, 2, 3, 3.5, 6], [0.5, 0, 2.5, 12.5], rate=STEPS),
    arrivals([1, 3, 4, 7, 11.5], [0.25, 5, 0.5, 8], rate={**STEPS, "period": 4}),
    arrivals([0, 1, 2, 3, 4, 6], [1, 3, 3.25, 1.75, 2], rate=RAMP),
    arrivals([1, 2, 4, 5, 7], [3, 5, 1, 6.25], rate={**RAMP, "period": 4}),
    *(arrivals([-1, 0, 4], [2, 8], rate=2, method=m) for m in ("thinning", "order_statistics")),
    *(
        arrivals([1, 2, 4, 5, 7], [3, 5, 1, 6.25], rate={**RAMP, "period": 4}, method=method)
        for method in ("thinning", "order_statistics")
    ),
    *(arrivals([0, 10, 22, 25, 50], WAVE, rate="1 + sin(t/5)", method=m) for m in GENERAL),
    *(arrivals(PEAK_CUTS, PEAK_MASSES, rate=PEAK, method=method) for method in GENERAL),
    arrivals([-1, 1, 1.5, 3], [8 / 3, 1 / 24, 63 / 24], rate="t^2 - 2*t + 1"),
    arrivals([0, 1, 2, 3], [4, 0, 4], rate="where(t % 2 < 1, 4, 0)"),
    Case(
        spec("poisson", rate=2, horizon=5, method="bernoulli_grid", step=0.1),
        laws=[(lambda p: p["count"], stats.binom(50, 0.2))],
    ),
    Case(
        spec("poisson", rate="t", horizon=2.25, method="bernoulli_grid", step=0.4),
        means=[(lambda p: p["count"], 2.25**2 / 2), (count_in(0, 1.21), 0.72)],
    ),
    Case(
        spec("poisson", rate=1, start=2, horizon=6, arrivals=3),
        laws=[(column(k), stats.beta(k + 1, 3 - k, loc=2, scale=4)) for k in range(3)],
    ),
    Case(spec("poisson", rate="t^2", horizon=1, arrivals=2), laws=[(column(1), stats.powerlaw(6))]),
    Case(
        spec("poisson", rate=4, start=-1, arrivals=5),
        laws=[(column(k), stats.gamma(k + 1, loc=-1, scale=0.25)) for k in (0, 4)],
    ),
    Case(
        spec(
            "poisson",
            rate=1.5,
            horizon=4,
            marks=spec("categorical", values=["a", "b"], weights=[2, 1]),
        ),
        laws=[(marked("a"), stats.poisson(4)), (marked("b"), stats.poisson(2))],
        means=[(lambda p: (marked("a")(p) - 4) * (marked("b")(p) - 2), 0)],
    ),
    Case(
        spec("poisson", rate=1, horizon=3, marks=spec("dirichlet", alpha=[1, 2])),
        laws=[(lambda p: p["mark"].values[:, 0], stats.beta(1, 2))],
    ),
]
