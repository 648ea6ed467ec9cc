"""Each model against a plain loop that is fed the same draws. Whole numbers make ties common."""

import math

import numpy as np
import pytest

import variates
from tests.harness import spec
from variates.core.limits import DEFAULT_LIMITS
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES
from variates.processes.arrivals.algorithms import Arrivals
from variates.processes.arrivals.events import Events
from variates.specs.prepared import prepare
from variates.streams.source import Source
from variates.streams.stream import CounterStream

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

PATHS, EXP, GAMMA = 40, spec("exponential"), spec("gamma", shape=0.7, scale=2)
WHOLE = spec("discrete_uniform", low=0, high=3)


def draws(law, role, path, count=400):
    source = Source.of_items(CounterStream("1"), path, 1).role(role).positions(0, count)
    return prepare(DISTRIBUTIONS.parse(law), (), DEFAULT_LIMITS).sampler.draw(source).tolist()


def assert_same(record, rows, names, **outcomes):
    for index, name in enumerate(names):
        assert record[name].tolist() == [row[index] for row in rows], name
    assert {name: record[name] for name in outcomes} == outcomes


def in_order(values):
    total = 0.0
    for value in values:
        total += value
    return total


def plain_queue(gaps, services, servers):
    free, clock, ahead = [0.0] * servers, 0.0, 0.0
    for gap, service in zip(gaps, services, strict=True):
        clock += gap
        wait = max(ahead - gap, 0) if servers == 1 else max(min(free), clock) - clock
        free[free.index(min(free))] = max(min(free), clock) + service
        ahead = wait + service
        yield clock, wait, service, ahead


@pytest.mark.parametrize(("interarrival", "service"), [(EXP, GAMMA), (WHOLE, WHOLE)])
@pytest.mark.parametrize("servers", [1, 2, 5, 500])
@pytest.mark.parametrize("end", [{"customers": 60}, {"horizon": 50}, {"horizon": 1}])
def test_queue(interarrival, service, servers, end):
    process = spec("queue", interarrival=interarrival, service=service, servers=servers, **end)
    for path, record in enumerate(variates.simulate(process, PATHS, seed=1)):
        fed = draws(interarrival, "interarrival", path), draws(service, "service", path)
        rows = [row for row in plain_queue(*fed, servers) if row[0] <= end.get("horizon", math.inf)]
        rows = rows[: end.get("customers")]
        wait, sojourn = (in_order(r[i] for r in rows) / len(rows) if rows else None for i in (1, 3))
        names = ("t", "wait", "service", "sojourn")
        assert_same(record, rows, names, count=len(rows), mean_wait=wait, mean_sojourn=sojourn)


@pytest.fixture(params=["any times", "whole times"])
def arrivals(request, monkeypatch):
    """The event times that a model of rate 2 gets on a path: rounded up, to make ties, or not."""
    rounding, original = np.ceil if request.param == "whole times" else np.asarray, Arrivals.draw

    def draw(*arguments):
        events = original(*arguments)
        return Events(events.offsets, rounding(events.times))

    monkeypatch.setattr(Arrivals, "draw", draw)

    def times(path, horizon):
        sums = np.cumsum(draws(spec("exponential", mean=0.5), "arrivals", path))
        return rounding(sums[sums <= horizon]).tolist()

    return times


def plain_inventory(shop, times, demands, leads):
    agenda = [(time, 1, "customer") for time in times] + [(shop["horizon"], 2, "end")]
    now, level, event, ordered_at, orders = 0.0, shop["initial"], "start", None, 0
    sold = wanted = ordering = holding = 0.0
    rows = []
    while True:
        if event == "delivery":
            level = shop["order_up_to"] - (ordered_at - level)
            ordering += 3 + 1.5 * (shop["order_up_to"] - ordered_at)
            ordered_at, orders = None, orders + 1
        elif event == "customer":
            demand = demands.pop(0)
            sale = min(level, demand)
            level, sold, wanted = level - sale, sold + sale, wanted + demand
        rows.append((now, level, 4 * sold, ordering, holding, 4 * sold - ordering - holding))
        if event == "end":
            return rows, sold / wanted if wanted else None, orders
        if level < shop["reorder_point"] and ordered_at is None:
            ordered_at = level
            agenda.append((now + leads.pop(0), 0, "delivery"))
        agenda.sort()
        time, _, event = agenda.pop(0)
        now, holding = time, holding + 0.1 * level * (time - now)


@pytest.mark.parametrize("law", [GAMMA, WHOLE])
@pytest.mark.parametrize(
    ("low", "high", "initial", "horizon"),
    [(3, 9, 9, 30), (4, 4, 0, 30), (0, 5, 8, 9), (2, 6, 1, 1)],
)
def test_inventory(arrivals, law, low, high, initial, horizon):
    policy = {"reorder_point": low, "order_up_to": high, "initial": initial, "horizon": horizon}
    money = {"price": 4, "holding_cost": 0.1, "order_cost": 3, "unit_cost": 1.5}
    shop = spec("inventory", rate=2, demand=law, lead_time=law, **policy, **money)
    for path, record in enumerate(variates.simulate(shop, PATHS, seed=1)):
        fed = arrivals(path, horizon), draws(law, "demand", path), draws(law, "lead_time", path)
        rows, fill_rate, orders = plain_inventory(shop, *fed)
        names = ("t", "x", "revenue", "ordering", "holding", "profit")
        rate = rows[-1][5] / horizon
        assert_same(record, rows, names, profit_rate=rate, fill_rate=fill_rate, orders=orders)


@pytest.mark.parametrize("claim", [GAMMA, WHOLE])
def test_insurance_risk(arrivals, claim):
    process = spec("insurance_risk", reserve=4, premium_rate=3, rate=2, claim=claim, horizon=12)
    paths = variates.simulate(process, 3 * PATHS, seed=1)
    for path, record in enumerate(paths):
        rows, paid, ending = [(0, 4)], 0, {"ruined": 0, "ruin_time": None, "deficit": None}
        for time, size in zip(arrivals(path, 12), draws(claim, "claim", path), strict=False):
            paid += size
            rows.append((time, 4 + 3 * time - paid))
            if rows[-1][1] <= 0:
                ending = {"ruined": 1, "ruin_time": time, "deficit": -rows[-1][1]}
                break
        else:
            rows.append((12, 40 - paid))
        assert_same(record, rows, ("t", "x"), **ending)
    assert 0 < paths["ruined"].sum() < len(paths)


def test_a_new_service_law_keeps_the_arrivals():
    one, other = (
        variates.simulate(spec("queue", rate=0.2, service=service, customers=30), 5, seed=1)["t"]
        for service in (EXP, GAMMA)
    )
    assert np.array_equal(one, other)


def test_a_queue_that_keeps_exact_pace_has_no_waits():
    tenth = spec("constant", value=0.1)
    process = spec("queue", interarrival=tenth, service=tenth, horizon=100)
    assert not variates.simulate(process)["wait"].values.any()


@pytest.mark.parametrize(
    ("service", "words"),
    [
        (spec("normal", mean=0.6, sd=0.2), "0.135% of"),
        (spec("pareto", shape=0.5), "overloaded"),
        (
            spec("density", pdf="exp(-x)", proposal=spec("uniform", low=2, high=3), bound=1),
            "overloaded",
        ),
    ],
)
def test_warnings(service, words):
    process = PROCESSES.parse(spec("queue", rate=1, service=service, customers=1))
    (warning,) = map(str, prepare(process, (), DEFAULT_LIMITS).warnings)
    assert warning.startswith("/service")
    assert words in warning
