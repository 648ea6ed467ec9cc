"""What measures need to know of the fields that they are measures of."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.core.domain import INTEGER, Nesting
from variates.core.memo import memoized
from variates.distributions import Constant, Record
from variates.distributions.base import Distribution
from variates.distributions.records.close_calls import CloseCalls, warnings_of
from variates.distributions.records.graph import nature_of, rows_of
from variates.distributions.records.paths import PathVariable
from variates.distributions.theory.quadrature import moments_cost
from variates.drawing.jobs import Job
from variates.expressions import rounding
from variates.expressions.applying import summarise
from variates.expressions.checker import Checked
from variates.expressions.operations import has_jumps
from variates.expressions.paths.frames import Inputs, Points
from variates.expressions.scope import Scope, field_of
from variates.expressions.values import Value
from variates.processes import Process
from variates.processes.chains.states import FiniteChain
from variates.streams.source import Source

_ERROR_OF_A_DRAW = 2.0**-45  # enough for a sum of a few thousand equal terms
_ITEMS_TO_COMPARE = 16


def _has_theory(law: Distribution) -> bool:
    return not (law.varies or isinstance(law, Record) or law.domain.nesting)


def _size_of(law: Distribution) -> float:
    """Roughly that of the terms that may have cancelled in a draw near 0."""
    if ends := [abs(end) for end in law.support() if np.isfinite(end)]:
        return max(ends)
    meter.charge(moments_cost(law))
    return float(np.nan_to_num(np.sqrt(np.max(law.moments().variance)), posinf=0.0))


def _entry_jumps(entry: Any) -> bool:
    """Whether a law or an expression may jump, as its uniforms and variables move smoothly."""
    if not isinstance(entry, Distribution):
        return has_jumps(entry.expression.steps)
    laws = [law for _, law in entry.walk() if isinstance(law, Distribution)]
    return any(
        (law.has_gaps if _has_theory(law) else law.nature != "continuous")
        or any(map(_entry_jumps, law.expressions.values()))
        for law in laws
        if not isinstance(law, Constant | PathVariable)
    )


class Subject:
    """A plain distribution, whose one field is `x`, a record or a process."""

    def __init__(self, job: Job) -> None:
        spec, sampler, (series, outcomes) = job.spec, job.sampler, job.sampler.layout
        self.process = spec if isinstance(spec, Process) else None
        self._job, self._whole_sampler = job, sampler
        self._variables = spec.variables if isinstance(spec, Record) else {}
        self.is_one_value = not (self.process or isinstance(spec, Record))
        if self.is_one_value and isinstance(spec, Distribution):
            outcomes, self._variables = {"x": outcomes["value"]}, {"x": spec}
        laws = (part for _, part in spec.parts()) if self.process else self._variables.values()
        self._laws = [law for law in laws if isinstance(law, Distribution) and _has_theory(law)]
        points = sampler.fixed_points, sampler.expected_points
        own_path = Nesting("path", series, outcomes, *points, spec) if self.process else None
        is_record = isinstance(spec, Record)
        self.scope = Scope({**outcomes, "index": INTEGER} if is_record else outcomes, own_path)

    def points(self, narrowed: Job) -> float:
        """Those that an item holds in its longest series, or in all that is nested in it."""
        nested = (each.size for each in narrowed.sampler.layout.outcomes.values() if each.nesting)
        return self._whole_sampler.expected_points if self.process else max(1.0, sum(nested))

    def _process_of(self, name: str) -> Process | None:
        """The one that this is a field of."""
        path = self.scope.path(variable := self.scope.variable_of(name) * (not self.process))
        return path.process if path and variable != name else None

    def _field(self, name: str) -> str:
        return name if self.process else name.partition(".")[2]

    def is_real(self, name: str) -> bool:
        return next(self.scope.domain(name).leaves()).kind == "real"

    def is_random(self, name: str) -> bool:
        if process := self._process_of(name):
            return process.is_random(self._field(name))
        law = self._variables.get(name)
        if not (isinstance(law, Distribution) and _has_theory(law)):
            return True
        low, high = law.support()
        return bool(low < high)

    def starts_alike(self, names: Iterable[str]) -> bool:
        """Whether these fields are the same in all items, at the first time of their grid."""
        if self.process:
            return self._has_fixed_start
        block, scope = self._job.draw(self._job.first, _ITEMS_TO_COMPARE), self.scope
        shapes = {name: scope.shape(name) for name in names}
        series = (block.field(name) for name, shape in shapes.items() if shape and shape.series)
        firsts = (each.series["value"][each.offsets[:-1]] for each in series)
        others = (name for name, shape in shapes.items() if not (shape and shape.series))
        return all((each == each[0]).all() for each in firsts) and not any(
            map(self.is_random, others)
        )

    @memoized
    def _has_fixed_start(self) -> bool:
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
        alike = all(np.array_equal(*each[block.offsets[:2]]) for each in block.series.values())
        return alike and block.shared["t"][0] == 0

    def _has_atoms(self, name: str) -> bool:
        if process := self._process_of(name):
            return process.has_atoms(self._field(name))
        entry = self._variables.get(self.scope.variable_of(name))
        return entry is None or nature_of(entry, self._variables) != "continuous"

    def is_smooth(self, name: str) -> bool:
        """Whether a field is continuous, with no rare part that a sample could miss altogether."""
        real = self.is_real(name) and not self._has_atoms(name)
        drawn = (law for law in self._laws if not isinstance(law, Constant))
        return real and not any(law.has_gaps for law in drawn)

    def jumps(self, name: str) -> bool:
        """Whether a field may be a discontinuous function of the uniforms."""
        if self._process_of(name) and (self.process or not self.is_smooth(name)):
            return not self.is_smooth(name)
        names = {self.scope.variable_of(name)} & self._variables.keys()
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

    def cancellations(self, checked: Checked) -> list[str]:
        """Warnings of ties between continuous values, which `error_of` takes to have none."""
        possible = not self.process and self._close_calls.are_possible(checked.steps)
        values = self._trial_values if possible else None
        return list(warnings_of(checked.steps, checked.shapes, values)) if values else []

    @memoized
    def _size(self) -> float:
        atomic = (law for law in self._laws if law.nature != "continuous" and not law.domain.labels)
        return max(map(_size_of, atomic), default=0.0)

    def kind_of_error(self, name: str) -> float | None:
        """What `rounding.watch` asks of a name."""
        if not self.is_real(name):
            return rounding.EXACT
        return rounding.SOME if self._has_atoms(name) else None

    def error_of(self, inputs: Inputs, name: str, value: Value | None, every: Points | None) -> Any:
        """A bound on each item's rounding error in a field. A series comes with no `value`."""
        if (kind := self.kind_of_error(name)) != rounding.SOME:
            return kind
        if every and (times := every.block.shared.get(field_of(name))) is not None:
            return 2 * rounding.EPSILON * np.abs(times).max()
        if every:
            value = summarise("max", every.offsets, Value(np.abs(every.series(name))))
        elif self._process_of(name):
            every = inputs.points("" if self.process else self.scope.variable_of(name))
        assert value
        sizes = np.abs(value.data) + (0.0 if field_of(name) == "t" else self._size)
        return rounding.of_sums(sizes, every.lengths) if every else _ERROR_OF_A_DRAW * sizes
