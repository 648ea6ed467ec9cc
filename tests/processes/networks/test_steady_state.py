"""Random networks against Jackson's theorem, mean value analysis, Cobham's formula and Ciw."""

import itertools
import math

import ciw
import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.harness.statistics import assert_mean


def exp(mean):
    return spec("exponential", mean=mean)


def network(sources, stations, horizon=2500, warmup=500, **more):
    parts = {"sources": sources, "stations": stations}
    return spec("queue_network", **parts, horizon=horizon, warmup=warmup, **more)


def outcomes(model, names, count=200):
    return variates.simulate(model, count, seed=1, fields=list(names))


def assert_theory(model, exact):
    """`exact` has each station's figures, which both the paths and `describe` must give."""
    told = variates.describe(model)["stations"]
    paths = outcomes(model, (f"{s}.{k}" for s in exact for k in ("throughput", "mean_number")))
    for station, figures in exact.items():
        assert {key: told[station][key] for key in figures} == pytest.approx(figures, rel=1e-9)
        assert_mean(paths[f"{station}.throughput"], figures["arrival_rate"])
        assert_mean(paths[f"{station}.mean_number"], figures["mean_number"])


def blind_station(rng, mean, servers):
    """One of the kinds that keep a product form."""
    kind = rng.choice(["fifo", "lifo", "random", "processor_sharing"])
    law = spec("gamma", shape=3, scale=mean / 3) if kind == "processor_sharing" else exp(mean)
    return {"service": law, "servers": int(servers), "discipline": str(kind)}


def weight(present, demand, servers):
    return demand**present / math.prod(min(k, servers) for k in range(1, present + 1))


@pytest.mark.parametrize("seed", range(5))
def test_open_networks_follow_jacksons_theorem(seed):
    rng, names = np.random.default_rng(seed), "abcde"[: 2 + seed % 4]
    moves = rng.dirichlet(np.ones(len(names) + 2), len(names))[:, :-2]
    outside, servers = rng.uniform(0.05, 0.3, len(names)), rng.integers(1, 4, len(names))
    rates, loads = (
        outside @ np.linalg.inv(np.eye(len(names)) - moves),
        rng.uniform(0.3, 0.65, len(names)),
    )
    stations, exact = {}, {}
    for name, row, rate, c, load in zip(names, moves, rates, servers, loads, strict=True):
        stations[name] = blind_station(rng, c * load / rate, c)
        stations[name]["next"] = dict(zip(names, row.tolist(), strict=True))
        number = np.average(range(120), weights=[weight(n, c * load, int(c)) for n in range(120)])
        exact[name] = {"arrival_rate": rate, "utilisation": load, "mean_number": number}
        exact[name]["mean_sojourn"] = number / rate
    sources = {name: {"rate": rate, "to": name} for name, rate in zip(names, outside, strict=True)}
    assert_theory(network(sources, stations), exact)


@pytest.mark.parametrize("seed", range(4))
def test_closed_networks_follow_their_product_form(seed):
    """By a sum over every state, which mean value analysis must reproduce."""
    rng, names, population = np.random.default_rng(seed), "abc", 3 + 2 * seed
    moves, means = rng.dirichlet(np.ones(3), 3), rng.uniform(0.5, 2, 3)
    servers = rng.integers(1, 4, 3) if seed % 2 else np.ones(3, int)
    visits = np.linalg.matrix_power(moves, 500)[0]
    states = np.array(
        [s for s in itertools.product(range(population + 1), repeat=3) if sum(s) == population]
    )
    weights = [math.prod(map(weight, state, visits * means, servers)) for state in states]
    numbers, busy = (np.average(x, 0, weights) for x in (states, np.minimum(states, servers)))
    stations, exact = {}, {}
    for i, name in enumerate(names):
        stations[name] = blind_station(rng, means[i], servers[i])
        stations[name]["next"] = dict(zip(names, moves[i].tolist(), strict=True))
        exact[name] = {"arrival_rate": busy[i] / means[i], "mean_number": numbers[i]}
        exact[name]["utilisation"] = busy[i] / servers[i]
    assert_theory(network({"all": {"population": population, "to": "a"}}, stations), exact)


def test_two_closed_chains_share_a_processor():
    """With one customer each, the states are few enough to weigh by hand."""
    think = {"service": exp(2), "servers": "infinite", "next": "cpu"}
    cpu = {
        "service": exp("where(source == 'x', 1, 3)"),
        "discipline": "processor_sharing",
        "next": "think",
    }
    sources = {name: {"population": 1, "to": "think"} for name in "xy"}
    neither, x, y, both = np.array([2 * 2, 1 * 2, 2 * 3, 2 * 1 * 3]) / 18
    rate = (neither + y) / 2 + (neither + x) / 2
    exact = {"arrival_rate": rate, "utilisation": 1 - neither, "mean_number": x + y + 2 * both}
    assert_theory(network(sources, {"think": think, "cpu": cpu}), {"cpu": exact})


def mean_by_class(paths, field, kind):
    """Each path's total over a stretch of arrivals, which is unbiased as a path's mean is not."""
    t, chosen = paths["t"].values, paths["kind"].values == kind
    values = np.where(chosen & (t > 300) & (t <= 1000), paths[field].values, 0.0)
    return np.add.reduceat(values, paths["t"].offsets[:-1]) / 700


@pytest.mark.parametrize("preempt", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_priorities_follow_cobhams_formula(seed, preempt):
    rng = np.random.default_rng(seed)
    shares, means = rng.dirichlet([5] * 3), rng.uniform(0.5, 1.5, 3)
    rates = shares * 0.65 / (shares @ means)
    scale = "where(kind == 0, {}, where(kind == 1, {}, {})) / 2".format(*means)
    station = {
        "service": spec("gamma", shape=2, scale=scale),
        "priority": "kind",
        "preempt": preempt,
    }
    kind = spec("categorical", values=[0, 1, 2], probabilities=shares.tolist())
    sources = {"door": {"rate": rates.sum(), "to": "a"}}
    model = network(sources, {"a": station}, 1200, 0, attributes={"kind": kind}, drain=True)
    paths = outcomes(model, ["t", "kind", "wait"], 300)
    loads, residuals = np.cumsum(rates * means), np.cumsum(rates * 1.5 * means**2) / 2
    for k, ahead in enumerate([0, *loads[:2]]):
        wait = residuals[k if preempt else -1] / (1 - ahead) / (1 - loads[k])
        wait += preempt * means[k] * ahead / (1 - ahead)
        assert_mean(mean_by_class(paths, "wait", k), rates[k] * wait)
    assert variates.describe(model)["stations"]["a"]["utilisation"] == pytest.approx(0.65)


@pytest.mark.parametrize("priority", [{}, {"priority": "late"}])
def test_the_random_discipline_favours_nobody(priority):
    """Customer 1 has lost one draw when 3 comes, which must not count against them."""
    station = {"service": 10, "discipline": "random", **priority}
    times = [0, 1, 2, 15, 16] if priority else [0, 1, 2, 15]
    model = network(
        {"door": {"times": times, "to": "a"}},
        {"a": station},
        100,
        0,
        attributes={"late": "number == 4"},
    )
    starts = outcomes(model, ["wait"], 20_000)["wait"].values.reshape(20_000, -1) + times
    for customer, start, chance in [(1, 10, 0.5), (1, 20, 0.25), (2, 20, 0.25), (3, 20, 0.5)]:
        assert_mean(starts[:, customer] == start, chance)
    assert (starts[:, 4:] == 40).all()


@pytest.mark.parametrize("seed", range(3))
def test_a_random_line_with_blocking_and_reneging_is_as_in_ciw(seed):
    rng, horizon, runs = np.random.default_rng(seed), 120, 40
    servers, rooms, widths = (
        rng.integers(1, 3, 3).tolist(),
        rng.integers(0, 3, 3).tolist(),
        rng.uniform(1.5, 3, 3),
    )
    moves = [[0.0, 0.7, 0.3], [0.0, 0.0, 0.8], [0.0, 0.0, 0.0]]
    stations = {
        name: {
            "service": spec("uniform", high=widths[i] * servers[i] / 1.5),
            "servers": servers[i],
            "capacity": servers[i] + rooms[i] + 3 * (i == 0),
            "when_full": "hold",
            "next": dict(zip("abc", moves[i], strict=True)),
        }
        for i, name in enumerate("abc")
    }
    stations["a"]["patience"] = exp(2)
    ours = variates.simulate(
        network({"door": {"rate": 1.2, "to": "a"}}, stations, horizon, 0), 2000, seed=1
    )
    peer = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1.2), None, None],
        service_distributions=[
            ciw.dists.Uniform(0, each["service"]["high"]) for each in stations.values()
        ],
        reneging_time_distributions=[ciw.dists.Exponential(0.5), None, None],
        number_of_servers=servers,
        queue_capacities=[rooms[0] + 3, *rooms[1:]],
        routing=moves,
    )
    theirs = []
    for run in range(runs):
        ciw.seed(run)
        (simulation := ciw.Simulation(peer)).simulate_until_max_time(horizon)
        kinds = {
            kind: simulation.get_all_records(only=[kind])
            for kind in ("service", "renege", "rejection")
        }
        totals = [
            sum(getattr(r, name) for r in kinds["service"])
            for name in ("waiting_time", "time_blocked")
        ]
        theirs.append([*map(len, kinds.values()), *totals])
    served, starts = ours["fate"].values == "served", ours["t"].offsets[:-1]
    sums = (np.add.reduceat(np.where(served, ours[n].values, 0), starts) for n in ("wait", "held"))
    mine = [np.add.reduceat(1 * served, starts), ours["a.abandoned"], ours["a.blocked"], *sums]
    for own, peers in zip(mine, np.transpose(theirs), strict=True):
        assert abs(own.mean() - peers.mean()) <= 5.4 * own.std() * (1 / runs + 1 / own.size) ** 0.5


def test_describe_weighs_routes_and_services_by_the_attributes():
    attributes = {
        "urgent": spec("bernoulli", p="where(source == 'van', 0.9, 0.2)"),
        "age": spec("uniform"),
    }
    stations = {
        "triage": {"service": exp(2), "next": {"doctor": "where(urgent, 1, 0.6)"}},
        "doctor": {"service": "where(urgent, 10, 5)", "servers": 3, "next": {"scan": 0.5}},
        "scan": {"service": "3 * age"},
    }
    sources = {"walk": {"rate": 0.2, "to": "triage"}, "van": {"rate": 0.1, "to": "doctor"}}
    told = variates.describe(network(sources, stations, attributes=attributes))["stations"]
    assert told["triage"]["mean_number"] == pytest.approx(0.4 / 0.6)
    assert told["doctor"]["arrival_rate"] == pytest.approx(0.2 * 0.68 + 0.1)
    assert told["doctor"]["utilisation"] == pytest.approx((0.13 * 10 + 0.106 * 5) / 3)
    assert told["scan"]["arrival_rate"] == pytest.approx(0.118)
    assert [told["doctor"]["mean_number"], told["scan"]["utilisation"]] == [None, None]


def test_describe_knows_what_passes_a_fork_but_not_how_it_splits():
    stations = {name: {"service": exp(1), "next": "c"} for name in "ab"} | {
        "c": {"service": exp(0.5)}
    }
    told = variates.describe(network({"door": {"rate": 1, "to": ["a", "b"]}}, stations))["stations"]
    assert set(told["a"].values()) == set(told["b"].values()) == {None}
    assert (told["c"]["utilisation"], told["c"]["mean_number"]) == (pytest.approx(0.5), None)
