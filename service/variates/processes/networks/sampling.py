"""The sampler of a network's paths, for whichever of its fields are wanted."""

from collections.abc import Callable, Container

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.core.block import Block, Layout, offsets_of
from variates.core.errors import errors_under
from variates.jit.structs import Structs, address_of_first, new_structs
from variates.numerics.units import on_paper
from variates.processes.networks.analysis import Analysis
from variates.processes.networks.loop.accounts import STATION_OUTCOMES
from variates.processes.networks.loop.state import LoopState
from variates.processes.networks.rosters import Registrar, keys_of
from variates.processes.networks.row_inflows import InflowByRow
from variates.processes.networks.simulation import COST_OF_A_CARD, Simulation, simulate_lone_server
from variates.processes.networks.sizes import Sizes
from variates.processes.networks.tables import LoopTables, tables_of
from variates.processes.networks.workspace import Setup, Workspace
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.streams.source import Source

_COST_OF_A_STATION = 60
_COST_OF_A_SHIFT = 25
_OUTCOMES_ALONE = (
    "that is about the expected visits, so shorten the horizon, or ask for outcomes alone"
)


def _rules(analysis: Analysis, tables: LoopTables, warmup: float, drains: bool) -> Structs:
    plan, run = analysis.plan, new_structs(LoopState, 1)
    for name in ("shifts", "junctions", "branches", "forks"):
        run[name] = address_of_first(getattr(tables, name))
    run["stations"], run["leaves"] = plan.size, 1 << (plan.size - 1).bit_length()
    run["horizon"], run["warmup"] = (on_paper(t, analysis.unit) for t in (plan.horizon, warmup))
    (run["numerator"], run["denominator"]), run["slack"] = analysis.unit, analysis.slack
    run["drains"], run["has_forks"], run["can_deadlock"] = drains, plan.has_forks, plan.can_deadlock
    run["has_loops"], desks = plan.has_loops, tables.desks[1:]
    has_schedule = desks["next_shift"] <= desks["last_shift"]
    run["is_plain"] = not (desks["holds"] | desks["has_patience"] | has_schedule).any()
    return run


def _in_rows(setup: Setup, sizes_for: Callable[[Floats], Sizes], paths: Source) -> Setup:
    """With the sources that use a record's variables made ready for these paths."""
    if not any(isinstance(each, InflowByRow) for each in setup.registrar.inflows.values()):
        return setup
    inflows = {}
    for name, inflow in setup.registrar.inflows.items():
        with errors_under("sources", name):
            inflows[name] = inflow.in_rows(paths)
    sizes = sizes_for(np.array([float(each.expected) for each in inflows.values()]))
    meter.announce(work := COST_OF_A_CARD * sizes.visits * paths.size)
    setup.registrar.limits.enforce("max_draws", work, "lower the rates, or shorten the horizon")
    registrar, most_steps = (
        setup.registrar._replace(inflows=inflows),
        setup.most_steps + 20 * paths.size * sizes.visits,
    )
    return setup._replace(registrar=registrar, sizes=sizes, most_steps=most_steps)


def _draw(setup: Setup, layout: Layout, places: dict[str, int], source: Source) -> Block:
    if layout.series:
        visits = setup.sizes.visits
        if setup.plan.has_forks or any(
            s.capacity or s.patience for s in setup.plan.stations.values()
        ):
            visits = sum(inflow.expected for inflow in setup.registrar.inflows.values())
        setup.registrar.limits.enforce("max_points", visits, _OUTCOMES_ALONE, "horizon")
    outcomes, step = np.empty((len(places), source.size)), max(1, setup.sizes.paths_at_once)
    series: dict[str, list[Floats]] = {
        n: [np.empty((0, *d.shape))] for n, d in layout.series.items()
    }
    counts = np.zeros(source.size, np.int64)
    for first in range(0, source.size, step):
        paths = np.arange(first, min(first + step, source.size))
        space = Workspace(setup, source if step >= source.size else source.take(paths))
        if setup.plan.is_lone_server:
            simulate_lone_server(space)
        else:
            Simulation(space).run()
        outcomes[:, first : first + step] = space.outcomes
        counts[paths] = np.diff(space.offsets)
        for name, pieces in series.items():
            pieces += space.series(name)
    joined = {name: np.concatenate(pieces) for name, pieces in series.items()}
    return Block(offsets_of(counts), joined, {n: outcomes[places[n]] for n in layout.outcomes})


def sampler_of(
    analysis: Analysis,
    layout: Layout,
    warmup: float,
    drains: bool,
    spreads_evenly: bool,
    preparation: Preparation,
) -> BlockSampler:
    plan, graph = analysis.plan, analysis.graph
    keys, groups = (None, len(plan.sources)) if spreads_evenly else (keys_of(plan.sources), 1)
    tables, sizes_for = tables_of(plan), analysis.sizes(groups * plan.size, drains)
    sizes = sizes_for(analysis.counts)
    rules = _rules(analysis, tables, warmup, drains)
    rules["groups_each"] = groups
    names = [f"{station}.{name}" for station in plan.stations for name in STATION_OUTCOMES]
    names += [name for name in layout.outcomes if "." not in name]
    places = {name: place for place, name in enumerate(names)}
    rotas = (station.shifts for station in plan.stations.values())
    shifts = sum(r.counts.size * (plan.horizon / r.period + 2 if r.period else 1) for r in rotas)
    each_visit = COST_OF_A_CARD + float(np.mean([station.cost for station in analysis.stations]))
    cost = sum(inflow.cost for inflow in analysis.inflows.values()) + sizes.visits * each_visit
    cost += _COST_OF_A_STATION * plan.size + _COST_OF_A_SHIFT * shifts
    most_steps = 20 * (sizes.visits + shifts) + preparation.limits.max_points

    def narrowed(wanted: Container[str]) -> BlockSampler:
        own = layout.only(wanted)
        logged = [name for name in own.series if name == "source" or name in graph.samplers]
        attributes = graph.needed_for({*analysis.used_names, *logged})
        registrar = Registrar(
            analysis.inflows, graph, attributes, tables.has_random_routes, preparation.limits, keys
        )
        parts = plan, tables, rules, analysis.stations, registrar, sizes, most_steps
        setup = Setup(*parts, logged if own.series else None)
        each = len(own.series) * sizes.visits + analysis.counts.sum() * graph.cost(attributes)
        return BlockSampler(
            lambda source: _draw(_in_rows(setup, sizes_for, source), own, places, source),
            cost + float(each),
            own,
            fixed_points=None,
            expected_points=sizes.visits if own.series else 0.0,
            cost_remedy="lower the count, or shorten the horizon",
            narrowed=narrowed,
        )

    return narrowed(layout.domains)
