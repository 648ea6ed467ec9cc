import numpy as np
from scipy import stats

from tests.harness import Case, spec


def normal_vector(parameters, mean, covariance, count=200_000):
    """Every projection is normal, and the squared Mahalanobis distance is chi-squared."""
    mean, covariance = np.array(mean, float), np.array(covariance, float)
    sd = np.sqrt(np.diag(covariance))
    sd[sd == 0] = 1
    correlation = covariance / sd / sd[:, None]
    rank = np.linalg.matrix_rank(correlation, tol=1e-9)
    precision = np.linalg.pinv(correlation, rcond=1e-9, hermitian=True)

    def projection(w):
        return lambda x: (x - mean) / sd @ w, stats.norm(0, np.sqrt(w @ correlation @ w))

    def distance(x):
        z = (x - mean) / sd
        return np.sum(z @ precision * z, axis=1)

    def off_the_subspace(x):
        z = (x - mean) / sd
        return np.abs(z - z @ precision @ correlation).max(axis=1) > 1e-6

    directions = np.random.default_rng(0).normal(size=(3, len(mean)))
    return Case(
        spec("multivariate_normal", **parameters),
        laws=[*map(projection, directions), (distance, stats.chi2(rank))],
        means=[(off_the_subspace, 0)],
        count=count,
    )


def centred(covariance, **more):
    return normal_vector({"covariance": covariance}, [0] * len(covariance), covariance, **more)


def of_rank(rank, size):
    loadings = (np.arange(size)[:, None] * np.arange(1, rank + 1) ** 2 + 1) % 7 - 3
    return (loadings @ loadings.T).tolist()


def brownian(size):
    return np.minimum.outer(np.arange(1, size + 1), np.arange(1, size + 1)).tolist()


COVARIANCE = [[3, 1, 2], [1, 2, 1], [2, 1, 5]]

CASES = [
    normal_vector({"mean": [1, 2, 3], "covariance": COVARIANCE}, [1, 2, 3], COVARIANCE),
    normal_vector(
        {"sd": [1e-9, 1e9], "correlation": [[1, -0.9], [-0.9, 1]]},
        [0, 0],
        [[1e-18, -0.9], [-0.9, 1e18]],
    ),
    centred([[1, 1], [1, 1]]),
    centred([[0, 0, 0], [0, 4, 2], [0, 2, 2]]),
    centred(of_rank(3, 14)),
    centred(brownian(18)),
    centred(brownian(66), count=30_000),
    centred(of_rank(3, 66), count=30_000),
]


def conditioned(covariance, known, values):
    """By the Schur complement."""
    full = np.array(covariance, float)
    gain = full[:, known] @ np.linalg.pinv(full[np.ix_(known, known)])
    remaining = (full - gain @ full[known]).round(12)
    parameters = {"covariance": covariance, "given": {"indices": known, "values": values}}
    return normal_vector(parameters, (gain @ values).round(12), remaining)


CASES += [
    conditioned(COVARIANCE, [2], [4]),
    conditioned(brownian(6), [5, 1], [-1, 2]),
    conditioned([[1, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 1]], [0, 1], [2, 2]),
]
