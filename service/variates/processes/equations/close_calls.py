"""Finding, on trial paths, the decisions of a recurrence that rounding makes.

A state such as `x * 1.1` gains a digit at each step, so it has no unit to be kept to, and in
floats 100 * 1.1 is above 110.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from variates.core.arrays import Cube
from variates.core.domain import INTEGER
from variates.core.errors import Fault, Path, SpecError
from variates.distributions.records.close_calls import CloseCalls, drawn_value, warnings_of
from variates.distributions.records.entries import Computed, Entry
from variates.distributions.records.graph import Graph
from variates.distributions.sampling.trial_runs import trial_source
from variates.expressions import rounding
from variates.expressions.values import Value
from variates.processes.equations.base import Columns
from variates.streams.rows import Rows
from variates.streams.source import Source

TRIAL_PATHS, TRIAL_STEPS = 64, 24  # a tie needs few digits, so it comes early


def _is_discrete(spec: Any, state: str) -> bool:
    """Whether no continuous law reaches it."""
    tables: tuple[Mapping[str, Entry], ...] = (
        spec.constants, spec.initial, spec.variables, spec.next
    )  # fmt: skip
    names = [state]
    for name in names:
        for entry in (table[name] for table in tables if name in table):
            if not isinstance(entry, Computed) and entry.nature == "continuous":
                return False
            names += entry.free_names().difference(names)
    return True


def deciding(spec: Any, unitless: list[str]) -> dict[Path, Computed]:
    """The expressions with a decision, if one of these states can tie."""
    entries: dict[Path, Any] = {("stop",): spec.stop}
    for field in ("variables", "next"):
        entries |= {(field, name): entry for name, entry in getattr(spec, field).items()}
    found = {
        path: entry
        for path, entry in entries.items()
        if isinstance(entry, Computed)
        and any(step.operation in rounding.DECISIONS for step in entry.expression.steps)
    }
    return found if found and any(_is_discrete(spec, name) for name in unitless) else {}


def close_calls(
    spec: Any,
    graph: Graph,
    expressions: Mapping[Path, Computed],
    run: Callable[[Source], tuple[Cube, Columns, Any]],
) -> Iterator[Fault]:
    """`run` gives short paths. A fault in a trial path is not one of the user's."""
    with suppress(SpecError):
        x, start, _ = run(trial_source(0, TRIAL_PATHS))
        points = x.shape[2]
        t = np.tile(np.arange(points), TRIAL_PATHS)
        outer = {"t": drawn_value(t.astype(np.float64), INTEGER)}
        for name in ("index", *spec.constants):
            outer[name] = drawn_value(start[name].repeat(points, axis=0), spec.scope[name])
        for name, states in zip(spec.initial, x, strict=False):
            sizes = np.maximum.accumulate(np.abs(states), axis=1).ravel()
            is_real = spec.scope[name].kind == "real"
            error = rounding.of_sums(sizes, t) if is_real else rounding.EXACT
            outer[name] = Value(states.ravel(), error=error)
        rows = Rows({name: each.data for name, each in outer.items()}, t.size, timed=True)
        drawn = graph.draw(trial_source(0, t.size)._replace(rows=rows), graph.order)
        values = CloseCalls(spec.variables).values(drawn.columns, outer)
        for path, entry in expressions.items():
            found = warnings_of(entry.expression.steps, entry.expression.shapes, values)
            yield from (Fault(path, each) for each in found)
