"""More continuous laws on one core, against the fastest of SciPy and what NumPy has built in."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special, stats

import variates
from benchmarks.distributions import DATA, N, direct, label, numpy, rng, scipy
from benchmarks.measuring import Row, Work, one_core, race

EDGES, COUNTS = np.arange(21.0), rng.integers(1, 50, 20)
SMOOTHED = stats.gaussian_kde(DATA)


def numpy_metalog() -> object:
    u = rng.random(N)
    return 50 + (9.1 + 5.7 * (u - 0.5)) * special.logit(u)


def both(law: Any, work: Work) -> dict[str, Work]:
    return scipy(law) | numpy(work)


# Where neither library has the law, the peer is its formula in NumPy.
RACES: list[tuple[str, dict[str, Any], dict[str, Work]]] = [
    ("pert", {"low": 2, "mode": 4, "high": 10}, numpy(lambda: 2 + 8 * rng.beta(2, 4, N))),
    ("metalog", {"quantiles": {"0.1": 35, "0.5": 50, "0.9": 75}}, numpy(numpy_metalog)),
    ("rayleigh", {"scale": 2}, direct(rng.rayleigh, 2)),
    ("rice", {"distance": 3, "scale": 2}, scipy(stats.rice(1.5, scale=2))),
    ("nakagami", {"shape": 1.5}, scipy(stats.nakagami(1.5))),
    ("inverse_gamma", {"shape": 3}, both(stats.invgamma(3), lambda: 1 / rng.standard_gamma(3, N))),
    ("inverse_gaussian", {"mean": 2, "shape": 5}, direct(rng.wald, 2, 5)),
    ("log_logistic", {"shape": 3}, scipy(stats.fisk(3))),
    ("lomax", {"shape": 3}, both(stats.lomax(3), lambda: rng.pareto(3, N))),
    ("burr", {"inner_shape": 2.5, "outer_shape": 3}, scipy(stats.burr12(2.5, 3))),
    ("frechet", {"shape": 3}, scipy(stats.invweibull(3))),
    ("generalized_extreme_value", {"shape": 0.2}, scipy(stats.genextreme(-0.2))),
    ("generalized_pareto", {"shape": 0.2}, scipy(stats.genpareto(0.2))),
    ("generalized_normal", {"shape": 1.5}, scipy(stats.gennorm(1.5))),
    ("generalized_gamma", {"shape": 2, "power": 3}, scipy(stats.gengamma(2, 3))),
    ("gompertz", {"shape": 0.1}, scipy(stats.gompertz(0.1))),
    ("log_uniform", {"low": 0.001, "high": 10}, scipy(stats.loguniform(0.001, 10))),
    (
        "kumaraswamy",
        {"alpha": 2.5, "beta": 3},
        numpy(lambda: (1 - rng.random(N) ** (1 / 3)) ** 0.4),
    ),
    ("power", {"shape": 2.5}, both(stats.powerlaw(2.5), lambda: rng.power(2.5, N))),
    (
        "trapezoidal",
        {"low": 0, "top_low": 1, "top_high": 3, "high": 5},
        scipy(stats.trapezoid(0.2, 0.6, 0, 5)),
    ),
    (
        "histogram",
        {"edges": EDGES.tolist(), "weights": COUNTS.tolist()},
        {"SciPy": lambda: stats.rv_histogram((COUNTS, EDGES)).rvs(size=N, random_state=rng)},
    ),
    ("kernel_density", {"data": DATA.tolist()}, {"SciPy": lambda: SMOOTHED.resample(N, rng)}),
    ("skew_normal", {"shape": 4}, scipy(stats.skewnorm(4))),
    ("johnson_su", {"gamma": 1, "delta": 2}, scipy(stats.johnsonsu(1, 2))),
    ("johnson_sb", {"gamma": 1, "delta": 2}, scipy(stats.johnsonsb(1, 2))),
    ("von_mises", {"concentration": 2}, direct(rng.vonmises, 0, 2)),
    *(
        (
            "noncentral_chi_squared",
            {"df": df, "noncentrality": 3},
            direct(rng.noncentral_chisquare, df, 3),
        )
        for df in (0.5, 4)
    ),
    ("noncentral_f", {"df1": 4, "df2": 9, "noncentrality": 3}, direct(rng.noncentral_f, 4, 9, 3)),
    ("noncentral_t", {"df": 5, "noncentrality": 1}, scipy(stats.nct(5, 1))),
    ("stable", {"alpha": 1.5, "beta": 0.5}, scipy(stats.levy_stable(1.5, 0.5))),
    ("normal_inverse_gaussian", {"alpha": 2, "beta": 1}, scipy(stats.norminvgauss(2, 1))),
    (
        "tweedie",
        {"mean": 4, "dispersion": 2, "power": 1.5},
        numpy(lambda: rng.gamma(rng.poisson(2, N), 2)),
    ),
]


def rows() -> Iterator[Row]:
    with one_core():
        for name, parameters, peers in RACES:
            spec = {"type": name, **parameters}
            yield race(label(spec), N, lambda s=spec: variates.sample(s, N, seed=1), peers)
