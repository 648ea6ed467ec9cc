"""Queues with a capacity, patience or shifts, against a loop in fractions, Ciw and Erlang."""

import math
from fractions import Fraction

import ciw
import numpy as np
import pytest
from scipy import integrate, stats

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_process
from tests.harness.statistics import assert_mean
from tests.processes.test_models import EXP, GAMMA, draws

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

CUSTOMERS = 60
TENTHS = spec("categorical", values=[0, 0.1, 0.2, 0.3, 0.7])
SHORT_TENTHS = spec("categorical", values=[0, 0.1, 0.2])


def exact(number):
    return Fraction(repr(number))


def changes_of(servers):
    """Each time from which a number of servers holds, from before time 0."""
    if isinstance(servers, int):
        servers = {"times": [0], "counts": [servers]}
    period = exact(servers.get("period", 0))
    for cycle in range(-20, 10**6) if period else [0]:
        for time, count in zip(servers["times"], servers["counts"], strict=True):
            yield exact(time) + cycle * period, count
    yield math.inf, 0


def plain_queue(gaps, services, patience, servers, capacity):
    """Each customer's wait and fate, from a clock that goes from one instant to the next."""
    coming, changes = list(enumerate(np.cumsum(gaps))), changes_of(servers)
    (change, next_count), count = next(changes), 0
    line, ends, told = [], [], {}
    while coming or line:
        deadlines = (since + patience[i] for i, since in line)
        now = min([change, *ends, *deadlines, *(time for _, time in coming[:1])])
        if ends and min(ends) == now:
            ends.remove(now)
        elif change == now:
            count, (change, next_count) = next_count, next(changes)
        elif late := [each for each in line if each[1] + patience[each[0]] == now]:
            line.remove(late[0])
            told[late[0][0]] = patience[late[0][0]], "abandoned"
        elif len(line) + len(ends) < capacity:
            line.append(coming.pop(0))
        else:
            told[coming.pop(0)[0]] = 0, "blocked"
        while line and len(ends) < count and change > now and now not in ends:
            i, since = line.pop(0)
            ends.append(now + services[i])
            told[i] = now - since, "served"
    return [told[i] for i in range(len(gaps))]


@pytest.mark.parametrize(
    "laws",
    [
        (SHORT_TENTHS, TENTHS, TENTHS),
        (EXP, GAMMA, EXP),
        (EXP, TENTHS, TENTHS),
        (SHORT_TENTHS, GAMMA, TENTHS),
    ],
)
@pytest.mark.parametrize(
    "servers",
    [
        2,
        {"times": [0, 0.3, 1.1, 2.3], "counts": [0, 4, 0, 1]},
        {"times": [0.8, 0.9, 1.2], "counts": [3, 1, 0], "period": 0.7},
        {"times": [0, 0.1, 0.3], "counts": [1, 0, 5], "period": 0.3},
    ],
)
@pytest.mark.parametrize(
    ("capacity", "impatient"), [(None, False), (5, False), (None, True), (3, True)]
)
def test_against_an_event_loop_on_paper(laws, servers, capacity, impatient):
    roles = dict(zip(("interarrival", "service", "patience"), laws, strict=True))
    process = spec("queue", **roles, servers=servers, capacity=capacity or 999, customers=CUSTOMERS)
    process["patience"] = process["patience"] if impatient else None
    for path, record in enumerate(variates.simulate(process, 4, seed=1)):
        gaps, services, patience = (
            [*map(exact, draws(law, role, path, CUSTOMERS))] for role, law in roles.items()
        )
        patience = patience if impatient else [math.inf] * CUSTOMERS
        waits, fates = zip(
            *plain_queue(gaps, services, patience, servers, capacity or 999), strict=True
        )
        assert record["fate"].tolist() == list(fates)
        served, waits = record["fate"] == "served", np.array(waits, float)
        services = np.where(served, np.array(services, float), 0)
        error = 0 if all("values" in law for law in laws) else 1e-12
        np.testing.assert_allclose(record["wait"], waits, 0, error)
        np.testing.assert_allclose(record["service"], services, 0, error)
        np.testing.assert_allclose(record["sojourn"], waits + services, 0, 1e-12)
        assert record["mean_wait"] == pytest.approx(waits[served].mean())
        assert record["mean_sojourn"] == pytest.approx((waits + services)[served].mean())
        assert all(record[fate] == fates.count(fate) for fate in ("served", "blocked", "abandoned"))


class ByCustomer(ciw.dists.Distribution):
    def __init__(self, values):
        self.values = values

    def sample(self, t=None, ind=None):
        return self.values[ind.id_number - 1]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({"servers": 3}, {"number_of_servers": [3]}),
        ({"servers": 3, "capacity": 5}, {"number_of_servers": [3], "queue_capacities": [2]}),
        (  # Ciw's new shift works beside any who are left from the last, so none are left here
            {"servers": {"times": [0, 30, 50], "counts": [0, 4, 0], "period": 50}},
            {"number_of_servers": [ciw.Schedule([0, 4], [30, 50])]},
        ),
    ],
)
def test_ciw_gives_each_customer_the_same_wait_and_fate(ours, theirs):
    laws = {"interarrival": spec("exponential", rate=2), "service": GAMMA, "patience": EXP}
    record = variates.simulate(spec("queue", **laws, **ours, customers=1000), seed=1)[0]
    gaps, services, patience = (draws(law, role, 0, 1000) for role, law in laws.items())
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*gaps, math.inf])],
        service_distributions=[ByCustomer(services)],
        reneging_time_distributions=[ByCustomer(patience)],
        **theirs,
    )
    (simulation := ciw.Simulation(network)).simulate_until_max_time(2000)
    rows = sorted(simulation.get_all_records(), key=lambda row: row.id_number)
    fates = {"service": "served", "renege": "abandoned", "rejection": "blocked"}
    assert record["fate"].tolist() == [fates[row.record_type] for row in rows]
    assert 0 < record["abandoned"] < record["served"] + record["abandoned"]
    waits = np.nan_to_num([row.waiting_time for row in rows])
    np.testing.assert_allclose(record["wait"], waits, atol=1e-10)


def told(**fields):
    return variates.describe(spec("queue", **{"service": EXP, "customers": 1, **fields}))


@pytest.mark.parametrize(("rate", "servers"), [(2, 2), (900, 1000), (5, 200)])
def test_erlang_b(rate, servers):
    blocking = 1.0
    for n in range(1, servers + 1):
        blocking = rate * blocking / (n + rate * blocking)
    theory = told(rate=rate, servers=servers, capacity=servers, service=spec("uniform", high=2))
    assert theory["blocking_probability"] == pytest.approx(blocking, rel=1e-9, abs=0)
    assert theory["wait_probability"] == theory["abandonment_probability"] == 0


@pytest.mark.parametrize(("rate", "servers", "fade"), [(48, 50, 0.5), (10, 3, 2), (1, 4, 0.1)])
def test_erlang_a(rate, servers, fade):
    """Palm's formula, by the integral in Garnett, Mandelbaum and Reiman (2002)."""
    blocking = stats.poisson.pmf(servers, rate) / stats.poisson.cdf(servers, rate)
    a = (
        servers
        * integrate.quad(lambda x: np.exp(-rate / fade * np.expm1(-fade * x) - servers * x), 0, 30)[
            0
        ]
    )
    waiting, load = a * blocking / (1 + (a - 1) * blocking), rate / servers
    theory = told(rate=rate, servers=servers, patience=spec("exponential", rate=fade))
    assert theory["wait_probability"] == pytest.approx(waiting)
    assert theory["abandonment_probability"] == pytest.approx(
        waiting * (1 / (load * a) + 1 - 1 / load)
    )


def test_a_vast_capacity_gives_erlang_c():
    theory = told(rate=1.5, servers=3, capacity=10**12)
    assert (theory["wait_probability"], theory["mean_wait"]) == pytest.approx((9 / 38, 3 / 19))
    assert theory["blocking_probability"] == 0


@pytest.mark.parametrize("patience", [None, spec("exponential", mean=3)])
def test_theory_is_the_long_run(patience):
    process = spec(
        "queue",
        rate=2,
        service=spec("exponential", mean=2),
        servers=3,
        capacity=7,
        patience=patience,
        customers=150,
    )
    theory, paths = variates.describe(process), variates.simulate(process, 20_000, seed=1)
    fate, wait, service = (paths[name][:, -1] for name in ("fate", "wait", "service"))
    assert_mean(fate == "blocked", theory["blocking_probability"])
    assert_mean(fate == "abandoned", theory["abandonment_probability"])
    assert_mean(wait > 0, theory["wait_probability"])
    assert_mean(wait[fate == "served"], theory["mean_wait"])
    assert_mean(service * 2 / 3, theory["utilisation"])


def test_theory_is_silent_where_it_does_not_hold():
    assert told(rate=1, patience=2)["abandonment_probability"] is None
    assert told(rate=1, service=0.5, capacity=3)["blocking_probability"] is None
    shifts = told(rate=1, servers={"times": [0, 1], "counts": [5, 1], "period": 4})
    assert (shifts["wait_probability"], shifts["utilisation"]) == (None, 0.5)


def test_a_fate_holds_until_the_next_arrival():
    process = spec("queue", interarrival=0.1, service=0.2, capacity=1, customers=5)
    measures = {"at": "at(fate, 0.25) == 'blocked'", "time": "integral(fate == 'served')"}
    found = variates.estimate(process, measures, 2, seed=1)["estimates"]
    assert (found["at"]["mean"], found["time"]["mean"]) == pytest.approx((1, 0.2))


def test_a_closed_queue_serves_nobody():
    closed = {"times": [0], "counts": [0], "period": 1}
    path = variates.simulate(
        spec("queue", rate=1, service=1, patience=2, servers=closed, customers=9), seed=1
    )[0]
    assert path["wait"].tolist() == [2] * 9
    assert path["abandoned"] == 9
    assert path["mean_wait"] is None or np.isnan(path["mean_wait"])


def test_a_long_service_is_not_followed_through_every_shift():
    flicker = {"times": [0, 1e-9], "counts": [1, 0], "period": 2e-9}
    path = variates.simulate(
        spec("queue", interarrival=1, service=1000, servers=flicker, customers=3), seed=1
    )[0]
    np.testing.assert_allclose(path["wait"], [0, 999, 1998], atol=1e-8)


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"servers": {"times": [0, 1], "counts": [1, 0]}}, "/servers/counts", "for ever"),
        (
            {"servers": {"times": [0, 1], "counts": [0, 3], "period": 1}},
            "/servers/counts",
            "for ever",
        ),
        ({"servers": {"times": [1], "counts": [1]}}, "/servers/times/0", "must be 0"),
        ({"servers": {"times": [0, 1], "counts": [1]}}, "/servers/counts", "each of 2"),
        ({"servers": {"times": [0, 1], "counts": [1, 1.5]}}, "/servers/counts/1", "whole"),
        ({"servers": {"times": [0, 9], "counts": [1, 2], "period": 8}}, "/servers/period", "span"),
        ({"servers": [1, 2]}, "/servers", "schedule"),
        ({"servers": 0}, "/servers", "at least 1"),
        ({"capacity": 0}, "/capacity", "at least 1"),
        ({"patience": spec("normal")}, "/patience", "negative"),
    ],
)
def test_refusals(fields, pointer, words):
    refuses_process(spec("queue", rate=1, service=EXP, customers=3, **fields), pointer, words)
