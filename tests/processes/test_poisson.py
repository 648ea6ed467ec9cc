import numpy as np
import pytest
from scipy import special

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_process


def table(times=(0, 10), rates=(0.25, 5), **more):
    return spec("piecewise_constant", times=list(times), rates=list(rates), **more)


@pytest.mark.parametrize(
    ("parameters", "pointer", "words"),
    [
        ({"rate": -1}, "/rate", "negative"),
        ({"rate": 1, "start": 5}, "/horizon", "after start"),
        ({"rate": 1e12}, "/horizon", "max_points"),
        ({"rate": table(times=[0, 0])}, "/rate/times/1", "greater than"),
        ({"rate": table(times=[1, 2])}, "/rate/times/0", "undefined from start"),
        ({"rate": table(rates=[1])}, "/rate/rates", "one rate for each time"),
        ({"rate": table(period=5)}, "/rate/period", "at least"),
        ({"rate": table(), "method": "interarrival"}, "/method", "constant rate"),
        ({"rate": "sin(t)"}, "/rate", "negative"),
        ({"rate": "1 - 2*exp(-((t-2)/1e-9)^2)"}, "/rate", "t = 2"),
        ({"rate": "1/(t-2)^2"}, "/rate", "unbounded near t = "),
        ({"rate": "1/t"}, "/rate", "unbounded near t = 0"),
        ({"rate": "log(t-1)"}, "/rate", "undefined at t"),
        ({"rate": "exp(20*t)"}, "/horizon", "max_points"),
        ({"rate": "x + 1"}, "/rate", "unknown name 'x'"),
        ({"rate": 1, "horizon": None}, "/horizon", "required"),
        ({"rate": "t", "horizon": None, "arrivals": 3}, "/rate", "constant"),
        ({"rate": 0, "arrivals": 3}, "/rate", "no event can be placed"),
        ({"rate": 1, "arrivals": 3, "method": "thinning"}, "/method", "order_statistics"),
        ({"rate": 1, "arrivals": 10**9}, "/arrivals", "max_points"),
        ({"rate": 1, "step": 0.1}, "/step", "bernoulli_grid only"),
        ({"rate": 1, "method": "bernoulli_grid"}, "/step", "required"),
        ({"rate": "t", "method": "bernoulli_grid", "step": 0.5}, "/step", "above 1"),
        ({"rate": 1, "method": "bernoulli_grid", "step": 1e-12}, "/step", "max_points"),
    ],
)
def test_refusals(parameters, pointer, words):
    refuses_process(spec("poisson", **{"horizon": 5, **parameters}), pointer, words)


@pytest.mark.parametrize("rate", [3, table(), table(period=12), "1 + sin(t/5)", "sqrt(t) / 50"])
def test_a_longer_horizon_extends_a_path(rate):
    short, long = (
        variates.simulate(spec("poisson", rate=rate, horizon=h), 9, seed=1)["t"]
        for h in (15, 20_000)
    )
    assert all(np.array_equal(b[b <= 15], a) for a, b in zip(short, long, strict=True))


def test_events_stay_in_order_inside_a_window_that_floats_resolve_coarsely():
    process = spec("poisson", rate=50, start=1e15, horizon=1e15 + 2)
    for times in variates.simulate(process, 20, seed=1)["t"]:
        assert 1e15 < times[0] <= times[-1] <= 1e15 + 2
        assert (np.diff(times) >= 0).all()


@pytest.mark.parametrize("rate", [0, table(rates=[0, 0]), table(rates=[0, 0], period=20), "0 * t"])
def test_a_rate_of_zero_gives_empty_paths(rate):
    assert not variates.simulate(spec("poisson", rate=rate, horizon=50), 9)["count"].any()


@pytest.mark.parametrize(
    ("rate", "horizon"),
    [
        ("where(sin(2*pi*t) > 0, 2, 0)", 365),
        ("where(t % 1 < 0.5, 2, 0)", 2000),
        ("2*(t % 1)", 365),
        ("4*(0.375 < t % 1 < 0.625)", 100),
    ],
)
def test_a_rate_with_many_jumps_is_integrated_exactly(rate, horizon):
    told = variates.describe(spec("poisson", rate=rate, horizon=horizon))
    assert told["expected_count"] == pytest.approx(horizon, rel=1e-9)


def test_a_formula_that_is_zero_over_zero_at_the_start():
    told = variates.describe(spec("poisson", rate="(1 - exp(-t))/t", horizon=3))
    assert told["expected_count"] == pytest.approx(special.exp1(3) + np.log(3) + np.euler_gamma)
    planck = variates.describe(spec("density", pdf="x^3/(exp(x) - 1)", low=0, high=80))
    assert planck["mean"] == pytest.approx(4 * special.zeta(5) / special.zeta(4))
    refuses_process(spec("poisson", rate="sin(t)/t^2", horizon=3), "/rate", "t = ")


@pytest.mark.parametrize(("gap", "count"), [(0.1, 20), (0.01, 100), (1e-5, 100_000)])
def test_an_event_that_is_due_at_the_horizon_is_kept(gap, count):
    law = spec("constant", value=gap)
    for process in (spec("renewal"), spec("queue", service=spec("constant", value=0))):
        path = variates.simulate({**process, "interarrival": law, "horizon": gap * count})[0]
        assert path["count"] == count
        assert path["t"][-1] <= gap * count


def test_marks_leave_the_times_as_they_were():
    plain, marked = (
        variates.simulate(spec("poisson", rate=2, horizon=9, marks=marks), 9, seed=1)["t"].values
        for marks in (None, spec("gamma", shape=2))
    )
    assert np.array_equal(plain, marked)


@pytest.mark.parametrize(
    ("rate", "count"),
    [("2", 10), ("t^2", 125 / 3), ("3*sin(t)^2", 7.5 - 0.75 * np.sin(10)), (table([0, 3]), 10.75)],
)
def test_the_expected_count(rate, count):
    told = variates.describe(spec("poisson", rate=rate, horizon=5))
    assert told["expected_count"] == pytest.approx(count, rel=1e-11)
