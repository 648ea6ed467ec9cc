import numpy as np
from scipy import stats

from tests.harness import Case, spec

EXPONENTIAL, UNIFORM = spec("exponential"), spec("uniform")
SHOP = spec(
    "record",
    variables={
        "trade": spec("bernoulli", p=0.25),
        "orders": spec("poisson", mean="where(trade, 12, 2)"),
        "spend": spec("sum", of=spec("lognormal", mean=40, sd=25), n="orders"),
        "margin": "0.3 * spend - 15",
    },
)


def tied(**copula):
    margins = {"a": EXPONENTIAL, "b": spec("weibull", shape=2)}
    group = {"variables": ["a", "b"], **copula}
    laws = [(lambda r: r["a"], stats.expon()), (lambda r: r["b"], stats.weibull_min(2))]
    return Case(spec("record", variables=margins, dependence=[group]), laws=laws, count=200_000)


CASES = [
    Case(
        SHOP,
        means=[
            (lambda r: r["margin"], 0.3 * 180 - 15),
            (lambda r: (r["spend"] - 180) ** 2, 4.5 * 625 + (4.5 + 18.75) * 1600),
            (lambda r: r["spend"] == 0, 0.75 * np.exp(-2) + 0.25 * np.exp(-12)),
        ],
    ),
    Case(
        spec("record", variables={"a": UNIFORM, "b": UNIFORM}, condition="a < b"),
        laws=[(lambda r: r["a"], stats.beta(1, 2)), (lambda r: r["b"], stats.beta(2, 1))],
    ),
    tied(type="gaussian", spearman=0.6),
    tied(type="student_t", kendall=-0.3, df=3),
    tied(type="clayton", kendall=0.99),
    tied(type="gumbel", kendall=0.99),
    tied(type="frank", kendall=0.999),
    tied(type="frank", theta=-0.3),
    Case(
        spec("formula", variables={"a": EXPONENTIAL, "b": EXPONENTIAL}, value="a / (a + b)"),
        laws=[(lambda x: x, stats.uniform())],
    ),
    Case(
        spec("switch", on="index % 3", cases={"0": spec("normal"), "1": 7}, default=EXPONENTIAL),
        laws=[(lambda x: x[::3], stats.norm()), (lambda x: x[2::3], stats.expon())],
        means=[(lambda x: x[1::3], 7)],
    ),
]
