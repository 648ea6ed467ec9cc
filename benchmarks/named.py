"""The named processes in process, on one core: the time for a step, an event or a customer.

`heston` has 1,000 paths of 250 steps, and `bootstrap` 1,000 resamples of 1,000 numbers. `garch` is
one path of 25,000 steps, and the call centre one of 10,000 callers.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import ciw
import numpy as np
import QuantLib as ql
from arch import arch_model, bootstrap

import variates
from benchmarks.measuring import Row, Work, one_core, race

PATHS, STEPS, CALLERS = 1000, 250, 10_000
DATA = np.random.default_rng(0).standard_normal(1000)
EXPONENTIAL = {"type": "exponential"}
HESTON = {
    "type": "heston",
    "initial": 100,
    "initial_variance": 0.04,
    "reversion": 1.5,
    "mean_variance": 0.04,
    "variance_volatility": 0.5,
    "correlation": -0.7,
}
GARCH = {"type": "garch", "omega": 0.05, "alpha": 0.1, "beta": 0.85}
BOOTSTRAP = {"type": "bootstrap", "data": DATA, "block_length": 10}
CENTRE = {
    "type": "queue",
    "rate": 9.6,
    "service": EXPONENTIAL,
    "servers": 10,
    "patience": {**EXPONENTIAL, "mean": 2},
}
# A name, a spec, and the field that gives it a length of about that many points.
GROWING: list[tuple[str, dict[str, Any], str]] = [
    (
        "`cox_ingersoll_ross`",
        {"type": "cox_ingersoll_ross", "initial": 1, "reversion": 1, "mean": 1, "volatility": 1},
        "steps",
    ),
    ("`heston`", HESTON, "steps"),
    (
        "`jump_diffusion`",
        {"type": "jump_diffusion", "volatility": 0.2, "rate": 50, "jump": -0.01},
        "steps",
    ),
    ("`hawkes`", {"type": "hawkes", "rate": 0.2, "branching": 0.8, "decay": 2}, "horizon"),
    ("`garch`", GARCH, "steps"),
    ("`bootstrap`", BOOTSTRAP, "steps"),
    (
        "`emissions`",
        {
            "type": "markov_chain",
            "transition_matrix": [[0.7, 0.3], [0.4, 0.6]],
            "emissions": [EXPONENTIAL, 1],
        },
        "steps",
    ),
    ("`extremes`", {"type": "brownian", "extremes": True}, "steps"),
    (
        "A call centre with shifts",
        {**CENTRE, "capacity": 20, "servers": {"times": [0, 8], "counts": [8, 12], "period": 24}},
        "customers",
    ),
]


def simulating(spec: dict[str, Any], count: int = 1, **fields: Any) -> Work:
    return partial(variates.simulate, {**spec, **fields}, count, seed=1)


def quantlib_heston() -> Work:
    """Its default is the same scheme. The paths stay in C++, and are not copied out."""
    flat = ql.YieldTermStructureHandle(
        ql.FlatForward(0, ql.NullCalendar(), 0.0, ql.Actual365Fixed())
    )
    spot = ql.QuoteHandle(ql.SimpleQuote(100))
    process = ql.HestonProcess(flat, flat, spot, 0.04, 1.5, 0.04, 0.5, -0.7)
    uniforms = ql.UniformRandomSequenceGenerator(2 * STEPS, ql.UniformRandomGenerator(1))
    normals = ql.GaussianRandomSequenceGenerator(uniforms)
    generator = ql.GaussianMultiPathGenerator(process, ql.TimeGrid(1.0, STEPS), normals, False)

    def work() -> None:
        for _ in range(PATHS):
            generator.next()

    return work


def arch_garch() -> Work:
    """The volatility process alone, with no burn-in and no data frame."""
    volatility, normals = arch_model(None).volatility, np.random.default_rng(1).standard_normal
    return partial(
        volatility.simulate, np.array([0.05, 0.1, 0.85]), PATHS * STEPS // 10, normals, 0
    )


def arch_bootstrap(kind: Any) -> Work:
    """Its indices, applied directly, which is quicker than its own iterator."""
    resampler = kind(10, DATA, seed=np.random.default_rng(1))
    return lambda: [DATA[resampler.update_indices()] for _ in range(PATHS)]


def ciw_centre() -> None:
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(9.6)],
        service_distributions=[ciw.dists.Exponential(1)],
        reneging_time_distributions=[ciw.dists.Exponential(0.5)],
        number_of_servers=[10],
    )
    ciw.Simulation(network).simulate_until_max_customers(CALLERS, method="Arrive")


def rows() -> Iterator[Row]:
    with one_core():
        ours = simulating(HESTON, PATHS, steps=STEPS)
        yield race("`heston`", PATHS * STEPS, ours, {"QuantLib": quantlib_heston()}, 3)
        ours = simulating(GARCH, steps=PATHS * STEPS // 10)
        yield race("`garch`", PATHS * STEPS // 10, ours, {"arch": arch_garch()}, 2)
        for blocks, kind in (
            ("stationary", bootstrap.StationaryBootstrap),
            ("circular", bootstrap.CircularBlockBootstrap),
        ):
            ours, peers = (
                simulating(BOOTSTRAP, PATHS, blocks=blocks),
                {"arch": arch_bootstrap(kind)},
            )
            yield race(f"`bootstrap`, {blocks}", PATHS * DATA.size, ours, peers, 2)
        ours = simulating(CENTRE, customers=CALLERS)
        yield race("A call centre with patience", CALLERS, ours, {"Ciw": ciw_centre}, 100)
        for name, spec, field in GROWING:
            short, long = (simulating(spec, 2, **{field: length}) for length in (10**5, 10**6))
            peer = {"10 of a 10th the length": lambda short=short: [short() for _ in range(10)]}
            yield race(f"{name}, paths of 10^6", 2 * 10**6, long, peer, 0.5)
