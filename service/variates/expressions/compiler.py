"""The compiler: which of an expression's steps need an array, and which are fused into passes.

Nothing is compiled to machine code here. A pass is a program for the one interpreter.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from variates.expressions.entries import Operation, Transform
from variates.expressions.fusion import Fused
from variates.expressions.operations import function_of, is_pointwise
from variates.expressions.paths import integrals, searches
from variates.expressions.paths.over_time import AT_ONE_POINT, looks_between
from variates.expressions.rounding import Watch
from variates.expressions.scope import Scope, field_of
from variates.expressions.shapes import Shape
from variates.expressions.steps import Step, leading_to
from variates.expressions.values import Value

_WRITTEN_IN = ("number", "null")
_COST_OF_A_STEP = 3.0
_NOTHING = Watch()


class Pass(NamedTuple):
    """A run of pointwise steps, which gives the last one's value from those at some places."""

    fused: Fused
    inputs: list[int]


class Effort(NamedTuple):
    cost: float
    """The work for one item, in uniforms that would take as long."""
    numbers: float
    """The most that are held for it at once."""


class CompiledExpression:
    """Checked steps, ready for an `Evaluation`. Those that `watch` or `kept` name get an array."""

    def __init__(
        self,
        steps: Sequence[Step],
        shapes: Sequence[Shape],
        scope: Scope,
        watch: Watch = _NOTHING,
        kept: Collection[int] = (),
    ) -> None:
        self.steps, self.shapes, self.scope, self.watch = steps, shapes, scope, watch
        self.last = len(steps) - 1
        apart = {*kept, *watch.decisions, *watch.tracked, *watch.settled}
        members, self._held = self._partition(apart)
        self.coded = {
            place
            for place, (step, shape) in enumerate(zip(steps, shapes, strict=True))
            if step.operation == "name" and shape.nullable and not (shape.series or shape.is_vector)
        } - self._held
        """Columns that only passes read, which find the nulls for themselves."""
        self.passes = {place: self._pass(inside) for place, inside in members.items()}
        self._held.update(*(each.inputs for each in self.passes.values()), members)
        self.order = [p for p in sorted(self._held) if not shapes[p].series or self.is_scan(p)]
        """The places to compute for each block. Other series are computed where they are used."""
        self.constant = self._find_constants()
        """Those that follow from written vectors alone, and so are computed once."""
        self.constants: dict[int, Value] | None = None
        self._cones: dict[int, list[int]] = {}

    def _partition(self, apart: set[int]) -> tuple[dict[int, list[int]], set[int]]:
        """The steps of each pass by the place of its last, and those that others need whole.

        A step joins a pass if all its users are in that one, and have its layout.
        """
        users, members = defaultdict[int, set[int]](set), defaultdict[int, list[int]](list)
        held = {self.last, *apart}
        for place in range(self.last, -1, -1):
            step, shape = self.steps[place], self.shapes[place]
            if not (users[place] or place in held):
                continue
            if not is_pointwise(step):
                held.update(step.operands, [place] if step.operands else [])
                continue
            head, *others = users[place] or [place]
            if others or place in held or self.shapes[head].layout != shape.layout:
                head = place
            members[head].append(place)
            for operand in step.operands:
                users[operand].add(head)
                if shape.series and not self.shapes[operand].series:
                    held.add(operand)  # a search follows the series a step at a time
        return dict(members), held

    def _pass(self, inside: list[int]) -> Pass:
        steps, inputs, moved = list[Step](), list[int](), dict[int, int]()
        for place in sorted(inside):
            for operand in self.steps[place].operands:
                if operand not in moved:
                    moved[operand], given = len(steps), self.steps[operand]
                    if given.operation not in _WRITTEN_IN:
                        given = Step("name", (), len(inputs), 0)
                        inputs.append(operand)
                    steps.append(given)
            step, moved[place] = self.steps[place], len(steps)
            steps.append(step._replace(operands=tuple(moved[each] for each in step.operands)))
        coded = {number for number, place in enumerate(inputs) if place in self.coded}
        return Pass(Fused(steps, coded), inputs)

    def _find_constants(self) -> set[int]:
        written, with_vectors = set[int](), set[int]()
        for place, step in enumerate(self.steps):
            if step.operation != "name" and written.issuperset(step.operands):
                written.add(place)
                if self.shapes[place].is_vector or not with_vectors.isdisjoint(step.operands):
                    with_vectors.add(place)
        return with_vectors & self._held

    def is_scan(self, place: int) -> bool:
        """Whether a step makes a series from the whole of another."""
        rules = function_of(self.steps[place])
        return isinstance(rules, Transform) and rules.keeps_time and self.shapes[place].series

    def is_over_time(self, place: int) -> bool:
        step, shapes = self.steps[place], self.shapes
        ends_a_series = step.operands and shapes[step.operands[0]].series
        return bool(ends_a_series and not shapes[place].series) or self.is_scan(place)

    def cone(self, place: int) -> list[int]:
        """The steps of a series that lead to this one at the same point, in order."""
        if place not in self._cones:
            shapes = self.shapes
            found = leading_to(
                self.steps, [place], lambda p: shapes[p].series and not self.is_scan(p)
            )
            self._cones[place] = [each for each in found if shapes[each].series]
        return self._cones[place]

    def arrays_in(self, place: int) -> list[int]:
        return [each for each in self.cone(place) if each in self._held]

    def series_in(self, place: int) -> set[str]:
        """The names of those that a series comes from, through any scan."""
        found = leading_to(self.steps, [place], lambda each: self.shapes[each].series)
        steps = (self.steps[each] for each in found if self.shapes[each].series)
        return {step.value for step in steps if step.operation == "name"}

    def _along(self, operation: str, series: int) -> Effort:
        cone, shape = self.cone(series), self.shapes[series]
        numbers = sum(self.shapes[place].size for place in cone)
        reached = 1.0 if operation in AT_ONE_POINT else shape.expected
        repeats = integrals.EVALUATIONS if operation == "integral" and len(cone) > 1 else 1
        fields = set(map(field_of, self.series_in(series)))
        is_search = looks_between(operation, fields, self.scope.rules(shape.path))
        copies = searches.EVALUATIONS if is_search else 1
        work = _COST_OF_A_STEP * numbers * reached * repeats * copies / 2
        return Effort(work, (numbers + 2) * reached * copies)

    def effort(self) -> Effort:
        cost = along = held = 0.0
        for place in leading_to(self.steps, [self.last], lambda each: each not in self.constant):
            step, shape = self.steps[place], self.shapes[place]
            rules, sizes = function_of(step), [shape.size]
            if self.is_over_time(place):
                effort = self._along(step.operation, step.operands[0])
                cost, along = cost + effort.cost + _COST_OF_A_STEP, max(along, effort.numbers)
            elif step.operands and not shape.series and place not in self.constant:
                if not isinstance(rules, Operation) and step.operation not in ("index", "gather"):
                    sizes += [self.shapes[p].size for p in step.operands if p not in self.constant]
                cost += (rules.cost if rules else _COST_OF_A_STEP) * max(sizes)
            held += shape.size * (
                shape.expected if self.is_scan(place) else place not in self.constant
            )
        if self.shapes[-1].series:
            effort = self._along("its points", self.last)
            cost, along = cost + 2 * effort.cost, max(along, effort.numbers)
        return Effort(cost, along + held)
