"""What measures need to know of the fields that they are measures of."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.core.domain import INTEGER
from variates.core.memo import memoized
from variates.distributions import Constant, Record
from variates.distributions.base import Distribution
from variates.distributions.records.close_calls import CloseCalls, warnings_of
from variates.distributions.records.graph import nature_of, rows_of
from variates.distributions.theory.quadrature import moments_cost
from variates.drawing.jobs import Job
from variates.expressions import rounding
from variates.expressions.operations import OPERATIONS
from variates.expressions.parser import Step
from variates.expressions.reductions import summarise
from variates.expressions.shapes import Shape
from variates.expressions.values import Value
from variates.processes import Process
from variates.processes.base import FixedTimes
from variates.processes.chains.states import FiniteChain
from variates.streams.source import Source
from variates.studies.measures.frames import Points

_ERROR_OF_A_DRAW = 2.0**-45  # enough for a sum of a few thousand equal terms


def _has_theory(law: Distribution) -> bool:
    return not (law.varies or isinstance(law, Record))


def _size_of(law: Distribution) -> float:
    """Roughly that of the terms that may have cancelled in a draw near 0."""
    if ends := [abs(end) for end in law.support() if np.isfinite(end)]:
        return max(ends)
    meter.charge(moments_cost(law))
    return float(np.nan_to_num(np.sqrt(np.max(law.moments().variance)), posinf=0.0))


def has_jumps(steps: Iterable[Step]) -> bool:
    rules = (OPERATIONS.get(step.operation) for step in steps)
    return any(rule and rule.jumps for rule in rules)


def _entry_jumps(entry: Any) -> bool:
    """Whether a law or an expression may jump, as its uniforms and variables move smoothly."""
    if not isinstance(entry, Distribution):
        return has_jumps(entry.expression.steps)
    laws = [law for _, law in entry.walk() if isinstance(law, Distribution)]
    return any(
        (law.has_gaps if _has_theory(law) else law.nature != "continuous")
        or any(map(_entry_jumps, law.expressions.values()))
        for law in laws
        if not isinstance(law, Constant)
    )


class Subject:
    """A plain distribution, whose one field is `x`, a record or a process."""

    def __init__(self, job: Job) -> None:
        spec, (series, outcomes) = job.spec, job.sampler.layout
        self.process = spec if isinstance(spec, Process) else None
        self.points = job.sampler.expected_points if self.process else 1.0
        self._job, self._whole_sampler = job, job.sampler
        self.grid = spec.grid if isinstance(spec, FixedTimes) else None
        """The times that all paths share, if they do."""
        self._variables = spec.variables if isinstance(spec, Record) else {}
        if job.plain and isinstance(spec, Distribution):
            outcomes, self._variables = {"x": job.plain.domain}, {"x": spec}
        laws = (part for _, part in spec.parts()) if self.process else self._variables.values()
        self._laws = [law for law in laws if isinstance(law, Distribution) and _has_theory(law)]
        self._domains = {**series, **outcomes}
        if isinstance(spec, Record):
            self._domains["index"] = INTEGER
        self.shapes = {name: Shape.of(d, name in series) for name, d in self._domains.items()}

    def is_random(self, name: str) -> bool:
        if self.process:
            return self.process.is_random(name)
        law = self._variables.get(name)
        if not (isinstance(law, Distribution) and _has_theory(law)):
            return True
        low, high = law.support()
        return bool(low < high)

    @memoized
    def has_fixed_start(self) -> bool:
        """Whether all paths on the grid start alike. Only in a chain can two do so by chance."""
        process = self.process
        if isinstance(process, FiniteChain):
            start = process.initial
            return (
                np.count_nonzero(start) == 1
                if isinstance(start, tuple)
                else start in process.states
            )
        block = self._job.draw(self._job.first, 2)
        return all(np.array_equal(*each[block.offsets[:2]]) for each in block.series.values()) and (
            self.grid is not None and self.grid[0] == 0
        )

    def _has_atoms(self, name: str) -> bool:
        if self.process:
            return self.process.has_atoms(name)
        return name == "index" or nature_of(self._variables[name], self._variables) != "continuous"

    def is_smooth(self, name: str) -> bool:
        """Whether a field is continuous, with no rare part that a sample could miss altogether."""
        real = self._domains[name].kind == "real" and not self._has_atoms(name)
        drawn = (law for law in self._laws if not isinstance(law, Constant))
        return real and not any(law.has_gaps for law in drawn)

    def jumps(self, name: str) -> bool:
        """Whether a field may be a discontinuous function of the uniforms."""
        if self.process:
            return not self.is_smooth(name)
        names = {name} & self._variables.keys()
        for each in (used := list(names)):
            used += (fresh := self._variables[each].free_names() & self._variables.keys() - names)
            names |= fresh
        return any(_entry_jumps(self._variables[each]) for each in used)

    @memoized
    def defined_names(self) -> set[str]:
        return set(self._job.spec.defined_names())

    @memoized
    def _close_calls(self) -> CloseCalls:
        return CloseCalls(self._variables)

    @memoized
    def _trial_values(self) -> dict[str, Value] | None:
        sampler, plain = self._whole_sampler, self._job.plain

        def draw(source: Source) -> Mapping[str, Floats]:
            source = source._replace(rows=rows_of(source))
            return {"x": plain.draw(source)} if plain else sampler.draw(source).outcomes

        return self._close_calls.on_trial(draw, sampler.cost)

    def cancellations(self, steps: Sequence[Step]) -> list[str]:
        """Warnings of ties between continuous values, which `error_of` takes to have none."""
        possible = not self.process and self._close_calls.are_possible(steps)
        values = self._trial_values if possible else None
        return list(warnings_of(steps, values)) if values else []

    @memoized
    def _size(self) -> float:
        atomic = (law for law in self._laws if law.nature != "continuous" and not law.domain.labels)
        return max(map(_size_of, atomic), default=0.0)

    def error_of(self, name: str, values: Floats | None, every: Points | None) -> Any:
        """A bound on each item's rounding error in a field. A series is given without `values`."""
        if self._domains[name].kind != "real":
            return rounding.EXACT
        if not self._has_atoms(name):
            return None
        if every and name in every.block.shared:
            return 2 * rounding.EPSILON * np.abs(every.block.shared[name]).max()
        if values is None:
            assert every
            values = summarise("max", every.offsets, Value(np.abs(every.series(name)))).data
        sizes = np.abs(values) + (0.0 if name == "t" else self._size)
        return rounding.of_sums(sizes, every.lengths) if every else _ERROR_OF_A_DRAW * sizes
