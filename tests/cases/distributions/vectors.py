import numpy as np
from scipy import stats

from tests.harness import Case, spec


def dirichlet(alpha, **more):
    """Any partial sum of the shares is a beta variate."""
    total, half = sum(alpha), len(alpha) // 2
    head = sum(alpha[:half])
    return Case(
        spec("dirichlet", alpha=alpha),
        laws=[
            (lambda x: x[:, -1], stats.beta(alpha[-1], total - alpha[-1])),
            (lambda x: x[:, :half].sum(axis=1), stats.beta(head, total - head)),
        ],
        means=[(lambda x: x.sum(axis=1), 1)],
        **more,
    )


def multinomial(trials, weights, **more):
    """The total of any categories is a binomial variate."""
    p = np.array(weights) / sum(weights)
    subsets = [[0], [-1], [1, -1], list(range(0, len(p), 3))]
    return Case(
        spec("multinomial", trials=trials, weights=weights),
        laws=[
            (lambda x, s=s: x[:, s].sum(axis=1), stats.binom(trials, p[s].sum())) for s in subsets
        ],
        means=[(lambda x: x.sum(axis=1) == trials, 1)],
        **more,
    )


def arrangements(n, size):
    """Numbering the ordered samples must give a discrete uniform variate."""

    def number(x):
        code = np.zeros(len(x))
        for place in range(size):
            code = code * (n - place) + x[:, place] - (x[:, :place] < x[:, [place]]).sum(axis=1)
        return code

    ways = int(np.prod(np.arange(n - size + 1, n + 1)))
    return Case(
        spec("permutation", n=n, size=size),
        laws=[(number, stats.randint(0, ways))],
        means=[(lambda x: np.diff(np.sort(x)).all(axis=1), 1)],
    )


CASES = [
    dirichlet([2, 0.5, 3, 1]),
    dirichlet([3, 2, 1e15, 5], count=200_000),
    dirichlet([0.3, 2] * 10, count=100_000),
    Case(
        spec("dirichlet", alpha=[1e-100, 1e-100, 2e-100]),
        means=[(lambda x: x[:, 2] == 1, 0.5), (lambda x: x.sum(axis=1), 1)],
    ),
    multinomial(10, [2, 3, 5]),
    multinomial(300, [1, 0, 7, 2, 0, 0, 0, 0, 4, 9, 1], count=200_000),
    multinomial(10**9, [1, 2, 1e-8], count=200_000),
    Case(
        spec("multinomial", trials=2**53, probabilities=[1, 1e-16]),
        laws=[(lambda x: x[:, 1], stats.poisson(2**53 * 1e-16))],
    ),
    arrangements(4, 4),
    arrangements(5, 2),
    arrangements(13, 3),
    Case(
        spec("permutation", n=2**53, size=2),
        laws=[
            (lambda x: x[:, 1] / 2**53, stats.uniform()),
            (lambda x: x[:, 0] % 6, stats.randint(0, 6)),
        ],
    ),
    Case(
        spec("permutation", values=["a", "b", "a", 7]),
        means=[(lambda x: (x[:, 0] == "a") & (x[:, 3] == "a"), 1 / 6)],
        count=100_000,
    ),
]
