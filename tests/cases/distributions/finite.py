import numpy as np
from scipy import stats

from tests.harness import Case, Reference, spec


def atoms(values, weights):
    values, chances = np.array(values), np.array(weights) / np.sum(weights)
    mean = values @ chances
    return Reference(
        lambda x: (values <= x[:, None]) @ chances,
        lambda x: (values > x[:, None]) @ chances,
        pdf=lambda x: (values == x[:, None]) @ chances,
        moments=lambda: (mean, (values - mean) ** 2 @ chances),
        discrete=True,
    )


ZIPF = [1 / k for k in range(1, 41)]

CASES = [
    Case(spec("constant", value=2.5), atoms([2.5], [1])),
    Case(
        spec("categorical", values=[-1, 2.5, 4], probabilities=[0.6, 0.3, 0.1]),
        atoms([-1, 2.5, 4], [6, 3, 1]),
    ),
    Case(
        spec("categorical", values=[9, 1, 5, 1, 3], weights=[0, 2, 1e-4, 1, 7]),
        atoms([1, 5, 3], [3, 1e-4, 7]),
        monotone=False,
    ),
    Case(spec("categorical", values=list(range(1, 41)), weights=ZIPF), stats.zipfian(1, 40)),
    Case(
        spec("categorical", values=["a", "007", 7]),
        means=[(lambda x: x == "007", 1 / 3), (lambda x: x == 7, 1 / 3)],
    ),
]
