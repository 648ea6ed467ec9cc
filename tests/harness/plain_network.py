"""A network of queues, simulated in the plainest way: exact fractions, lists and full scans.

It takes fixed times only. A station's `service`, `patience`, `priority` and `next` are functions of
the customer, and a source has `times` and a function `to`. A route is a name, a list or None.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction


@dataclass(eq=False)
class Customer:
    source: str
    place: int
    number: int = 0
    entered: Fraction = 0
    visit: dict = None
    phase: str = ""
    target: str | None = None
    has_place: bool = False
    left: Fraction = 0
    gives_up: Fraction = math.inf
    joined: int = 0
    started: int = 0
    ended: Fraction = 0
    turn: int = 0
    resumes: bool = False


@dataclass
class Desk:
    rules: dict
    waiting: list = field(default_factory=list)
    serving: list = field(default_factory=list)
    held: list = field(default_factory=list)
    promised: int = 0
    areas: dict = field(
        default_factory=lambda: dict.fromkeys(("number", "queue", "busy", "duty"), 0)
    )
    max_queue: int = 0

    @property
    def present(self):
        return len(self.waiting) + len(self.serving) + len(self.held) + self.promised

    @property
    def has_room(self):
        return self.present < self.rules.get("capacity", math.inf)

    @property
    def shares(self):
        return self.rules.get("discipline") == "processor_sharing"

    @property
    def holds(self):
        return self.rules.get("when_full") == "hold" and "capacity" in self.rules

    def changes(self, now):
        """Times and counts, from well before now to well after."""
        servers = self.rules.get("servers", 1)
        if not isinstance(servers, dict):
            return [(0, math.inf if servers == "infinite" else servers)]
        period = servers.get("period")
        shifts = [period * (now // period + k) for k in range(-3, 3)] if period else [0]
        pairs = list(zip(servers["times"], servers["counts"], strict=True))
        return [(shift + time, count) for shift in shifts for time, count in pairs]

    def servers(self, now):
        return [count for time, count in self.changes(now) if time <= now][-1]

    def peak(self, now):
        return max([self.servers(now), *(c for time, c in self.changes(now) if time > now)])

    def speed(self, now):
        if not self.shares or self.servers(now) >= self.present:
            return 1
        return Fraction(self.servers(now), self.present)

    def will_serve(self, now):
        if self.shares:
            return bool(self.serving and self.peak(now))
        return bool(self.waiting) and self.peak(now) > len(self.held)

    def priority(self, customer):
        return self.rules.get("priority", lambda _: 0)(customer)

    def best(self):
        sign = -1 if self.rules.get("discipline") == "lifo" else 1
        return min(
            self.waiting,
            key=lambda c: (self.priority(c), not c.resumes, (-1 if c.resumes else sign) * c.joined),
        )


class PlainNetwork:
    def __init__(self, sources, stations, horizon, warmup, drain):
        self.sources, self.horizon, self.warmup, self.drain = sources, horizon, warmup, drain
        self.desks = {name: Desk(stations[name]) for name in sorted(stations)}
        self.coming = sorted(
            (time, name, place)
            for name, source in sources.items()
            for place, time in enumerate(source["times"])
            if time <= horizon
        )
        self.now, self.clock, self.entered, self.deadlock_time = 0, 0, 0, None
        self.visits, self.holding, self.routed = [], [], []

    def tick(self):
        self.clock += 1
        return self.clock

    def emptiest(self, route, sent=()):
        if not isinstance(route, list):
            return route

        def crowd(name):
            desk = self.desks[name]
            return min(desk.present + sent.count(name), desk.rules.get("capacity", math.inf))

        return min(route, key=crowd)

    def arrive(self, customer):
        desk = self.desks[customer.target]
        customer.visit = {"t": self.now, "station": customer.target, "customer": customer.number}
        customer.visit |= {"source": customer.source, "fate": "unfinished"}
        customer.visit |= dict.fromkeys(("wait", "service", "held", "sojourn", "total"))
        self.visits.append(customer.visit)
        desk.promised -= customer.has_place
        if not (customer.has_place or desk.has_room):
            return self.close(customer, "blocked", 0, 0)
        customer.has_place, customer.resumes, customer.joined = False, False, self.tick()
        customer.left = desk.rules["service"](customer)
        customer.gives_up = self.now + desk.rules.get("patience", lambda _: math.inf)(customer)
        return desk.waiting.append(customer)

    def close(self, customer, fate, service, held):
        visit, sojourn = customer.visit, self.now - customer.visit["t"]
        visit |= {"fate": fate, "service": service, "held": held, "sojourn": sojourn}
        visit |= {"wait": sojourn - service - held, "end": self.now}
        if fate == "served" and customer.target is None:
            visit["total"] = self.now - customer.entered

    def leave(self, customer):
        service = self.desks[customer.visit["station"]].rules["service"](customer)
        self.close(customer, "served", service, self.now - customer.ended)

    def end_services(self, moving):
        ended, sent = [], []
        for desk in self.desks.values():
            done = [
                c for c in desk.serving if not c.left and (c.phase != "new" or desk.speed(self.now))
            ]
            ended += sorted(done, key=lambda c: c.started)
            desk.serving = [c for c in desk.serving if c not in done]
        for customer in ended:
            route = self.desks[customer.visit["station"]].rules["next"](customer)
            customer.target, customer.ended = self.emptiest(route, sent), self.now
            sent.append(customer.target)
        for customer in ended:
            here, target = customer.visit["station"], customer.target
            customer.turn = self.tick()
            if target and self.desks[target].holds and target != here:
                self.desks[here].held.append(customer)
                self.holding.append(customer)
                continue
            self.leave(customer)
            if target:
                customer.has_place = self.desks[target].holds
                self.desks[target].promised += customer.has_place
                moving.append(customer)
        return ended

    def admit(self):
        admitted = []
        while first := next((c for c in self.holding if self.desks[c.target].has_room), None):
            self.holding.remove(first)
            self.desks[first.visit["station"]].held.remove(first)
            self.desks[first.target].promised += 1
            first.has_place = True
            self.leave(first)
            admitted.append(first)
        return sorted(admitted, key=lambda c: c.turn)

    def start_services(self):
        for desk in self.desks.values():
            while desk.waiting:
                best, busy = desk.best(), len(desk.serving) + len(desk.held)
                if not desk.shares and busy >= desk.servers(self.now):
                    if not (desk.rules.get("preempt") and desk.serving) or busy > desk.servers(
                        self.now
                    ):
                        break
                    worst = max(
                        desk.serving, key=lambda c, desk=desk: (desk.priority(c), c.started)
                    )
                    if desk.priority(worst) <= desk.priority(best):
                        break
                    desk.serving.remove(worst)
                    desk.waiting.append(worst)
                    worst.resumes, worst.joined = True, self.tick()
                desk.waiting.remove(best)
                desk.serving.append(best)
                best.gives_up, best.started = math.inf, self.tick()
                best.phase = "" if best.left else "new"

    def has_ends(self):
        return any(not c.left and d.speed(self.now) for d in self.desks.values() for c in d.serving)

    def abandon(self):
        gone = [(d, c) for d in self.desks.values() for c in d.waiting if c.gives_up <= self.now]
        for desk, customer in gone:
            desk.waiting.remove(customer)
            self.close(customer, "abandoned", 0, 0)
        return gone

    def play_instant(self):
        while True:
            ended = self.end_services(self.routed)
            for customer in self.admit():
                (self.routed.append if customer in ended else self.arrive)(customer)
            self.routed.sort(key=lambda c: c.turn)
            self.start_services()
            if self.has_ends() or self.abandon():
                continue
            if self.routed:
                self.arrive(self.routed.pop(0))
            elif self.coming and self.coming[0][0] == self.now:
                _, source, place = self.coming.pop(0)
                customer = Customer(source, place, self.entered, self.now)
                customer.target = self.emptiest(self.sources[source]["to"](customer))
                self.entered += 1
                self.arrive(customer)
            else:
                return

    def is_deadlocked(self):
        def can_move(name, seen):
            desk = self.desks[name]
            impatient = any(c.gives_up < math.inf for c in desk.waiting)
            if desk.serving or impatient or desk.will_serve(self.now) or not desk.held:
                return True
            onward = {c.target for c in desk.held} - seen
            return any(can_move(each, seen | {each}) for each in onward)

        return any(not can_move(name, {name}) for name in self.desks)

    def move_to(self, time):
        counted = max(time, self.warmup) - max(self.now, self.warmup)
        for desk in self.desks.values() if time > self.now else ():
            speed = desk.speed(self.now)
            for customer in desk.serving:
                customer.left -= speed * (time - self.now)
            levels = (
                desk.present,
                len(desk.waiting),
                speed * len(desk.serving),
                desk.servers(self.now),
            )
            for name, level in zip(desk.areas, levels, strict=True):
                desk.areas[name] += level * counted if counted else 0
            desk.max_queue = max(desk.max_queue, len(desk.waiting) if counted else 0)
        self.now = time

    def run(self):
        while True:
            self.play_instant()
            if self.deadlock_time is None and self.is_deadlocked():
                self.deadlock_time = self.now
            desks = self.desks.values()
            moves = [time for time, _, _ in self.coming[:1]]
            moves += [c.gives_up for d in desks for c in d.waiting]
            moves += [
                self.now + c.left / Fraction(s)
                for d in desks
                if (s := d.speed(self.now))
                for c in d.serving
            ]
            shifts = [time for d in desks for time, _ in d.changes(self.now) if time > self.now]
            time = min([*moves, *shifts], default=math.inf)
            has_work = min(moves, default=math.inf) < math.inf or any(
                d.will_serve(self.now) for d in desks
            )
            if time > self.horizon and not (self.drain and has_work):
                self.move_to(max(self.now, self.horizon))
                return self
            self.move_to(time)

    def outcomes(self):
        def mean(values):
            return Fraction(sum(values)) / len(values) if values else None

        span, found = Fraction(self.now - self.warmup), {}
        over = [visit for visit in self.visits if visit.get("end", -1) >= self.warmup]
        for name, desk in self.desks.items():
            fates = {
                fate: [v for v in over if (v["station"], v["fate"]) == (name, fate)]
                for fate in ("served", "blocked", "abandoned")
            }
            number, queue, busy, duty = desk.areas.values()
            own = {fate: len(visits) for fate, visits in fates.items()}
            own |= {"utilisation": busy / Fraction(duty) if 0 < duty < math.inf else None}
            own |= {"mean_number": number / span, "mean_queue": queue / span}
            own |= {"max_queue": max(desk.max_queue, len(desk.waiting))}
            own |= {f"mean_{k}": mean([v[k] for v in fates["served"]]) for k in ("wait", "sojourn")}
            own |= {"throughput": own["served"] / span}
            found |= {f"{name}.{key}": value for key, value in own.items()}
        totals = [visit["total"] for visit in over if visit["total"] is not None]
        found |= {"completed": len(totals), "throughput": len(totals) / span}
        return found | {"mean_total": mean(totals), "deadlock_time": self.deadlock_time}
