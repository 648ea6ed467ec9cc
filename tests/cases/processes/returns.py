import numpy as np
from scipy import stats

from tests.harness import Case, spec


def noise_at(step, mean=0):
    return lambda p: (p["x"][:, step] - mean) / np.sqrt(p["variance"][:, step])


def follows(step, size=10):
    return lambda p: p["x"][:, step] == (p["x"][:, step - 1] + 1) % size


TEN = list(range(10))

CASES = [
    Case(
        spec("garch", omega=0.2, alpha=0.1, beta=0.8, mean=1, steps=12),
        laws=[(noise_at(0, 1), stats.norm()), (noise_at(12, 1), stats.norm())],
        means=[(lambda p: p["variance"][:, 0], 2), (lambda p: (p["x"][:, 12] - 1) ** 2, 2)],
    ),
    Case(
        spec(
            "garch",
            omega=0.1,
            alpha=[0.05, 0.05],
            gamma=0.2,
            beta=[0.3, 0, 0.3],
            noise=spec("student_t", df=9, scale=3),
            steps=8,
        ),
        laws=[(noise_at(8), stats.t(9, scale=(7 / 9) ** 0.5))],
        means=[(lambda p, t=t: p["variance"][:, t], 0.5) for t in (0, 1, 2, 8)],
    ),
    Case(  # 1 - 2 / e of an exponential law's variance is below its mean
        spec(
            "garch", omega=1, alpha=0, gamma=1, beta=0.2, noise=spec("exponential", rate=4), steps=6
        ),
        laws=[(noise_at(3), stats.expon(-1))],
        means=[(lambda p, t=t: p["variance"][:, t], 1 / (2 / np.e - 0.2)) for t in (1, 6)],
    ),
    Case(
        spec("bootstrap", data=TEN, block_length=4),
        laws=[(lambda p, t=t: p["x"][:, t], stats.randint(0, 10)) for t in (0, 1, 9)],
        means=[
            (follows(1), 0.775),
            (lambda p: follows(5)(p) & follows(6)(p), 0.775**2),
        ],
    ),
    Case(
        spec("bootstrap", data=TEN, block_length=4, blocks="circular", steps=13),
        laws=[(lambda p, t=t: p["x"][:, t], stats.randint(0, 10)) for t in (0, 3, 13)],
        means=[(follows(t), 1 if t % 4 else 0.1) for t in range(1, 14)],
    ),
    Case(
        spec("bootstrap", data=[[0.5, 1], [1.5, 3], [4, 8]], steps=4),
        means=[
            (lambda p: p["x"][:, 2, 1] - 2 * p["x"][:, 2, 0], 0),
            (lambda p: p["x"][:, 3, 0] * p["x"][:, 4, 1], 8),
        ],
    ),
]
