"""Fits in process, on one core: the time for a whole answer. Ours includes intervals, distances and
predictive laws. SciPy fits the same laws, with `floc=0` for the positive ones, and ranks them."""

import io
import warnings
from collections.abc import Iterator

import lifelines
import numpy as np
import pandas as pd
from arch import arch_model
from reliability.Fitters import Fit_Weibull_2P
from scipy import stats

import variates
from benchmarks.measuring import Row, Work, best_times, one_core
from variates.core.limits import DEFAULT_LIMITS
from variates.reading.columns import Conventions
from variates.reading.data_tables import DataTable
from variates.studies.fitting.scanner import scan

POSITIVE = "expon gamma weibull_min lognorm fisk invgauss invgamma lomax burr12 pareto"
REAL = "norm t logistic laplace gumbel_r genextreme uniform"
rng = np.random.default_rng(1)


def _race(name: str, ours: Work, peers: dict[str, Work], target: float, rounds: int = 5) -> Row:
    mine, *theirs = (1e3 * each for each in best_times(ours, *peers.values(), rounds=rounds))
    fastest, peer = min(zip(theirs, peers, strict=True))
    return Row(name, mine, peer, fastest, "ms", target)


def _ranked_by_scipy(x: np.ndarray) -> list[tuple[float, str]]:
    scores = []
    for name in f"{POSITIVE} {REAL}".split():
        law, held = getattr(stats, name), {"floc": 0} if name in POSITIVE.split() else {}
        found = law.fit(x, **held)
        scores.append((2 * law.nnlf(found, x) + (len(found) - len(held)) * np.log(x.size), name))
    return sorted(scores)


def _ranking(power: int, target: float) -> Row:
    x = rng.gamma(2, 3, 10**power)
    name = f"Fit and rank the 17 default laws, 10^{power} points"
    peers = {"SciPy": lambda: _ranked_by_scipy(x)}
    return _race(name, lambda: variates.fit(x, threads=1), peers, target, 5 if power < 5 else 1)


def _censored() -> Row:
    life, gone = 1000 * rng.weibull(1.7, 10**5), rng.uniform(200, 1500, 10**5)
    x, cut = np.minimum(life, gone), life > gone
    quiet = {"show_probability_plot": False, "print_results": False}
    peers = {
        "SciPy": lambda: stats.weibull_min.fit(stats.CensoredData.right_censored(x, cut), floc=0),
        "lifelines": lambda: lifelines.WeibullFitter().fit(x, ~cut),
        "reliability": lambda: Fit_Weibull_2P(x[~cut], x[cut], **quiet),
    }
    name = "A censored Weibull with intervals, 10^5 points"
    return _race(name, lambda: variates.fit(x, ["weibull"], censored=cut), peers, 15)


def _garch() -> Row:
    truth = {"type": "garch", "omega": 0.05, "alpha": 0.1, "beta": 0.85, "steps": 10**4 - 1}
    x = variates.simulate(truth, seed=1)["x"][0]
    peers = {"arch": lambda: arch_model(x).fit(disp="off", cov_type="classic").std_err}
    return _race("GARCH(1, 1), 10^4 returns", lambda: variates.fit(x, process="garch"), peers, 1)


def _reading(name: str, frame: pd.DataFrame) -> Row:
    content = frame.to_csv(index=False).encode()

    def ours() -> object:
        table = DataTable(content, Conventions(), (), DEFAULT_LIMITS, scan=scan)
        return [table.column(place) for place in range(len(table.names))]

    peers = {"pandas": lambda: pd.read_csv(io.BytesIO(content))}
    return _race(f"Reading 10^6 rows of CSV: {name}", ours, peers, 0.5)


def rows() -> Iterator[Row]:
    amounts = rng.lognormal(7, 1.2, 10**6)
    claims = {"id": np.arange(10**6), "amount": amounts.round(2)}
    claims["region"] = rng.choice(["north", "south", "east", "west"], 10**6)
    with one_core(), warnings.catch_warnings(action="ignore"):
        yield _ranking(3, 2)
        yield _censored()
        yield _garch()
        yield _reading("an id, an amount and a label", pd.DataFrame(claims))
        yield _reading("one amount", pd.DataFrame({"amount": claims["amount"]}))
        yield _reading("floats of 17 digits", pd.DataFrame({"a": amounts, "b": 1 / amounts}))
        yield _ranking(5, 10)
