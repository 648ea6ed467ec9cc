"""Records in process, on one core: the time for a row, or for a value where the rows differ."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

import variates
from benchmarks.distributions import N, rng
from benchmarks.measuring import Row, Work, best_times, one_core, race
from benchmarks.servers import running

Laws = list[dict[str, Any]]

CLOSED_FORM: list[tuple[dict[str, Any], Any, Any]] = [
    # Ours, NumPy's draw of n, and the quantile function in NumPy.
    ({"type": "normal", "mean": 5, "sd": 2}, lambda n: rng.normal(5, 2, n), None),
    ({"type": "lognormal", "log_sd": 0.5}, lambda n: rng.lognormal(0, 0.5, n), None),
    ({"type": "uniform", "low": 1, "high": 3}, lambda n: rng.uniform(1, 3, n), lambda u: 1 + 2 * u),
    (
        {"type": "exponential", "mean": 2},
        lambda n: rng.exponential(2, n),
        lambda u: -2 * np.log1p(-u),
    ),
    (
        {"type": "triangular", "low": 0, "mode": 1, "high": 3},
        lambda n: rng.triangular(0, 1, 3, n),
        lambda u: np.where(u < 1 / 3, np.sqrt(3 * u), 3 - np.sqrt(6 * (1 - u))),
    ),
    (
        {"type": "weibull", "shape": 1.5},
        lambda n: rng.weibull(1.5, n),
        lambda u: (-np.log1p(-u)) ** (1 / 1.5),
    ),
    ({"type": "logistic"}, lambda n: rng.logistic(size=n), special.logit),
    ({"type": "gumbel"}, lambda n: rng.gumbel(size=n), lambda u: -np.log(-np.log(u))),
    ({"type": "pareto", "shape": 3}, lambda n: 1 + rng.pareto(3, n), lambda u: (1 - u) ** (-1 / 3)),
    ({"type": "rayleigh"}, lambda n: rng.rayleigh(size=n), lambda u: np.sqrt(-2 * np.log1p(-u))),
]
LAWS = [law for law, _, _ in CLOSED_FORM]
FORMULA = "x0 * x1 + x2 / x3 - x4 * x5 + max(x6, x7) + x8 * x9"
FACTOR = np.linalg.cholesky(0.5 + 0.5 * np.eye(10))


def record(laws: Laws, *, correlated: bool = False, **more: Any) -> dict[str, Any]:
    variables = {f"x{index}": law for index, law in enumerate(laws)}
    copula = {"type": "gaussian", "variables": list(variables), "correlation": 0.5}
    return {"type": "record", "variables": variables | more, "dependence": [copula] * correlated}


def drawing(spec: dict[str, Any], count: int = N) -> Work:
    return lambda: variates.sample(spec, count, seed=1)


def correlated_normals(count: int) -> np.ndarray:
    return FACTOR @ rng.standard_normal((10, count))


def _independent() -> object:
    x = [draw(N) for _, draw, _ in CLOSED_FORM]
    return x, x[0] * x[1] + x[2] / x[3] - x[4] * x[5] + np.maximum(x[6], x[7]) + x[8] * x[9]


def _copula() -> object:
    """The normal and the lognormal margin come straight from the latent variates."""
    z = correlated_normals(N)
    rest = zip(CLOSED_FORM[2:], special.ndtr(z[2:]), strict=True)
    return [5 + 2 * z[0], np.exp(0.5 * z[1]), *(quantile(u) for (_, _, quantile), u in rest)]


def _varying() -> Iterator[Row]:
    for law, low, high, draw in [
        ({"type": "normal", "mean": "x0", "sd": "x0"}, 1, 3, lambda p: rng.normal(p, p)),
        ({"type": "gamma", "shape": "x0"}, 0.5, 10, rng.standard_gamma),
        ({"type": "poisson", "mean": "x0"}, 0.5, 10, rng.poisson),
        ({"type": "poisson", "mean": "x0"}, 1, 100, rng.poisson),
    ]:
        spec = record([{"type": "uniform", "low": low, "high": high}, law])
        peer = {"NumPy": lambda d=draw, ends=(low, high): d(rng.uniform(*ends, N))}
        name = f"`{law['type']}` by row, its parameter uniform from {low} to {high}"
        yield race(name, N, drawing(spec), peer, target=1.5)


def _scaling() -> Iterator[Row]:
    values = 10**8
    works = (drawing(record(LAWS * (size // 10)), values // size) for size in (10, 100, 1000))
    ten, *more = best_times(*works, rounds=5)
    for size, time in zip((100, 1000), more, strict=True):
        name = f"A value, of 10^8 in rows of {size:,} variables"
        yield Row(name, 1e9 * time / values, "of 10", 1e9 * ten / values, target=0.7)


def _memory() -> Row:
    body, peaks = {"distribution": record(LAWS, total=FORMULA)}, []
    with running() as server:
        for count in (10**6, 10**7):
            server.fetch("/v1/variates?format=arrow", {**body, "count": count})
            peaks.append(server.megabytes())
    return Row("Peak memory after serving 10^7 rows", peaks[1], "after 10^6", peaks[0], "MB", 0.9)


def rows() -> Iterator[Row]:
    with one_core():
        ours = drawing(record(LAWS, total=FORMULA))
        yield race("Ten closed-form variables and a formula", N, ours, {"NumPy": _independent}, 2)
        yield from _varying()
        ours = drawing(record(LAWS, correlated=True))
        yield race("A Gaussian copula of those ten", N, ours, {"NumPy and SciPy": _copula}, 3)
        yield from _scaling()
    yield _memory()
