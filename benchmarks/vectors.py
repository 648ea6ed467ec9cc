"""Vectors, paths and pools in a record, on one core: the time for a row.

In the later rows the peer is our own, without the feature. `numpy-financial` is timed on 200 rows.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import numpy_financial

import variates
from benchmarks.measuring import Row, Work, best_times, one_core, race

Spec = dict[str, Any]
YEARS, PROJECTS, SAMPLE, FLOWS = 10**6, 10**5, 200, 30
NORMAL = {"type": "normal"}
CLAIMS = {
    "n": {"type": "poisson", "mean": 3},
    "claims": {"type": "repeat", "of": {"type": "lomax", "shape": 3, "scale": 100}, "n": "n"},
}
INCOME = {"type": "normal", "mean": 100, "sd": 20}
PROCESSES: dict[str, tuple[Spec, str, str]] = {
    "geometric_brownian": ({"steps": 252}, "volatility", "last(p.x)"),
    "ornstein_uhlenbeck": ({"steps": 252}, "reversion", "last(p.x)"),
    "queue": ({"service": {"type": "exponential"}, "horizon": 480}, "rate", "p.mean_wait"),
}
TWELVE_OPERATIONS = "(a * b + c) * (a - b) / (2 + c * c) + a * 3 - b * c"


def rows_of(count: int, y: str, **variables: Any) -> Work:
    spec = variates.distributions.Record(variables={**variables, "y": y})
    return partial(variates.sample, spec, count, seed=1, fields=["y"])


def _layer_in_numpy() -> object:
    rng = np.random.default_rng(1)
    counts = rng.poisson(3, YEARS)
    ceded = np.clip(100 * rng.pareto(3, counts.sum()) - 100, 0, 400)
    return np.bincount(np.repeat(np.arange(YEARS), counts), ceded, YEARS)


def _cash_flows() -> Iterator[Row]:
    rng, discounts = np.random.default_rng(1), 1.08 ** -np.arange(FLOWS)
    flows = {"type": "repeat", "of": INCOME, "n": FLOWS}
    peer = {"NumPy": lambda: rng.normal(100, 20, (PROJECTS, FLOWS)) @ discounts}
    ours = rows_of(PROJECTS, "npv(0.08, v)", v=flows)
    yield race("`npv` of 30 flows", PROJECTS, ours, peer, 1.5)
    sample = np.c_[np.full(SAMPLE, -1000), rng.normal(100, 20, (SAMPLE, FLOWS))]
    mine, theirs = best_times(
        rows_of(PROJECTS, "irr([-1000, v])", v=flows),
        lambda: list(map(numpy_financial.irr, sample)),
    )
    times = 1e9 * mine / PROJECTS, "`numpy-financial`", 1e9 * theirs / SAMPLE
    yield Row("`irr` of 31 flows", *times, target=100)


def _varying_processes() -> Iterator[Row]:
    around = {"type": "uniform", "low": 0.6, "high": 0.8}
    for name, (fields, parameter, measure) in PROCESSES.items():
        varying, fixed = (
            rows_of(4000, measure, u=around, p={"type": name, **fields, parameter: value})
            for value in ("u", 0.7)
        )
        yield race(f"`{name}`, whose `{parameter}` varies", 4000, varying, {"Fixed": fixed}, 0.7)


def _pooled_mean() -> Row:
    day = {"type": "queue", "rate": 0.7, **PROCESSES["queue"][0]}
    pooled, ratio = (
        partial(variates.estimate, day, {"wait": measure}, 4000, seed=1, threads=1)
        for measure in ({"pool": "wait"}, {"ratio": ["sum(wait)", "length(wait)"]})
    )
    return race("A pooled mean", 4000, pooled, {"A `ratio`": ratio}, 0.8)


def _fused_formulas() -> Iterator[Row]:
    """On given columns, so that no draw hides the formula's time."""
    from variates.core.domain import REAL, REAL_OR_NULL, Domain
    from variates.expressions.expression import Expression
    from variates.streams.rows import Rows

    size, rng = 2**15, np.random.default_rng(1)
    a, b, c = rng.normal(size=(3, size))
    columns = {"a": a, "b": b, "c": c, "p": np.c_[c, a], "m": np.where(a > 1, np.nan, c)}
    scope = dict.fromkeys("abc", REAL) | {"p": Domain("real", width=2), "m": REAL_OR_NULL}
    rows = Rows({"index": np.arange(size, dtype=float), **columns}, size)

    def with_first_c_as(text: str) -> Work:
        expression = Expression(TWELVE_OPERATIONS.replace("c", text, 1), scope)
        return lambda: [expression.evaluate(rows).size for _ in range(50)]

    for name, text in (("`p[0]`", "p[0]"), ("a nullable variable", "m")):
        ours, plain = with_first_c_as(text), {"Plain": with_first_c_as("c")}
        yield race(f"Twelve operations, with {name}", 50 * size, ours, plain, 1 / 1.5)


def rows() -> Iterator[Row]:
    with one_core():
        layer = rows_of(YEARS, "sum(clip(claims - 100, 0, 400))", **CLAIMS)
        peer = {"NumPy": _layer_in_numpy}
        yield race("A year of claims through a layer", YEARS, layer, peer, 1.5)
        yield from _cash_flows()
        yield from _varying_processes()
        yield _pooled_mean()
        yield from _fused_formulas()
