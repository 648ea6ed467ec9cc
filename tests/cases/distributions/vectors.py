import itertools

import numpy as np
from scipy import linalg, special, stats

from tests.cases.distributions.summed import twin
from tests.harness import Case, Reference, spec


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


def weighted_picks(weights, size):
    """Each ordered sample has the product of its picks' shares of what remained."""

    def chance(picks):
        left = [sum(w for i, w in enumerate(weights) if i not in picks[:j]) for j in range(size)]
        return np.prod([weights[i] / total for i, total in zip(picks, left, strict=True)])

    samples = list(itertools.permutations(np.flatnonzero(weights).tolist(), size))
    digits = len(weights) ** np.arange(size)
    law = stats.rv_discrete(values=(samples @ digits, list(map(chance, samples))))
    return Case(
        spec("permutation", n=len(weights), size=size, weights=weights),
        laws=[(lambda x: x @ digits, law)],
        count=200_000,
    )


def urn(counts, draws, **more):
    """The total of any kinds is a hypergeometric variate."""
    subsets = [[0], [-1], [1, -1], list(range(0, len(counts), 3))]
    laws = (stats.hypergeom(sum(counts), np.take(counts, s).sum(), draws) for s in subsets)
    return Case(
        spec("multivariate_hypergeometric", counts=counts, draws=draws, **more),
        laws=[
            (lambda x, s=s: x[:, s].sum(axis=1), twin(law, 0, draws))
            for s, law in zip(subsets, laws, strict=True)
        ],
        means=[(lambda x: x.sum(axis=1) == draws, 1)],
        count=100_000,
    )


def multivariate_t(df, scale, location):
    """The squared distance from the centre, over the dimension, is an F variate."""

    def distance(x):
        return np.sum((x - location) @ np.linalg.inv(scale) * (x - location), axis=1) / len(scale)

    margin = stats.t(df, sum(location), np.sum(scale) ** 0.5)
    return Case(
        spec("multivariate_t", df=df, scale=scale, location=location),
        laws=[(distance, stats.f(len(scale), df)), (lambda x: x.sum(axis=1), margin)],
        count=200_000,
    )


def uniform_direction(size, count=200_000, **parameters):
    """Along any line, the component is a beta variate on (-1, 1)."""
    law = stats.beta((size - 1) / 2, (size - 1) / 2, -1, 2)
    return Case(
        spec("direction", **(parameters or {"dimension": size})),
        laws=[(lambda x: x[:, 0], law), (lambda x: x.sum(axis=1) / size**0.5, law)],
        means=[(lambda x: np.sum(x * x, axis=1), 1)],
        count=count,
    )


def gathered(mean, concentration, measure, law, count=200_000):
    """`measure` takes the cosine and sine of the angle from the mean. The rest is uniform."""
    axis = np.divide(mean, np.abs(mean).max())
    axis /= np.linalg.norm(axis)
    across, size = linalg.null_space(axis[None]), len(mean)

    def sine(x):
        return np.linalg.norm(x @ across, axis=1)

    turn = stats.beta(size / 2 - 1, size / 2 - 1, -1, 2)
    return Case(
        spec("direction", mean=mean, concentration=concentration),
        laws=[
            (lambda x: measure(x @ axis, sine(x)), law),
            (lambda x: x @ across[:, 0] / sine(x), turn)
            if size > 2
            else (lambda x: x @ across[:, 0] > 0, stats.bernoulli(0.5)),
        ],
        means=[(lambda x: np.sum(x * x, axis=1), 1)],
        count=count,
    )


def cosine_law(size, concentration):
    grid = np.linspace(-1, 1, 200_001)
    density = special.softmax(concentration * grid + special.xlogy(size / 2 - 1.5, 1 - grid**2))
    return Reference(lambda w: np.interp(w, grid, np.cumsum(density) - density / 2))


CASES = [
    weighted_picks([1, 2, 7], 3),
    weighted_picks([3, 0, 1, 1, 0, 9, 2, 5, 4], 2),
    Case(
        spec("permutation", n=5, size=4, weights=[5e-324, 1e308, 0, 1.5e-323, 1e308 / 3]),
        means=[
            (lambda x: (x == [1, 4, 3, 0]).all(axis=1), 9 / 16),
            (lambda x: (np.sort(x[:, 2:]) == [0, 3]).all(axis=1), 1),
        ],
        count=100_000,
    ),
    urn([5, 10, 15], 12),
    urn([5, 10, 15], 12, method="splitting"),
    urn([30, 0, 7, 60, 0, 1, 4, 0], 95),
    Case(
        spec("multivariate_hypergeometric", counts=[10**15, 3 * 10**15], draws=300),
        laws=[(lambda x: x[:, 0], stats.binom(300, 0.25))],
        count=100_000,
    ),
    urn([300, 0, 7, 2000, 0, 0, 1, 40, 900], 2500),
    Case(
        spec("multivariate_hypergeometric", counts=[10**15, 5, 10**15], draws=10**15),
        laws=[(lambda x: x[:, 1], stats.binom(5, 0.5))],
        count=100_000,
    ),
    multivariate_t(5, [[2, 1], [1, 2]], [0, 10]),
    multivariate_t(0.5, [[3, 1, 2], [1, 2, 1], [2, 1, 5]], [0, 0, 0]),
    *(uniform_direction(size) for size in (2, 3)),
    uniform_direction(1000, 5000),
    uniform_direction(3, mean=[1, 2, 3], concentration=0),
    uniform_direction(4, mean=[1, 2, 3, 4], concentration=0),
    Case(spec("direction", dimension=1), means=[(lambda x: x[:, 0] == 1, 0.5)]),
    Case(
        spec("direction", mean=[-3], concentration=0.7),
        means=[(lambda x: x[:, 0], -np.tanh(0.7)), (lambda x: np.abs(x[:, 0]), 1)],
    ),
    gathered(
        [-3, 4],
        2,
        lambda cosine, sine: np.arctan2(sine, cosine),
        Reference(lambda angle: 2 * stats.vonmises.cdf(angle, 2) - 1),
    ),
    gathered([0, 0.6, 0.8], 4, lambda cosine, _: 1 - cosine, stats.truncexpon(8, scale=0.25)),
    gathered([1e300, -2e300, 0, 5e299], 1e15, lambda _, sine: 1e15 * sine**2, stats.chi2(3)),
    gathered([1, -2] * 500, 700, lambda cosine, _: cosine, cosine_law(1000, 700), 5000),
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
