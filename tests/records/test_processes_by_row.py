"""Every process as a variable of a record, with parameters that are fixed or that vary by row.

A process with numbers is checked against its law elsewhere, and again here as a variable. One whose
parameter takes two values must then give, row for row, the paths that each number gives.
"""

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.registry import CASES
from tests.harness.statistics import assert_law, assert_mean
from variates.processes import PROCESSES

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

EXP, NORMAL = spec("exponential", mean=0.8), spec("normal", mean=0.1, sd=0.3)
POSITIVE = spec("normal", mean=1.0, sd=0.3)
GRID = {"steps": 4}
TABLE = spec("piecewise_linear", times=[0, 9], rates=[1, 4])
KOU = spec("mixture", weights=[0.4, 0.6], components=[spec("exponential", rate=9.0), NORMAL])
SHOP = {"reorder_point": 2.5, "order_up_to": 6.0, "demand": EXP, "lead_time": EXP}
PRICES = {"price": 2.0, "holding_cost": 0.1, "order_cost": 1.5, "unit_cost": 0.5}
HESTON = {"initial_variance": 0.04, "reversion": 1.5, "mean_variance": 0.05, "correlation": -0.5}

# Every float in these varies in turn, and so does any whole number in `COUNTS`.
MODELS = [
    spec("brownian", initial=1.0, drift=0.5, volatility=2.0, extremes=True, times=[1, 3]),
    spec("brownian", drift=[0.5, 1.0], correlation=[[1, 0], [0, 1]], method="bridge", **GRID),
    spec("geometric_brownian", initial=2.0, drift=0.1, volatility=0.3, extremes=True, **GRID),
    spec("geometric_brownian", initial=[1.0, 2.0], method="principal_components", **GRID),
    spec("brownian_bridge", initial=1.0, final=2.0, volatility=0.5, extremes=True, **GRID),
    spec("ornstein_uhlenbeck", reversion=2.0, mean=1.0, volatility=0.5, **GRID),
    spec("ornstein_uhlenbeck", reversion=2.0, initial=3.0, times=[1, 2, 5]),
    spec("fractional_brownian", hurst=0.3, volatility=2.0, **GRID),
    spec("gaussian_process", mean=1.5, covariance=spec("matern"), **GRID),
    spec("cox_ingersoll_ross", initial=0.5, reversion=1.0, mean=0.2, volatility=0.95, **GRID),
    spec("heston", initial=9.0, drift=0.1, variance_volatility=0.6, **HESTON, **GRID),
    spec("jump_diffusion", initial=2.0, drift=0.1, volatility=0.2, rate=3.0, jump=KOU, **GRID),
    spec("ar1", phi=0.5, marginal=spec("weibull", shape=2.0), **GRID),
    spec("ar1", phi=0.5, marginal=NORMAL, **GRID),
    spec("ear1", phi=0.5, rate=2.0, **GRID),
    spec("arma", ar=["1/2"], ma=["1/3"], mean=1.0, sd=2.0, **GRID),
    spec("arma", ar=["1/2"], noise=NORMAL, **GRID),
    spec("arma", ar=["1/2"], noise=EXP, **GRID),
    spec("garch", omega=0.1, alpha=0.1, beta=[0.5], gamma=0.05, mean=1.0, **GRID),
    spec(
        "garch",
        omega=1,
        alpha=0,
        beta=0,
        initial_variance=2.0,
        noise=spec("student_t", df=5.0),
        **GRID,
    ),
    spec("bootstrap", data=[1, 2, 3, 5, 8], block_length=2.5),
    spec("bootstrap", data=[1, 2, 3, 5, 8], block_length=2, blocks="circular"),
    spec("random_walk", increment=NORMAL, initial=1.5, floor=0.5, **GRID),
    spec("markov_chain", transition_matrix=[[0, 1], [1, 0]], emissions=[EXP, NORMAL], **GRID),
    spec("continuous_markov_chain", generator_matrix=[[-1, 1], [2, -2]], horizon=3.0),
    spec("poisson", rate=2.0, start=1.0, horizon=4.0, marks=NORMAL),
    spec("poisson", rate=2.0, start=1.0, arrivals=3),
    spec("poisson", rate=2.0, horizon=4.0, arrivals=3),
    spec("poisson", rate=2.0, horizon=4.0, method="order_statistics"),
    spec("poisson", rate=TABLE, horizon=4.0),
    spec("renewal", interarrival=EXP, horizon=4.0),
    spec("renewal", interarrival=spec("gamma", shape=2, scale=0.5), arrivals=3),
    spec("compound_poisson", rate=2.0, start=0.5, horizon=3.0, jump=NORMAL),
    spec("hawkes", rate=1.0, branching=0.5, decay=2.0, horizon=5.0),
    spec("hawkes", rate=[1.0, 2.0], branching=[[0, "1/4"], ["1/2", 0]], decay=2, horizon=3),
    spec("queue", rate=1.0, service=EXP, servers=1, horizon=6.0),
    spec("queue", interarrival=EXP, service=EXP, customers=5),
    spec("queue", rate=3.0, service=EXP, servers=2, capacity=4, patience=EXP, horizon=4.0),
    spec("inventory", rate=2.0, horizon=9.0, **SHOP, **PRICES),
    spec("inventory", rate=2, horizon=9, initial=3.0, **SHOP),
    spec("insurance_risk", reserve=2.0, premium_rate=1.0, rate=1.0, claim=EXP, horizon=5.0),
    spec("recurrence", initial={"x": 1.5}, variables={"z": NORMAL}, next={"x": "x + z"}, **GRID),
    spec("sde", initial={"x": 1.5}, drift={"x": 0.5}, diffusion={"x": 0.25}, **GRID),
    spec(
        "reaction_network",
        initial={"A": 5},
        reactions=[{"equation": "A ->", "rate": 0.5}],
        **GRID,
    ),
]
COUNTS = ("servers", "capacity", "customers", "arrivals", "block_length", "A")


def places(node, path=()):
    if isinstance(node, dict | list):
        for key, each in node.items() if isinstance(node, dict) else enumerate(node):
            yield from places(each, (*path, key))
    elif isinstance(node, float) or path[-1] in COUNTS:
        yield path, node


def changed(node, path, value):
    if not path:
        return value
    copy = node.copy()
    copy[path[0]] = changed(node[path[0]], path[1:], value)
    return copy


def paths_of(process, count=8, **variables):
    drawn = variates.sample(spec("record", variables={"p": process, **variables}), count, seed=1)
    return list(drawn["p"])


def assert_same(path, other):
    assert path.keys() == other.keys()
    for name, values in path.items():
        if values is None or np.asarray(values).dtype == object:
            assert np.array_equal(values, other[name])
        else:
            np.testing.assert_allclose(values, other[name], rtol=1e-9, atol=1e-12, err_msg=name)


def test_every_older_process_is_among_the_models():
    assert {model["type"] for model in MODELS} >= dict(PROCESSES).keys() - {"queue_network"}


@pytest.mark.parametrize(
    ("model", "path", "value"),
    [
        pytest.param(model, path, value, id=f"{model['type']}-{'/'.join(map(str, path))}")
        for model in MODELS
        for path, value in places(model)
    ],
)
def test_each_row_gets_the_path_of_its_own_parameter(model, path, value):
    values = value, value + 1 if isinstance(value, int) else 0.875 * value
    named = changed(model, path, "1 * v")
    mixed = paths_of(named, v=f"where(index % 2, {values[1]}, {values[0]})")
    for side, number in enumerate(values):
        stated = paths_of(changed(model, path, number))
        for row in range(side, len(mixed), 2):
            assert_same(mixed[row], stated[row])
    assert_same(paths_of(named, v=values[1])[0], stated[0])


@pytest.mark.parametrize("name", dict(PROCESSES))
def test_a_process_in_a_record_follows_its_own_law(name):
    case = next(c for c in CASES if c.process and c.spec["type"] == name and (c.laws or c.means))
    row = spec("record", variables={"p": case.spec})
    drawn = variates.sample(row, min(case.count or 20_000, 20_000), seed="variable")["p"]
    for measure, law in case.laws:
        assert_law(measure(drawn), law)
    for measure, exact in case.means:
        assert_mean(measure(drawn), exact)


def table_of(count, **variables):
    return variates.sample(spec("record", variables=variables), count, seed=2)


def test_a_rate_in_t_may_use_the_variables():
    calls = spec("poisson", rate="level * (1 + sin(t + shift))", horizon="length")
    drawn = table_of(
        40_000, level=spec("categorical", values=[1, 4]), shift=1, length="2 + level", calls=calls
    )
    for level in (1, 4):
        rows, end = drawn["level"] == level, 2 + level

        def mass(t, level=level):
            return level * (t + np.cos(1) - np.cos(t + 1))

        assert_law(drawn["calls.count"][rows], stats.poisson(mass(end)))
        times = drawn["calls.t"].values[rows.repeat(drawn["calls.count"])]
        times = np.random.default_rng(1).permutation(times)  # a path's come in order
        assert_law(mass(times) / mass(end), stats.uniform())


def test_a_mean_in_t_may_use_the_variables():
    path = spec("gaussian_process", mean="slope * t", covariance=0.0, steps=2)
    drawn = table_of(3, slope="index", p=path)
    np.testing.assert_allclose(drawn["p.x"], np.outer([0, 1, 2], [0, 0.5, 1]))


def test_a_small_negative_share_is_drawn_again_row_by_row():
    gaps = spec("renewal", interarrival=spec("normal", mean="m", sd=1), arrivals=1)
    with pytest.warns(variates.SpecWarning, match="is below 0"):
        drawn = table_of(200_000, m="2.4 + index % 2", p=gaps)
    assert_law(drawn["p.t"][::2, 0], stats.truncnorm(-2.4, np.inf, 2.4))
    with pytest.raises(variates.SpecError, match=r"p/interarrival: cannot be negative.* item 0"):
        table_of(2, m="1 + index", p=gaps)


def test_a_null_parameter_gives_a_null_path():
    null = "where(index == 1, null, 2)"
    drawn = table_of(
        3,
        v=null,
        walk=spec("brownian", drift="v", steps=2),
        calls=spec("poisson", rate=1, horizon="v"),
        end="last(walk.x)",
        total="sum(calls.t)",
    )
    assert [drawn[1][name] for name in ("walk", "calls", "end", "total")] == [None] * 4
    assert np.isfinite([drawn["end"][::2], drawn["total"][::2]]).all()


def test_measures_follow_each_rows_own_slope_and_horizon():
    reserve = spec("insurance_risk", reserve=1, premium_rate="c", rate=0, claim=1, horizon="h")
    drawn = table_of(
        3, c="index", h="1 + index", p=reserve, mid="at(p.x, 1.5)", area="integral(p.x)"
    )
    np.testing.assert_allclose(drawn["mid"], [np.nan, 2.5, 4])
    np.testing.assert_allclose(drawn["area"], [1, 4, 12])


def test_a_process_hides_outer_names_with_its_own():
    steps = spec(
        "recurrence", initial={"x": 1}, constants={"k": 2}, next={"x": "k * x + t + b"}, steps=2
    )
    drawn = table_of(2, x=100, k="100 + index", t=100, b="index", p=steps)
    assert drawn["p.x"].tolist() == [[1, 2, 5], [1, 3, 8]]
    assert set(drawn[0]["p"]) == {"t", "x"}


@pytest.mark.parametrize(
    ("process", "pointer", "words"),
    [
        (spec("brownian", steps="v"), "/steps", "cannot vary"),
        (spec("brownian", horizon="v"), "/horizon", "cannot vary"),
        (spec("arma", ar=["v"], steps=2), "/ar/0", "cannot vary"),
        (spec("brownian", drift="v", given={"times": [1], "values": [0]}), "/drift", "given"),
        (spec("gaussian_process", covariance="v * min(s, t)"), "/covariance", "cannot vary"),
        (spec("poisson", rate={**TABLE, "rates": [1, "v"]}, horizon=1), "/rate/rates/1", "vary"),
        (spec("poisson", rate="v - t", horizon=9), "/rate", "at least 0"),
        (spec("poisson", rate="v / t", horizon=1), "/rate", "no bound"),
        (spec("poisson", rate="v * 1e12", horizon=1), "/horizon", "limit"),
        (spec("poisson", rate=1, start="v", horizon=2), "/horizon", "item 1"),
        (spec("queue", rate=1, service=1, servers="v / 2", horizon=1), "/servers", "item 0"),
        (spec("ear1", phi="v", steps=2), "/phi", "less than 1"),
    ],
)
def test_refusals(process, pointer, words):
    with pytest.raises(variates.SpecError) as caught:
        table_of(2, v="1 + index", p=process)
    assert str(caught.value).startswith(f"/distribution/variables/p{pointer}: ")
    assert words in str(caught.value)
