"""Inversion in process, on one core, with every table built afresh: the time for a value."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.stats.sampling import NumericalInversePolynomial

import variates
from benchmarks.distributions import N, label, rng
from benchmarks.measuring import Row, best_times, one_core, race
from benchmarks.records import correlated_normals, record
from variates.distributions.sampling.fitted_quantiles import forget_tables


class Density:
    """A density in plain floats, which sets up far sooner than a frozen SciPy law."""

    def __init__(self, pdf: Any) -> None:
        self.pdf = pdf


LAWS = [
    ({"type": "gamma", "shape": 2.5}, lambda x: x**1.5 * math.exp(-x), (0, np.inf), 1.5),
    ({"type": "beta", "alpha": 2, "beta": 5}, lambda x: x * (1 - x) ** 4, (0, 1), 0.2),
    ({"type": "student_t", "df": 5}, lambda x: (1 + x * x / 5) ** -3, (-np.inf, np.inf), 0),
    (
        {"type": "truncated", "of": {"type": "normal"}, "low": -1, "high": 2},
        lambda x: math.exp(-x * x / 2),
        (-1, 2),
        0,
    ),
]
MARGINS = [
    *(({"type": "gamma", "shape": k}, stats.gamma(k)) for k in (0.7, 1.5, 2.5, 4, 9)),
    *(({"type": "beta", "alpha": a, "beta": 3}, stats.beta(a, 3)) for a in (0.7, 1.5, 2.5, 4, 9)),
]


def _afresh(spec: dict[str, Any], count: int = N) -> object:
    forget_tables()
    return variates.sample(spec, count, seed=1)


def _polynomials(pdf: Any, domain: tuple[float, float], mode: float) -> object:
    return NumericalInversePolynomial(Density(pdf), domain=domain, mode=mode, random_state=rng).rvs(
        N
    )


def _by_ppf(count: int) -> object:
    uniforms = special.ndtr(correlated_normals(count))
    return [twin.ppf(u) for (_, twin), u in zip(MARGINS, uniforms, strict=True)]


def rows() -> Iterator[Row]:
    with one_core():
        for law, *theirs in LAWS:
            ours = partial(_afresh, {**law, "method": "fast_inversion"})
            peer = {"NumericalInversePolynomial": partial(_polynomials, *theirs)}
            yield race(f"`fast_inversion` of {label(law)}", N, ours, peer, target=1.5)
        copula = record([law for law, _ in MARGINS], correlated=True)
        # `ppf` has no set-up, so a fiftieth of the rows gives its cost.
        ours, theirs = best_times(partial(_afresh, copula), partial(_by_ppf, N // 50))
        name = "A Gaussian copula of ten gamma and beta margins"
        yield Row(name, 1e8 * ours / N, "`ndtr`, then `ppf`", 50e8 * theirs / N, target=30)
        shape = {"type": "uniform", "low": 1, "high": 20}
        varying = record([shape, {"type": "gamma", "shape": "x0", "method": "inversion"}])
        peer = {
            "`gammaincinv`": lambda: special.gammaincinv(
                rng.uniform(1, 20, 10**5), rng.random(10**5)
            )
        }
        yield race(
            "`inversion` of `gamma` by row", 10**5, partial(_afresh, varying, 10**5), peer, None
        )
