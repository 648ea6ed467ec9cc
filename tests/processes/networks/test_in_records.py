"""A network as a record's variable, with scenarios, pooled measures and sensitivity."""

import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.harness.pages import assert_near
from tests.harness.refusals import refuses_law
from tests.harness.statistics import assert_mean

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

U = spec("uniform", low=0.3, high=0.6)
EXP = spec("exponential")
INSTANT = {"service": 0, "servers": "infinite"}


def record(source, stations, horizon=20, attributes=(), **variables):
    parts = {"sources": {"door": {"to": "a", **source}}, "stations": stations}
    net = spec("queue_network", **parts, horizon=horizon, attributes=dict(attributes))
    return spec("record", variables={"net": net, "u": U, **variables})


def column(model, name, count=4000, **drawing):
    rows = variates.sample(model, count, seed=1, fields=["u", name], **drawing)
    return rows["u"], rows[name]


MODELS = [
    (record({"rate": "3 * u"}, {"a": INSTANT}), lambda u: 60 * u),
    (record({"rate": "u * t"}, {"a": INSTANT}), lambda u: 200 * u),
    (record({"rate": "k * t"}, {"a": INSTANT}, k=0.1), lambda u: 20),
    (record({"rate": "k"}, {"a": {"service": "0 * k"}}, k=2), lambda u: 40),
    (record({"interarrival": spec("exponential", rate="u")}, {"a": INSTANT}), lambda u: 20 * u),
    (record({"rate": 1}, {"a": INSTANT | {"next": {"a": "u"}}}), lambda u: 20 / (1 - u)),
    (
        record({"rate": 1, "to": {"a": "u", "b": "1 - u"}}, {"a": INSTANT, "b": INSTANT}),
        lambda u: 20 * u,
    ),
    (
        record(
            {"population": 1},
            {
                "a": {
                    "service": spec("exponential", mean="w"),
                    "next": "a",
                    "priority": "service * u",
                }
            },
            attributes={"w": "2 * u"},
        ),
        lambda u: 10 / u,
    ),
]


@pytest.mark.parametrize(("model", "mean"), MODELS)
def test_rates_laws_routes_and_attributes_follow_their_row(model, mean):
    u, served = column(model, "net.a.served")
    for half in (u < 0.45, u >= 0.45):
        assert_mean((served - mean(u))[half], 0)
    np.testing.assert_array_equal(column(model, "net.a.served", 1, offset=77)[1], served[77:78])


def test_a_long_path_in_a_row_is_the_short_one_extended():
    def times(horizon):
        return variates.sample(record({"rate": "u"}, {"a": {"service": EXP}}, horizon), 1, seed=1)[
            0
        ]["net"]["t"]

    short = times(100)
    np.testing.assert_array_equal(times(200_000)[: len(short)], short)


def test_scenarios_and_pooled_measures_follow_erlang():
    stations = {"a": {"service": EXP, "servers": "staff"}}
    model = record({"rate": "u"}, stations, 600, staff=1)
    measures = {"wait": {"pool": "net.wait", "where": "net.t > 100 and net.t < 500"}}
    found = variates.estimate(
        model, measures, 1500, seed=1, scenarios={"two": {"variables": {"staff": 2}}}
    )
    u = np.linspace(0.3, 0.6, 1001)
    one, two = np.average(u / (1 - u), weights=u), np.average(u**2 / (4 - u**2), weights=u)
    assert_near(found["estimates"]["wait"], one, 0.02)
    assert_near(found["scenarios"]["two"]["difference"]["wait"], two - one, 0.02)


def test_a_pooled_wait_by_class_follows_cobham():
    net = record(
        {"rate": 0.7},
        {"a": {"service": EXP, "priority": "-urgent"}},
        1500,
        {"urgent": spec("bernoulli", p=0.4)},
    )
    measures = {"w": {"pool": "wait", "where": "urgent and t > 200 and t < 1400"}}
    found = variates.estimate(net["variables"]["net"], measures, 300, seed=1)
    assert_near(found["estimates"]["w"], 0.7 / 0.72, 0.02)


def test_sensitivity_splits_the_rate_from_the_networks_own_chance():
    found = variates.sensitivity(MODELS[0][0], {"n": "net.completed"}, 4096, seed=1)
    between = 60**2 * 0.3**2 / 12
    assert_near(
        found["sensitivity"]["n"]["inputs"]["u"]["first_order"], between / (between + 27), 0.03
    )


@pytest.mark.parametrize(
    ("model", "pointer", "words"),
    [
        (record({"rate": "u - 0.5"}, {"a": INSTANT}), "/sources/door/rate", "negative"),
        (record({"rate": "u / abs(t - 7)"}, {"a": INSTANT}), "/sources/door/rate", "no bound"),
        (record({"rate": "v"}, {"a": INSTANT}), "/sources/door/rate", "unknown name"),
        (
            record({"rate": 1}, {"a": {"service": 1, "servers": "ceil(3 * u)"}}),
            "/stations/a/servers",
            "cannot vary",
        ),
    ],
)
def test_a_mistake_points_into_the_network(model, pointer, words):
    refuses_law(model, f"/variables/net{pointer}", words, count=100)
