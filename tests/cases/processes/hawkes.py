import numpy as np
from scipy import stats

from tests.harness import Case, spec
from tests.harness.measures import first, total


def rescaled_gaps(rate, branching, decay, kind=0, events=3):
    """The integral of one kind's intensity between its first events is standard exponential."""
    rate, branching = np.atleast_1d(rate), np.atleast_2d(branching)

    def measure(paths):
        gaps = []
        for path in paths:
            t = path["t"]
            marks = path.get("mark", np.zeros(t.size, int))
            own = t[marks == kind][:events]
            faded = -np.expm1(-decay * np.maximum(own[:, None] - t, 0))
            gaps.extend(np.diff(rate[kind] * own + faded @ branching[kind, marks], prepend=0))
        return np.array(gaps)

    return measure


MUTUAL = {"rate": [1, 0.5, 0], "branching": [[0.2, 0, 0.6], [0.5, 0.3, 0], [0, 0.4, 0]], "decay": 3}

CASES = [
    Case(
        spec("hawkes", rate=2, branching=0.5, decay=2, horizon=15),
        laws=[
            (rescaled_gaps(2, 0.5, 2, events=6), stats.expon()),
            (lambda p: first(p["t"]), stats.expon(scale=0.5)),
        ],
        means=[(lambda p: p["count"], 58 + 2 * np.exp(-15))],
        count=10_000,
    ),
    Case(
        spec("hawkes", horizon=40, **MUTUAL),
        laws=[(rescaled_gaps(**MUTUAL, kind=kind), stats.expon()) for kind in (0, 1)],
        count=5000,
    ),
    Case(
        spec("hawkes", rate=[1, 0], branching=[[0, 0], [2, 0]], decay=1, horizon=3),
        laws=[(lambda p: p["count"] - total(p["mark"]), stats.poisson(3))],
        means=[(lambda p: total(p["mark"]), 2 * (2 + np.exp(-3)))],
    ),
    Case(  # unstable: the mean intensity is 3 exp(t / 2) - 2
        spec("hawkes", rate=1, branching=1.5, decay=1, horizon=2),
        means=[(lambda p: p["count"], 6 * (np.e - 1) - 4)],
    ),
]
