"""Changes to the states at stated times.

Entry `name` of intervention i draws under the role interventions/i/name, and its time j has
position j.
"""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field, TypeAdapter

from variates.core.arrays import Floats, Matrix
from variates.core.domain import REAL, Domain
from variates.core.errors import Path, SpecError, errors_under
from variates.distributions import Distribution
from variates.distributions.records.entries import (
    MOST_ENTRIES,
    Entry,
    check_name,
    entries_by,
    resolved_entry,
)
from variates.distributions.sampler import Sampler
from variates.numerics.overflow import check_range
from variates.numerics.units import ROUNDING
from variates.processes.equations.base import Columns, Equations, plain_number, require_number
from variates.reading.hints import unknown_name
from variates.specs.constraints import Bounds
from variates.specs.family import OneOf
from variates.specs.fields import Items, NonNegative, SomeItems
from variates.specs.model import Model
from variates.specs.preparation import Preparation
from variates.specs.spec import Spec
from variates.specs.varying import Context
from variates.streams.rows import Rows
from variates.streams.source import Source

_COST_FOR_A_BLOCK = 100_000
"""Of pausing a block of paths for one intervention."""
_MOST_TIMES = 100_000
_ONE_TIME: TypeAdapter[float] = TypeAdapter(NonNegative)
_TIMES: TypeAdapter[tuple[float, ...]] = TypeAdapter(SomeItems[NonNegative])


def _read_times(value: Any) -> float | tuple[float, ...]:
    return (
        _TIMES if np.ndim(value) or isinstance(value, list | tuple) else _ONE_TIME
    ).validate_python(value)


class Intervention(Model):
    """New values for some states, at a time or at each of several."""

    at: Annotated[
        float | tuple[float, ...], OneOf(_read_times, NonNegative, SomeItems[NonNegative])
    ]
    """A time or a list of times, on the grid or off it. A point there shows the new states."""
    set: Annotated[dict[str, Entry], entries_by(check_name, '{"x": "x + 50"}')]
    """For some states, an expression or a law in the old states, the constants and `t`."""

    @property
    def times(self) -> tuple[float, ...]:
        return self.at if isinstance(self.at, tuple) else (self.at,)


class Intervened(Equations):
    """Equations in continuous time, which may be interrupted."""

    interventions: Annotated[Items[Intervention], Field(max_length=MOST_ENTRIES)] | None = None
    """Changes at stated times, as in [{"at": 25, "set": {"X": "X + 50"}}]. Those at one time apply
    in this order."""

    def parts(self) -> Iterator[tuple[Path, Spec]]:
        yield from super().parts()
        for index, each in enumerate(self.interventions or ()):
            laws = ((n, law) for n, law in each.set.items() if isinstance(law, Distribution))
            yield from ((("interventions", index, "set", name), law) for name, law in laws)

    def resolved_interventions(
        self, scope: Mapping[str, Domain], context: Context
    ) -> tuple[Intervention, ...] | None:
        context = context._replace(scope={**scope, **self.state_domains, "t": REAL}, entries={})
        resolved = []
        for index, each in enumerate(self.interventions or ()):
            entries = {}
            for name, entry in each.set.items():
                with errors_under("interventions", index, "set", name):
                    if name not in self.initial:
                        detail = unknown_name("state", name, self.initial)
                        raise SpecError(f"{detail}; each state needs a value in initial")
                    entries[name] = resolved_entry(entry, context)
                    require_number(entries[name])
            resolved.append(Intervention.model_construct(at=each.at, set=entries))
        return None if self.interventions is None else tuple(resolved)


class Moment(NamedTuple):
    time: float
    steps: list[tuple[int, int]]
    """In order, each intervention that applies, and which of its times this is."""


def onto(times: Floats, grid: Floats) -> Floats:
    """With each time that is one of the grid's on paper moved onto it."""
    after = np.searchsorted(grid, times).clip(0, grid.size - 1)
    for near in grid[after], grid[np.maximum(after - 1, 0)]:
        times = np.where(np.abs(near - times) <= ROUNDING * times, near, times)
    return times


class Interventions:
    """Those of a resolved spec that fall within its grid. `allowed` bounds the new states."""

    def __init__(
        self, spec: Intervened, preparation: Preparation, allowed: Bounds | None = None
    ) -> None:
        self._spec, self._listed, self._allowed = spec, spec.interventions or (), allowed
        if sum(len(each.times) for each in self._listed) > _MOST_TIMES:
            raise SpecError(f"has over {_MOST_TIMES:,} times; use fewer", "interventions")
        self._samplers: list[dict[str, Sampler]] = []
        for index, each in enumerate(self._listed):
            self._samplers.append({})
            for name, entry in each.set.items():
                with errors_under("interventions", index, "set", name):
                    self._samplers[index][name] = preparation.sampler_of(entry)
                    if (number := plain_number(entry)) is not None and allowed:
                        allowed.read(number)
        steps = sorted(
            (time, index, place)
            for index, each in enumerate(self._listed)
            for place, time in enumerate(onto(np.array(each.times), spec.grid).tolist())
            if time <= spec.grid[-1]
        )
        by_time = groupby(steps, key=lambda step: step[0])
        self.moments = [Moment(time, [step[1:] for step in group]) for time, group in by_time]
        costs = [sum(sampler.cost + 1 for sampler in each.values()) for each in self._samplers]
        self.cost = sum(costs[index] + 10 * len(spec.initial) for _, index, _ in steps)
        self.block_cost = (lambda _paths: _COST_FOR_A_BLOCK * len(steps)) if steps else None
        for index in sorted(set(range(len(self._listed))) - {index for _, index, _ in steps}):
            detail = f"is after the last time, {spec.grid[-1]:.10g}, so it has no effect"
            preparation.warn(detail, "interventions", index, "at")

    def _check(self, values: Floats, rows: Rows) -> None:
        if self._allowed and not self._allowed.allow(values):
            path = int(self._allowed.hold_for(values).argmin())
            detail = f"is {values[path]:.16g} for {rows.place(path)}, and a count must be"
            raise SpecError(
                f"{detail} a whole number from 0 to 2^52; use round(...) or max(0, ...)"
            )

    def apply(self, moment: Moment, source: Source, start: Columns, states: Matrix) -> Matrix:
        """From and to an array of states by paths."""
        new = dict(zip(self._spec.initial, np.ascontiguousarray(states), strict=True))
        for index, place in moment.steps:
            columns = {**start, **new, "t": np.full(source.size, moment.time)}
            rows = Rows(columns, source.size, timed=True)
            at = source._replace(rows=None).positions(place, 1)._replace(rows=rows)
            for name, sampler in self._samplers[index].items():
                with self._spec.errors_at("interventions", index, "set", name):
                    new[name] = sampler.draw(at.role("interventions", index, name))
                    check_range(new[name], sampler.domain, "a draw")
                    self._check(new[name], rows)
        return np.array(list(new.values()))
