"""Generated networks with fixed times, against the plain simulator, visit for visit."""

import itertools
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import variates
from tests.harness.plain_network import PlainNetwork

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

UNITS = [Fraction(1), Fraction(1, 10), Fraction(7, 100), Fraction(1, 60)]
LIMITS = variates.Limits(max_points=20_000)


class Generator:
    """Makes each piece twice: as a spec has it, and as the plain simulator takes it."""

    def __init__(self, seed, unit):
        self.random, self.unit = random.Random(seed), unit
        self.names = self.random.sample("abcde", self.random.randint(1, 4))
        self.drain, self.is_tight = self.random.random() < 0.3, self.random.random() < 0.3

    def by_kind(self, low, high, unit):
        """A number, or an expression in the attribute `k`."""
        values = [self.random.randint(low, high) * unit for _ in range(3)]
        if self.random.random() < 0.4:
            return float(values[0]), lambda _: values[0]
        a, b, c = (f"{v.numerator} / {v.denominator}" for v in map(Fraction, values))
        return f"where(k == 0, {a}, where(k == 1, {b}, {c}))", lambda who: values[who.place % 3]

    def route(self, may_leave):
        choice, names = self.random.random(), self.names
        if choice < 0.25 and len(names) > 1:
            listed = self.random.sample(names, self.random.randint(2, len(names)))
            return listed, lambda _: listed
        targets = [self.random.choice(names + [None] * may_leave) for _ in range(3)]
        if choice < 0.6:
            return targets[0] or "exit", lambda _: targets[0]
        tests = {t: [f"k == {k}" for k in range(3) if targets[k] == t] for t in targets if t}
        return {t: " or ".join(each) for t, each in tests.items()}, lambda c: targets[c.place % 3]

    def servers(self):
        if (choice := self.random.random()) < 0.7:
            return (count := self.random.choice([1, 1, 1, 2, 2, 3, "infinite"])), count
        periodic = choice < 0.88
        times = sorted(self.random.sample(range(1, 12), 3))
        plain = {"times": [t * self.unit for t in (times if periodic else [0, *times[1:]])]}
        plain["counts"] = [self.random.randint(0, 3) for _ in times]
        plain |= {"period": 12 * self.unit} if periodic else {}
        return {
            k: v if k == "counts" else np.array(v, float).tolist() for k, v in plain.items()
        }, plain

    def station(self):
        chance, pairs = self.random.random, {}
        discipline = self.random.choice(["fifo", "fifo", "fifo", "lifo", "processor_sharing"])
        pairs["discipline"], pairs["servers"] = (discipline, discipline), self.servers()
        pairs["service"] = self.by_kind(int(chance() < 0.8), 5, self.unit)
        pairs["next"] = self.route(3 if self.drain else 1 - self.is_tight)
        if discipline != "processor_sharing":
            if chance() < 0.5:
                shortest = "service", pairs["service"][1]
                pairs["priority"] = shortest if chance() < 0.3 else self.by_kind(0, 2, 1)
                pairs["preempt"] = (chance() < 0.6,) * 2
            if chance() < 0.3:
                pairs["patience"] = self.by_kind(0, 6, self.unit)
        if chance() < 0.6:
            pairs["capacity"] = (self.random.randint(1, 4),) * 2
            pairs["when_full"] = (self.random.choice(["hold", "hold", "lose"]),) * 2
        if self.is_tight:
            pairs["capacity"], pairs["when_full"] = (self.random.randint(1, 2),) * 2, ("hold",) * 2
        return [{name: pair[side] for name, pair in pairs.items()} for side in (0, 1)]

    def source(self, horizon):
        to, plain_to = self.route(0)
        if (choice := self.random.random()) < 0.2:
            own, times = {"population": (count := self.random.randint(1, 5))}, [0] * count
        elif choice < 0.5:
            gap = self.random.randint(2, 7)
            own, times = {"interarrival": float(gap * self.unit)}, range(gap, horizon + 9, gap)
        else:
            times = sorted(self.random.choices(range(horizon + 3), k=self.random.randint(0, 14)))
            own = {"times": [float(time * self.unit) for time in times]}
        return {**own, "to": to}, {"times": [time * self.unit for time in times], "to": plain_to}

    def network(self):
        horizon = self.random.randint(15, 40)
        stations = {name: self.station() for name in self.names}
        names = self.random.sample("xyz", self.random.randint(1, 2))
        sources = {name: self.source(horizon) for name in names}
        times = horizon * self.unit, self.random.choice([0, 0, 3, 8]) * self.unit
        given = {"type": "queue_network", "attributes": {"k": "number % 3"}, "drain": self.drain}
        given |= {"horizon": float(times[0]), "warmup": float(times[1])}
        given["stations"] = {name: pair[0] for name, pair in stations.items()}
        given["sources"] = {name: pair[0] for name, pair in sources.items()}
        plain = [{name: pair[1] for name, pair in part.items()} for part in (sources, stations)]
        return given, PlainNetwork(*plain, *times, self.drain)


def as_floats(values):
    return np.array([np.nan if value is None else value for value in values], float)


def compare(given, plain):
    path, visits = variates.simulate(given, 1, seed=1, limits=LIMITS)[0], plain.run().visits
    for name in ("station", "customer", "source", "fate"):
        assert path[name].tolist() == [visit[name] for visit in visits], name
    shares = any(desk.shares for desk in plain.desks.values())
    for name in ("t", "wait", "service", "held", "sojourn", "total"):
        expected = as_floats(visit[name] for visit in visits)
        np.testing.assert_allclose(path[name], expected, 0, 1e-12 * shares, err_msg=name)
    outcomes = plain.outcomes()
    got = as_floats(path[name] for name in outcomes)
    np.testing.assert_allclose(got, as_floats(outcomes.values()), 1e-12, 1e-12)


def test_generated_networks_match_the_plain_simulator():
    seen = Counter()
    for seed, unit in itertools.product(range(140), UNITS):
        given, plain = Generator(f"{seed} {unit}", unit).network()
        try:
            compare(given, plain)
        except variates.SpecError as error:
            if not any(
                words in str(error) for words in ("takes no time", "drain", "grew", "steps")
            ):
                raise
            continue
        seen.update({visit["fate"] for visit in plain.visits})
        seen.update(compared=1, deadlock=plain.deadlock_time is not None, drained=plain.drain)
        seen.update(held=any(visit["held"] for visit in plain.visits))
    assert seen["compared"] > 400
    assert min(seen[k] for k in ("blocked", "abandoned", "held", "deadlock", "drained")) >= 5
