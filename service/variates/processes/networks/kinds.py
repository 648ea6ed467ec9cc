"""The kinds of customer that theory reasons about: every one if they can be listed, or a sample."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.distributions import Distribution
from variates.distributions.records.entries import Computed, Entry
from variates.distributions.records.graph import Graph
from variates.distributions.sampling.trial_runs import trial_source
from variates.processes.networks.inflows import Inflow, Replay
from variates.specs.preparation import Preparation
from variates.streams.rows import Rows

_MOST_KINDS = 4096
_MOST_VALUES = 256
_SAMPLE = 1024


class Kinds(NamedTuple):
    columns: dict[str, Floats]
    shares: Floats
    """Each kind's share of its source's customers."""
    are_exact: bool

    @property
    def rows(self) -> Rows:
        return Rows(self.columns, self.shares.size, timed=True)

    def each_with(self, name: str, values: Floats) -> "Kinds":
        """Every kind, with every one of these values."""
        columns = {n: column.repeat(values.size, axis=0) for n, column in self.columns.items()}
        columns[name] = np.tile(values, self.shares.size)
        return Kinds(columns, self.shares.repeat(values.size), self.are_exact)


def _spread(inflows: Collection[Inflow], counts: list[int], horizon: float) -> Kinds:
    """So many customers of each source, evenly through its list or through time."""
    parts = []
    for source, (inflow, count) in enumerate(zip(inflows, counts, strict=True)):
        middles = (np.arange(count) + 0.5) / max(1, count)
        numbers, times = np.floor(middles * inflow.expected), middles * horizon
        if isinstance(inflow, Replay) and inflow.times.size:
            times = inflow.times[numbers.astype(np.int64)]
        parts.append([np.full(count, source), numbers, times, 0 * times, np.full(count, 1 / count)])
    *columns, shares = np.concatenate(parts, axis=1)
    return Kinds(dict(zip(("source", "number", "t", "index"), columns, strict=True)), shares, True)


def _values_of(law: Distribution, rows: Rows) -> Floats | None:
    if law.nature != "discrete" or law.domain.width or law.nullable or not law.has_ready_cdf:
        return None
    if law.domain.kind == "real":
        atoms = law.atom_terms().numbers
        return np.unique(atoms) if law.type in ("categorical", "constant") else None
    low, high = (law.in_rows(rows, True) if law.varies else law).support()
    return (
        np.arange(np.min(low), np.max(high) + 1.0)
        if np.max(high) - np.min(low) < _MOST_VALUES
        else None
    )


def _listed(kinds: Kinds, attributes: Mapping[str, Entry]) -> Kinds | None:
    for name, entry in attributes.items():
        if isinstance(entry, Computed):
            kinds.columns[name] = entry.expression.evaluate(kinds.rows)
            continue
        values = _values_of(entry, kinds.rows)
        if (
            values is None
            or not 0 < values.size * kinds.shares.size <= _MOST_KINDS
            or np.isnan(values).any()
        ):
            return None
        kinds = kinds.each_with(name, values)
        law = entry.in_rows(kinds.rows, True) if entry.varies else entry
        shares = kinds.shares * np.exp(law.log_jump(kinds.columns[name]))
        kinds = Kinds(
            {n: c[shares > 0] for n, c in kinds.columns.items()}, shares[shares > 0], True
        )
    return kinds


def kinds_of(
    names: Collection[str],
    attributes: Mapping[str, Entry],
    graph: Graph,
    inflows: Collection[Inflow],
    horizon: float,
    preparation: Preparation,
) -> Kinds:
    """With a column for each of these names and all that they use, but for a record's variables."""
    known = {"t", "number", "source", "index"}
    needed = [
        n for n in graph.needed_for(names) if graph.outer_names(graph.needed_for([n])) <= known
    ]
    used = graph.outer_names(needed) | set(names) - set(needed)
    counts = [1] * len(inflows)
    if used & {"t", "number"}:
        counts = [
            max(1, int(i.expected)) if isinstance(i, Replay) else _MOST_KINDS + 1 for i in inflows
        ]
    if sum(counts) <= _MOST_KINDS and used <= {"t", "number", "source"}:
        own = {name: attributes[name] for name in needed}
        if listed := _listed(_spread(inflows, counts, horizon), own):
            return listed
    kinds = _spread(inflows, [max(4, _SAMPLE // len(inflows))] * len(inflows), horizon)
    preparation.charge(kinds.shares.size * graph.cost(needed))
    drawn = graph.draw(trial_source(0, kinds.shares.size)._replace(rows=kinds.rows), needed)
    return Kinds(dict(drawn.columns), kinds.shares, False)
