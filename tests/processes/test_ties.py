"""A model in any unit against the same model in whole numbers, where floats are exact."""

import math
from fractions import Fraction

import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.processes.test_models import draws

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")


@pytest.fixture(
    params=[
        pytest.param(lambda k: k / 10, id="tenths"),
        pytest.param(lambda k: k * 0.1, id="computed tenths"),
        pytest.param(lambda k: k * 7 / 100, id="hundredths"),
        pytest.param(lambda k: k / 3, id="thirds"),
        pytest.param(lambda k: k / 60, id="sixtieths"),
        pytest.param(lambda k: k * math.pi, id="pi"),
        pytest.param(lambda k: k * 1e-30, id="tiny"),
    ]
)
def unit(request):
    return request.param


def constant(value):
    return spec("constant", value=value)


def either(u, *values):
    return spec("categorical", values=[u(value) for value in values])


def scaled(u, *values):
    return spec("affine", of=either(int, *(v + 30 for v in values)), scale=u(1), shift=u(-30))


def mixed(u, *values):
    parts = [either(u, *values), spec("uniform", low=u(min(values)), high=u(max(values)))]
    return spec("mixture", components=parts, weights=[9, 1])


def in_both(model, unit, count=20):
    return (variates.simulate(model(u), count, seed=1) for u in (unit, float))


def flat(paths, name):
    return np.concatenate([np.atleast_1d(path[name]) for path in paths])


def assert_alike(ours, whole, unit, *names):
    """With no absolute tolerance, what is 0 in one must be 0 in the other."""
    for name in names:
        np.testing.assert_allclose(flat(ours, name), flat(whole, name) * unit(1), rtol=1e-7)


@pytest.mark.parametrize("law", [either, mixed])
@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize("horizon", [None, 30])
def test_queue(unit, law, servers, horizon):
    def model(u):
        end = {"horizon": u(horizon)} if horizon else {"customers": 2000}
        service = law(u, servers, 2 * servers)
        return spec("queue", interarrival=law(u, 1, 3), service=service, servers=servers, **end)

    assert_alike(*in_both(model, unit), unit, "t", "wait", "sojourn")


@pytest.mark.parametrize("servers", [2, 40])
def test_a_queue_of_mixed_laws_waits_only_where_exact_arithmetic_does(servers):
    gaps, services = mixed(float, 1, 2), mixed(float, servers, servers + 1, 2 * servers - 1)
    model = spec("queue", interarrival=gaps, service=services, servers=servers, customers=5000)
    free, clock, waited = [0] * servers, 0, []
    fed = draws(gaps, "interarrival", 0, 5000), draws(services, "service", 0, 5000)
    for gap, service in zip(*fed, strict=True):
        clock += Fraction(gap)
        waited.append(min(free) > clock)
        free[free.index(min(free))] = max(min(free), clock) + Fraction(service)
    assert (flat(variates.simulate(model, 1, seed=1), "wait") > 0).tolist() == waited


@pytest.mark.parametrize("servers", [1, 2])
def test_a_small_excess_over_a_large_time_adds_up(servers):
    times = {"interarrival": constant(1e9), "service": constant(servers * 1e9 + 0.001)}
    paths = variates.simulate(spec("queue", servers=servers, customers=50_000, **times), 1)
    assert np.array_equal(flat(paths, "wait"), np.arange(50_000) // servers / 1000)


@pytest.mark.parametrize(("gap", "count"), [(1e9, 3), (1e9 + 0.5, 2), (1e9 + 0.001, 2)])
@pytest.mark.parametrize("model", [spec("renewal"), spec("queue", service=constant(1))])
def test_an_arrival_just_after_a_far_horizon_is_left_out(model, gap, count):
    paths = variates.simulate({**model, "interarrival": constant(gap), "horizon": 3e9}, 1)
    assert paths["count"] == [count]


def test_renewals_do_not_drift():
    paths = variates.simulate(spec("renewal", interarrival=constant(1 / 60), horizon=5000), 1)
    assert np.array_equal(flat(paths, "t"), np.arange(1, 300_001) / 60)


@pytest.mark.parametrize("law", [either, scaled, mixed])
def test_inventory(unit, law):
    def model(u):
        policy = {"reorder_point": u(3), "order_up_to": u(10), "demand": law(u, 1, 2, 3)}
        return spec("inventory", rate=2, horizon=300, lead_time=constant(1), **policy)

    ours, whole = in_both(model, unit)
    assert np.array_equal(ours["orders"], whole["orders"])
    assert_alike(ours, whole, unit, "x")


def test_a_first_delivery_that_just_reaches_the_reorder_point(unit):
    def model(u):
        policy = {"initial": u(1), "reorder_point": u(2), "order_up_to": u(3)}
        demand = spec("exponential", mean=u(1))
        return spec("inventory", rate=2, horizon=9, lead_time=constant(2), demand=demand, **policy)

    assert_alike(*in_both(model, unit), unit, "x")


def test_a_delivery_at_the_horizon_counts(unit):
    def model(u):
        policy = {"initial": 1, "reorder_point": 9, "order_up_to": 9, "demand": constant(1)}
        lead_time = either(u, 1, 2, 4)
        return spec("inventory", rate=3 / u(1), horizon=u(6), lead_time=lead_time, **policy)

    ours, whole = in_both(model, unit, 200)
    assert np.array_equal(ours["orders"], whole["orders"])


@pytest.mark.parametrize("law", [either, scaled, mixed])
def test_ruin_at_exactly_zero(unit, law):
    def model(u):
        terms = {"reserve": u(30), "premium_rate": 0, "claim": law(u, 1, 3)}
        return spec("insurance_risk", rate=1, horizon=16, **terms)

    assert_alike(*in_both(model, unit, 200), unit, "x")


@pytest.mark.parametrize("law", [either, scaled, mixed])
@pytest.mark.parametrize("floor", [None, -2])
def test_random_walk(unit, law, floor):
    def model(u):
        levels = {"initial": u(1), "floor": floor and u(floor)}
        return spec("random_walk", increment=law(u, -3, 0, 1, 2), steps=2000, **levels)

    assert_alike(*in_both(model, unit), unit, "x")


@pytest.mark.parametrize("law", [either, scaled, mixed])
def test_compound_total(unit, law):
    def model(u):
        return spec("compound_poisson", rate=1, horizon=200, jump=law(u, -3, 1, 2))

    assert_alike(*in_both(model, unit), unit, "x", "total")


@pytest.mark.parametrize("start", [0, -50, 10**7 + 1])
def test_knots_at_the_middles_of_a_bernoulli_grid(unit, start):
    def model(u):
        times, rates = [u(start + k) for k in (0, 3, 7)], [0.4 / u(1), 0, 0.1 / u(1)]
        rate = spec("piecewise_constant", times=times, rates=rates, period=u(9))
        window = {"start": u(start), "horizon": u(start + 600), "step": u(2)}
        return spec("poisson", rate=rate, method="bernoulli_grid", **window)

    ours, whole = in_both(model, unit)
    assert np.array_equal(ours["count"], whole["count"])


def test_an_expression_that_jumps_at_the_middle_of_a_step():
    grid = {"method": "bernoulli_grid", "step": 0.2, "horizon": 1}
    assert variates.simulate(spec("poisson", rate="5 * (t > 0.3)", **grid), 1)["count"] == [3]


def test_a_period_may_equal_the_span_of_late_times():
    rate = spec("piecewise_linear", times=[1000.3, 1000.6], rates=[0, 2], period=0.3)
    theory = variates.describe(spec("poisson", rate=rate, horizon=3))
    assert theory["expected_count"] == pytest.approx(3)


@pytest.mark.parametrize("parts", [10, 100, 60])
def test_the_bounds_of_a_formula_tie(parts):
    def counts(k):
        variables = {"gap": spec("lognormal"), "short": f"min(exp(log(gap)) / {k}, 3 / {k})"}
        law = spec("formula", variables=variables, value=f"max(short, 1 / {k})")
        arrivals = spec("renewal", interarrival=law, horizon=6 / k)
        return variates.simulate(arrivals, 2000, seed=1)["count"].tolist()

    assert counts(parts) == counts(1)
