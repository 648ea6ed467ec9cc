from itertools import pairwise

from scipy import stats

from tests.harness import Case, spec
from tests.harness.measures import count_in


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

CASES = [
    arrivals([0, 1, 5], [2, 8], rate=2),
    arrivals([-3, -2.5, 0], [0.05, 0.25], rate=0.1, method="inversion"),
    arrivals([0, 2, 3, 3.5, 6], [0.5, 0, 2.5, 12.5], rate=STEPS),
    arrivals([1, 3, 4, 7, 11.5], [0.25, 5, 0.5, 8], rate={**STEPS, "period": 4}),
    arrivals([0, 1, 2, 3, 4, 6], [1, 3, 3.25, 1.75, 2], rate=RAMP),
    arrivals([1, 2, 4, 5, 7], [3, 5, 1, 6.25], rate={**RAMP, "period": 4}),
]
