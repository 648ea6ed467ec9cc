import numpy as np
import pytest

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
    ],
)
def test_refusals(parameters, pointer, words):
    refuses_process(spec("poisson", horizon=5, **parameters), pointer, words)


@pytest.mark.parametrize("rate", [3, table(), table(period=12)])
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


@pytest.mark.parametrize("rate", [0, table(rates=[0, 0]), table(rates=[0, 0], period=20)])
def test_a_rate_of_zero_gives_empty_paths(rate):
    assert not variates.simulate(spec("poisson", rate=rate, horizon=50), 9)["count"].any()
