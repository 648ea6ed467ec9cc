"""Vectors of repeated draws."""

from scipy import stats

from tests.harness import Case, spec

CASES = [
    Case(
        spec("repeat", of=spec("gamma", shape=0.5), n=3),
        laws=[(lambda v: v[:, 2], stats.gamma(0.5)), (lambda v: v.sum(axis=1), stats.gamma(1.5))],
        count=200_000,
    ),
    Case(
        spec("repeat", of=spec("normal", mean="10 * k", sd="1 + k"), n=4, counter="k"),
        laws=[(lambda v: v[:, 3] - v[:, 0], stats.norm(30, 17**0.5))],
        count=200_000,
    ),
]
