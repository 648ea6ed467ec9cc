import numpy as np
from scipy import stats

from tests.harness import Case, spec
from tests.harness.measures import first, last

EXP, ONE = spec("exponential"), spec("constant", value=1)


def settled(name):
    return lambda paths: paths[name][:, -1]


def when_positive(measure):
    return lambda paths: (values := measure(paths))[values > 0]


# One unit in stock, and one on order while there is none: a chain on two states, left at rates
# 2 and 3. It is in stock for 0.6 of the time, and longer at first.
IN_STOCK = 0.6 * 5 + 0.4 * (1 - np.exp(-25)) / 5

CASES = [
    Case(
        spec("queue", rate=0.5, service=EXP, customers=150),
        laws=[
            (settled("sojourn"), stats.expon(scale=2)),
            (settled("t"), stats.gamma(150, scale=2)),
        ],
        means=[(lambda p: p["wait"][:, 0], 0), (lambda p: p["wait"][:, 1], 1 / 3)],
        count=20_000,
    ),
    Case(  # Erlang's formula gives a chance of waiting of 9/38
        spec("queue", rate=1.5, service=EXP, servers=3, customers=150),
        laws=[(when_positive(settled("wait")), stats.expon(scale=1 / 1.5))],
        means=[(lambda p: p["wait"][:, -1] > 0, 9 / 38)],
        count=20_000,
    ),
    Case(
        spec(
            "queue",
            interarrival=spec("exponential", mean=4),
            service=spec("uniform", low=1, high=3),
            customers=150,
        ),
        means=[(settled("wait"), 13 / 12)],
        count=20_000,
    ),
    *(
        Case(
            spec("queue", rate=rate, service=spec("gamma", shape=0.2), servers=servers, horizon=4),
            laws=[
                (lambda p: p["count"], stats.poisson(8)),
                (lambda p: last(p["service"]), stats.gamma(0.2)),
            ],
            means=[(lambda p: first(p["wait"]), 0)],
        )
        for rate, servers in ((2, 2), ("t", 1))
    ),
    Case(  # Erlang's loss formula holds for any law of service
        spec("queue", rate=2, service=spec("uniform", high=2), servers=2, capacity=2, customers=60),
        means=[(lambda p: p["fate"][:, -1] == "blocked", 0.4), (lambda p: p["mean_wait"], 0)],
        count=20_000,
    ),
    Case(  # when patience and service have one mean, the number present is Poisson
        spec("queue", rate=3, service=EXP, patience=EXP, servers=2, customers=80),
        means=[
            (lambda p: p["wait"][:, -1] > 0, stats.poisson.sf(1, 3)),
            (lambda p: p["fate"][:, -1] == "abandoned", (1 + 5 * np.exp(-3)) / 3),
        ],
        count=20_000,
    ),
    Case(  # closed for the first half of each period, and then as good as unlimited
        spec(
            "queue",
            rate=2,
            service=EXP,
            servers={"times": [1, 2], "counts": [99, 0], "period": 2},
            patience=0.5,
            horizon=6,
        ),
        laws=[
            (lambda p: p["abandoned"], stats.poisson(3)),
            (lambda p: p["served"], stats.poisson(9)),
        ],
    ),
    Case(
        spec(
            "inventory",
            reorder_point=1,
            order_up_to=1,
            rate=2,
            demand=ONE,
            lead_time=spec("exponential", rate=3),
            horizon=5,
            price=4,
            holding_cost=0.5,
        ),
        means=[
            (lambda p: last(p["holding"]), 0.5 * IN_STOCK),
            (lambda p: last(p["revenue"]), 4 * 2 * IN_STOCK),
            (lambda p: p["orders"], 3 * (5 - IN_STOCK)),
            (lambda p: p["profit_rate"], 7.5 * IN_STOCK / 5),
        ],
    ),
    Case(  # ruin after this horizon is negligible
        spec("insurance_risk", reserve=2, premium_rate=2, rate=1, claim=EXP, horizon=80),
        laws=[(lambda p: p["deficit"][p["ruined"] == 1], stats.expon())],
        means=[(lambda p: p["ruined"], 0.5 / np.e)],
    ),
]
