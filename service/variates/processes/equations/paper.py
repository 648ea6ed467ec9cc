"""Making a model decide as it would on paper, where three steps of 0.1 reach 0.3.

A step's denominator is a whole number d such that the step is always a multiple of 1 / d on paper,
or 0 if none is known. Such a step is rounded to its multiple wherever it leads to a decision or to
a state that has a denominator too. Everything else is left as floats give it.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.distributions import Distribution
from variates.expressions.operations import OPERATIONS
from variates.expressions.parser import Step
from variates.numerics import units
from variates.processes.equations.tape import Tape

_LARGEST = 10**15
_MOST_ROUNDS = 64
_COST_OF_A_STEP = 500
_ADDING = ("+", "-", "%")
_PICKING = ("negate", "abs", "min", "max", "clip", "if exact")


def denominator_of(numbers: Floats) -> int:
    if units.add_exactly(numbers) and not np.any(numbers % 1):
        return 1
    unit = units.common_unit(numbers)
    rational = unit[0].is_integer() and units.are_multiples(numbers, unit)
    return int(unit[1]) if rational and unit[1] <= _LARGEST else 0


@lru_cache(maxsize=1024)
def _denominator_of_number(number: float) -> int:
    return denominator_of(np.array([number])) if math.isfinite(number) else 1


def denominator_of_law(law: Distribution) -> int:
    if law.domain.kind != "real":
        return 1
    tabulated = law.nature == "discrete" and not law.varies
    return denominator_of(law.atom_terms().numbers) if tabulated else 0


def is_inexact(denominator: int) -> bool:
    """Whether floats miss some of its multiples."""
    return bool(denominator & (denominator - 1))


class Denominators:
    """Those of a tape's steps, given those of its inputs by their names.

    `states` has, for each input that is fed back, the places of its first and its next value.
    """

    def __init__(
        self, tape: Tape, given: Mapping[str, int], states: Mapping[str, tuple[int, int]]
    ) -> None:
        self._tape, self._states = tape, states
        self._inputs = {**given, **dict.fromkeys(states, 1)}
        self._numbers = {
            place: _denominator_of_number(float(step.value))
            for place, step in enumerate(tape.steps)
            if step.operation == "number"
        }
        self.places: list[int] = []
        for rounds in range(_MOST_ROUNDS + len(states) + 1):
            self._visit_steps()
            if not self._feed_back(give_up=rounds >= _MOST_ROUNDS):
                break

    def of_state(self, name: str) -> int:
        return self._inputs[name]

    def _visit_steps(self) -> None:
        meter.charge(_COST_OF_A_STEP * len(self._tape.steps))
        self.places = []
        for place, step in enumerate(self._tape.steps):
            found = self._numbers[place] if place in self._numbers else self._of_step(step)
            self.places.append(found if found <= _LARGEST else 0)

    def _feed_back(self, give_up: bool) -> bool:
        """Widen each state's to cover its values, and say whether any changed."""
        found = {
            name: math.lcm(self._inputs[name], *(self.places[place] for place in places))
            for name, places in self._states.items()
        }
        changed = any(self._inputs[name] != each for name, each in found.items())
        self._inputs |= dict.fromkeys(found, 0) if changed and give_up else found
        return changed

    def _of_step(self, step: Step) -> int:
        operation, given = step.operation, [self.places[each] for each in step.operands]
        if operation == "name":
            return self._inputs.get(self._tape.inputs[step.value].name, 0)
        if OPERATIONS[operation].whole == "always":
            return 1
        if operation in (*_ADDING, *_PICKING, "where"):
            return math.lcm(*given[operation == "where" :])
        if operation == "*":
            return math.prod(given)
        last = self._tape.steps[step.operands[-1]]
        if last.operation != "number" or not (given[-1] and math.isfinite(last.value)):
            return 0
        if operation == "/":
            return given[0] * abs(Fraction(round(last.value * given[-1]), given[-1]).numerator)
        if operation == "round to digits" and last.value.is_integer():
            return int(10 ** min(max(int(last.value), 0), 16))
        return 0

    def _to_round(self) -> set[int]:
        steps = self._tape.steps
        wanted = {following for name, (_, following) in self._states.items() if self._inputs[name]}
        for step in (step for step in steps if step.operands):
            rules = OPERATIONS[step.operation]
            if rules.jumps or rules.nulls == "are false":
                wanted.update(step.operands)
            elif step.operation == "where":
                wanted.add(step.operands[0])
        for place in range(len(steps) - 1, -1, -1):
            if place in wanted and self.places[place]:
                wanted.update(steps[place].operands)
        return {place for place in wanted if is_inexact(self.places[place])}

    def rounded(self, outputs: Sequence[int]) -> list[int]:
        """The places of the same outputs, computed anew with the rounding. Call it once."""
        tape, to_round, moved = self._tape, self._to_round(), dict[int, int]()
        for place in tape.leading_to(outputs):
            step = tape.steps[place]
            operands = [moved[each] for each in step.operands]
            new = tape.emit(step.operation, *operands, value=step.value)
            if step.operation == "%" and is_inexact(self.places[place]):
                (a, b), d = operands, tape.number(self.places[place])
                new = tape.formula("round(a * d) % round(b * d) / d", a=a, b=b, d=d)
            elif place in to_round and not self._is_rounded_already(step):
                new = tape.formula("round(x * d) / d", x=new, d=tape.number(self.places[place]))
            moved[place] = new
        return [moved[place] for place in outputs]

    def _is_rounded_already(self, step: Step) -> bool:
        is_state = step.operation == "name" and step.value in self._states
        return is_state or step.operation in (*_PICKING, "where", "round to digits")
