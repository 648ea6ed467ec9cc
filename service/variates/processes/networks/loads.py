"""What a network's traffic says before any draw: its faults, its overloads and its size."""

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import SpecError
from variates.processes.models.schedule import Shifts
from variates.processes.networks.blueprint import Blueprint
from variates.processes.networks.traffic import Traffic, solve_for_visits
from variates.specs.preparation import Preparation

_ROUNDS = 50


def mean_servers(plan: Blueprint) -> Floats:
    """Over a period, or up to the horizon for a schedule that has none."""

    def mean(shifts: Shifts) -> float:
        if shifts.period or shifts.counts.size == 1:
            return shifts.long_run_count
        return float(
            np.sum(shifts.counts * np.diff(shifts.times.clip(0, plan.horizon) / plan.horizon))
        )

    return np.array([mean(station.shifts) for station in plan.stations.values()])


def work_of(visits: Matrix, means: Matrix) -> Matrix:
    return np.where((visits > 0) & (means != 0), visits * means, 0.0)


def refuse_endless_loops(traffic: Traffic, means: Matrix, drains: bool) -> None:
    names = list(traffic.plan.stations)
    for station in traffic.dead_ends(means != 0):
        detail = "is in a loop that takes no time; give a service in it some time, or a way out"
        raise SpecError(detail, "stations", names[station])
    for station in traffic.dead_ends(np.zeros(means.shape, np.bool_)) if drains else ():
        detail = f"cannot end, as there is no way out from {names[station]}"
        raise SpecError(f"{detail}; give it one, or leave out drain", "drain")


def _after_losses(traffic: Traffic, rates: Floats, means: Matrix) -> Floats:
    """The share of each station's traffic that is left, if those that lose pass on all they can."""
    plan, visits = traffic.plan, np.nan_to_num(traffic.visits, posinf=0.0)
    offered = traffic.per_station(rates, visits)
    work = traffic.per_station(rates, work_of(visits, means))
    loses = [bool(s.patience or (s.capacity and not s.holds)) for s in plan.stations.values()]
    most = np.where(loses & (work > 0), mean_servers(plan) / work, np.inf)
    shares = np.ones(plan.size)
    if not (most < 1).any():
        return shares
    weighted = visits * (rates[traffic.sources] * traffic.kinds.shares)[:, None]
    flows = sum(weighted[own].sum(axis=0)[:, None] * moves[:, :-1] for own, moves in traffic.moves)
    outside = traffic.per_station(rates, traffic.starts)
    for _ in range(_ROUNDS + plan.size * (plan.size < 200)):
        shares = np.nan_to_num((outside + np.minimum(shares, most) @ flows) / offered, nan=1.0)
    return shares


def warn_of_overloads(
    traffic: Traffic, rates: Floats, means: Matrix, preparation: Preparation
) -> None:
    """`rates` are those of the sources that keep sending."""
    plan = traffic.plan
    work = traffic.per_station(rates, work_of(traffic.visits, means))
    loads = work * _after_losses(traffic, rates, means) / mean_servers(plan)
    for (name, station), load in zip(plan.stations.items(), loads.tolist(), strict=True):
        if load >= 1 - 1e-9 and not (station.patience or (station.capacity and not station.holds)):
            cause = f"its utilisation is {load:.4g}" if load < np.inf else "its work has no bound"
            detail = f"{cause}, so {name} is overloaded and has no steady state"
            preparation.warn(detail, "stations", name)


def visits_by_the_horizon(traffic: Traffic, counts: Floats, means: Matrix) -> Floats:
    """Roughly how many a customer of each source makes, given how many each source sends.

    It solves the traffic equations for a customer who never waits, and who is cut short at an
    exponential time. Then it slows those who circle to the pace of their busiest station.
    """
    plan, visits = traffic.plan, np.zeros_like(means)
    means = np.nan_to_num(means, nan=plan.horizon / 100)
    for own, moves in traffic.moves:
        lasts = 1 / (1 + np.maximum(means[own].mean(axis=0) / plan.horizon, 1e-13))
        equations = np.eye(plan.size) - moves[:, :-1] * lasts[:, None]
        visits[own] = solve_for_visits(equations, traffic.starts[own])
    loads = traffic.per_station(counts, work_of(visits, means)) / (
        mean_servers(plan) * plan.horizon
    )
    # Each is slowed by a station only as far as its visits there matter to it.
    slowing = np.where(visits > 0.1 * visits.max(axis=1, keepdims=True), np.nan_to_num(loads), 0.0)
    each = 1 + (visits.sum(axis=1) - 1) / np.maximum(1.0, slowing.max(axis=1))
    return np.asarray(np.bincount(traffic.sources, each * traffic.kinds.shares, counts.size))
