"""What holds on every path: the books balance, and each draw keeps its address."""

import tracemalloc
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_process
from tests.harness.statistics import assert_law, assert_mean, assert_uncorrelated
from variates.processes.networks import sizes

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

EXP = spec("exponential")
SHOP = spec(
    "queue_network",
    sources={
        "web": {
            "rate": "0.5 + 0.4 * sin(t)",
            "to": {"a": "where(big, 0.9, 0.5)", "b": "where(big, 0.1, 0.5)"},
        },
        "post": {"interarrival": spec("gamma", shape=4), "to": "a"},
    },
    attributes={"big": spec("bernoulli", p=0.3)},
    stations={
        "a": {
            "service": spec("gamma", shape=2, scale="0.2 + 0.3 * big"),
            "next": {"b": 0.5, "c": 0.3},
        },
        "b": {
            "service": EXP,
            "servers": 2,
            "priority": "service",
            "preempt": True,
            "next": {"a": 0.3},
        },
        "c": {"service": EXP, "discipline": "processor_sharing", "next": {"c": 0.2, "a": 0.1}},
    },
    horizon=300,
)
CROWDED = SHOP | {
    "stations": {
        "a": SHOP["stations"]["a"] | {"next": ["b", "c"], "capacity": 6, "patience": EXP},
        "b": SHOP["stations"]["b"] | {"capacity": 2, "when_full": "hold", "discipline": "random"},
        "c": SHOP["stations"]["c"] | {"capacity": 2, "when_full": "hold"},
    }
}
CLOSED = spec(
    "queue_network",
    sources={"all": {"population": 6, "to": "a"}},
    stations={name: {"service": EXP, "next": ["b", "c"] if name == "a" else "a"} for name in "abc"},
    horizon=300,
)
RING = CLOSED | {
    "sources": {"x": {"population": 30, "to": "a"}, "y": {"rate": 0.05, "to": "b"}},
    "stations": {
        name: {"service": EXP, "next": {"a": 0.3, "b": 0.399, "c": 0.3}} for name in "abc"
    },
}
LONE = spec(
    "queue_network",
    sources={"door": {"rate": 0.95, "to": "a"}},
    stations={"a": {"service": EXP}},
    horizon=900,
)


def network(stations, source=None, **more):
    sources = {"door": source or {"rate": 1, "to": "a"}}
    return spec(
        "queue_network", **{"sources": sources, "stations": stations, "horizon": 50, **more}
    )


def changed(model, station, **fields):
    return model | {"stations": model["stations"] | {station: model["stations"][station] | fields}}


def paths_of(model, count=3, **drawing):
    paths = variates.simulate(model, count, seed=1, **drawing)
    return [paths[i] for i in range(count)]


def assert_same(ours, theirs):
    for own, other in zip(ours, theirs, strict=True):
        for name in own:
            np.testing.assert_array_equal(own[name], other[name], name)


@pytest.mark.parametrize("model", [SHOP, CROWDED, LONE])
def test_littles_law_and_the_count_of_customers_hold_on_every_path(model):
    for path in paths_of(model | {"drain": True}, 20):
        end = max(model["horizon"], (path["t"] + path["sojourn"]).max())
        fates = Counter(path["fate"])
        assert (
            path["customer"].max() + 1 == path["completed"] + fates["blocked"] + fates["abandoned"]
        )
        assert np.count_nonzero(path["total"] >= 0) == path["completed"]
        for name, station in model["stations"].items():
            here = path["station"] == name
            assert path[f"{name}.mean_number"] * end == pytest.approx(path["sojourn"][here].sum())
            busy = path[f"{name}.utilisation"] * station.get("servers", 1) * end
            assert busy == pytest.approx(path["service"][here].sum())
            if station.get("discipline") != "processor_sharing":
                assert path[f"{name}.mean_queue"] * end == pytest.approx(path["wait"][here].sum())
            for fate in ("served", "blocked", "abandoned"):
                assert path[f"{name}.{fate}"] == np.count_nonzero(path["fate"][here] == fate)


@pytest.mark.parametrize("model", [SHOP, CROWDED, CLOSED, RING, LONE])
def test_no_value_depends_on_how_much_is_dealt_at_once(model, monkeypatch):
    usual = paths_of(model | {"warmup": 20})
    for name in ("_CARDS_AT_ONCE", "_MOST_CARDS_AT_ONCE"):
        monkeypatch.setattr(sizes, name, 40)
    monkeypatch.setattr(sizes, "_CARDS_FOR_ONE_PRESENT", 2)
    assert_same(paths_of(model | {"warmup": 20}), usual)


@pytest.mark.parametrize("model", [SHOP, CROWDED, CLOSED, LONE])
def test_fields_and_the_order_of_keys_change_nothing(model):
    def backwards(value):
        return {k: backwards(value[k]) for k in reversed(value)} if type(value) is dict else value

    assert_same(paths_of(backwards(model)), usual := paths_of(model))
    for fields in (["a.mean_queue", "mean_total"], ["source", "wait"]):
        assert_same(paths_of(model, fields=fields), usual)


@pytest.mark.parametrize("model", [SHOP, CROWDED, CLOSED, LONE])
def test_a_longer_horizon_extends_the_same_path(model):
    (short,), (long,) = paths_of(model, 1), paths_of(model | {"horizon": 60_000}, 1)
    done = short["fate"] != "unfinished"
    for name in ("t", "station", "customer", "wait", "service", "held", "fate", "total"):
        np.testing.assert_array_equal(long[name][: done.size][done], short[name][done])


@pytest.mark.parametrize("drain", [False, True])
def test_a_lone_server_is_as_in_the_event_loop(drain):
    model = LONE | {"warmup": 100, "drain": drain}
    for own, other in zip(
        paths_of(model, 9), paths_of(changed(model, "a", capacity=10**6), 9), strict=True
    ):
        for name, values in own.items():
            if np.ndim(values) or values is None:
                np.testing.assert_array_equal(values, other[name], name)
            else:
                assert values == pytest.approx(other[name], rel=1e-12), name


def test_another_server_or_source_leaves_each_customer_the_same_work_and_route():
    def itineraries(model):
        attributes = model["attributes"] | {"n": "number"}
        (path,) = paths_of(model | {"drain": True, "attributes": attributes}, 1)
        visits = zip(path["source"], path["n"], path["station"], path["service"], strict=True)
        return sorted((visit for visit in visits if visit[0] != "extra"), key=lambda v: v[:2])

    wider = SHOP | {"sources": SHOP["sources"] | {"extra": {"rate": 0.1, "to": "b"}}}
    assert itineraries(SHOP) == itineraries(changed(SHOP, "a", servers=3)) == itineraries(wider)


def test_routes_are_independent_from_visit_to_visit_and_station_to_station():
    stations = {name: {"service": 0.001, "servers": "infinite"} for name in "ab"}
    stations["a"]["next"], stations["b"]["next"] = {"a": 0.6, "b": 0.4}, {"b": 0.6}
    (path,) = paths_of(
        network(stations, horizon=200_000, drain=True), 1, fields=["customer", "station"]
    )
    a, b = (np.bincount(path["customer"][path["station"] == name]) for name in "ab")
    assert_law(a, stats.geom(0.4))
    assert_law(b, stats.geom(0.4))
    assert_uncorrelated(a, b)


def test_fixed_times_tie_after_a_continuous_one():
    """Three services of 0.1 end just as one of 0.3 does, wherever the first began."""
    stations = {"a": {"service": 0.1, "next": "b"}, "b": {"service": 0.3, "capacity": 1}}
    (path,) = paths_of(network(stations, {"rate": 1000, "to": "a"}, horizon=30), 1)
    fates = path["fate"][path["station"] == "b"][:-3]
    assert fates.tolist() == (["served", "blocked", "blocked"] * 100)[: fates.size]


@pytest.mark.parametrize("sampling", ["sobol", "latin_hypercube", "antithetic"])
def test_every_sampling_is_unbiased(sampling):
    stations = {"a": {"service": EXP, "servers": "infinite", "next": {"a": 0.5}}}
    model = network(stations, {"rate": 2, "to": "a"}, horizon=3)
    paths = variates.simulate(model, 4096, seed=1, sampling=sampling, fields=["completed"])
    assert_mean(paths["completed"].reshape(-1, 2).mean(axis=1), 2 * (1 + 2 * np.exp(-1.5)))


@pytest.mark.parametrize("model", [SHOP, CLOSED, LONE])
def test_with_outcomes_alone_memory_does_not_grow_with_the_horizon(model):
    def peak(horizon):
        tracemalloc.start()
        variates.simulate(model | {"horizon": horizon}, 1, seed=1, fields=["completed"])
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    peak(100)
    assert peak(500_000)[0] < 1.5 * peak(100_000)[0]


def test_only_series_count_against_the_limit_on_points():
    limits, model = variates.Limits(max_points=5000), SHOP | {"horizon": 20_000}
    assert paths_of(model, 1, fields=["completed"], limits=limits)[0]["completed"] > 5000
    refuses_process(model, "/horizon", "outcomes alone", limits=limits)


def warnings_of(model):
    return variates.describe(model)["warnings"]


def test_an_overloaded_or_unreached_station_is_named():
    stations = {"a": {"service": 0.5, "next": {"a": 0.5, "b": 0}}, "b": {"service": 1}}
    overloaded, unreached = warnings_of(network(stations))
    assert overloaded.startswith("/process/stations/a: its utilisation is 1, so a is overloaded")
    assert unreached.startswith("/process/stations/b: no route reaches b")
    by_size = network({"a": {"service": "size"}}, attributes={"size": spec("uniform", high=3)})
    assert "overloaded" in warnings_of(by_size)[0]


@pytest.mark.parametrize(
    "model",
    [
        CLOSED,
        network({"a": {"service": 2, "capacity": 3, "next": "b"}, "b": {"service": 1.5}}),
        network({"a": {"service": 1.2}, "b": {"service": 3}}, {"rate": 1, "to": ["a", "b"]}),
        network({"a": {"service": 0.5, "servers": {"times": [0, 50], "counts": [1, 0]}}}),
    ],
)
def test_a_network_that_copes_gets_no_warning(model):
    assert not warnings_of(model)


def test_an_expression_need_only_suit_the_customers_who_meet_it():
    stations = {"a": {"service": 0.1}, "b": {"service": "1 / k", "next": {"a": "0.5 / k"}}}
    source = {"rate": 0.2, "to": {"a": "k == 0", "b": "k > 0"}}
    assert paths_of(network(stations, source, attributes={"k": spec("poisson", mean=1)}))


A = {"service": 1}
SIZED = {"attributes": {"x": spec("uniform")}}


@pytest.mark.parametrize(
    ("model", "pointer", "words"),
    [
        (network({"a": A | {"next": "docter"}, "doctor": A}), "/stations/a/next", "'doctor'"),
        (network({"a": A | {"next": ["a", "z"]}}), "/stations/a/next/1", "station"),
        (network({"a": A | {"next": ["a", "exit"]}}), "/stations/a/next/1", "must be a station"),
        (network({"a": A | {"next": {"a": 0.6, "b": 0.6}}, "b": A}), "/stations/a/next", "1.2"),
        (
            network({"a": A | {"next": {"a": "x", "b": 0.1}}, "b": A}, **SIZED),
            "/stations/a/next",
            "for path 0",
        ),
        (
            network({"a": A | {"next": {"a": "x - 1"}}}, **SIZED),
            "/stations/a/next/a",
            "from 0 to 1",
        ),
        (network({"a": A}, {"rate": 1, "to": {"a": 0.5}}), "/sources/door/to", "must sum to 1"),
        (network({"a": A}, {"rate": 1, "to": {"a": "x"}}, **SIZED), "/sources/door/to", "sum to 1"),
        (network({"a": A}, {"to": "a"}), "/sources/door/rate", "one of"),
        (network({"a": A}, {"rate": 1, "times": [1], "to": "a"}), "/sources/door/times", "one of"),
        (network({"a": A}, {"times": [2, 1], "to": "a"}), "/sources/door/times/1", "sort"),
        (network({"a": A}, {"interarrival": 0, "to": "a"}), "/sources/door/interarrival", "0"),
        (network({"a": A}, {"rate": "1 - t", "to": "a"}), "/sources/door/rate", "negative"),
        (network({"a": A}, {"rate": 1e12, "to": "a"}), "/sources/door", "shorten"),
        (network({"a": A, "exit": A}), "/stations/exit", "way out"),
        (network({"a": A, "wait": A}), "/stations/wait", "field"),
        (network({"a": A}, attributes={"a": 1}), "/stations/a", "attribute"),
        (network({"a": A}, attributes={"number": 1}), "/attributes/number", "another name"),
        (network({"a": {"service": 0, "next": "a"}}), "/stations/a", "takes no time"),
        (
            network(
                {"a": {"service": "x > 1e-3", "next": "a"}},
                {"population": 9000, "to": "a"},
                horizon=1,
                **SIZED,
            ),
            "/stations/a",
            "takes no time",
        ),
        (network({"a": A | {"next": "a"}}, drain=True), "/drain", "no way out from a"),
        (
            network({"a": A | {"next": {"a": "number == 3"}}}, drain=True),
            "/stations/a/next/a",
            "number",
        ),
        (
            network({"a": A | {"servers": {"times": [0, 1], "counts": [1, 0]}}}, drain=True),
            "/stations/a/servers/counts",
            "never drain",
        ),
        (network({"a": A | {"preempt": True}}), "/stations/a/preempt", "priority"),
        *(
            (
                network({"a": A | {"discipline": "processor_sharing", name: value}}),
                f"/stations/a/{name}",
                "sharing",
            )
            for name, value in {"priority": 1, "preempt": True, "patience": 1}.items()
        ),
        (network({"a": {"service": -1}}), "/stations/a/service", "negative"),
        (network({"a": {"service": "x - 0.5"}}, **SIZED), "/stations/a/service", "negative"),
        (
            network({"a": {"service": spec("normal", mean="x")}}, **SIZED),
            "/stations/a/service",
            "truncated",
        ),
        (
            network({"a": {"service": spec("gamma", shape="x - 0.5")}}, **SIZED),
            "/stations/a/service/shape",
            "path 0",
        ),
        (
            network({"a": {"service": "where(x > 0.5, 1, null)"}}, **SIZED),
            "/stations/a/service",
            "null",
        ),
        (network({"a": A | {"priority": "source"}}), "/stations/a/priority", "label"),
        (network({"a": A}, warmup=50), "/warmup", "before the horizon"),
    ],
)
def test_a_mistake_points_at_its_field(model, pointer, words):
    refuses_process(model, pointer, words)
