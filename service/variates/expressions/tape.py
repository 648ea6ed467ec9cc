"""The builder: many expressions merged into one list of steps, which one program computes."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from variates.core.arrays import Floats
from variates.expressions.interpreter import fold_constants
from variates.expressions.parser import parse
from variates.expressions.steps import Step, leading_to

_parsed = cache(parse)


class Input(NamedTuple):
    """A row of numbers that a program is given: a column, or one component of it."""

    name: str
    component: int | None = None

    def of(self, columns: Mapping[str, Floats]) -> Floats:
        column = columns[self.name]
        return column if self.component is None else column[..., self.component]


class Tape:
    """Steps, each known by its place. A repeated one is kept once, and numbers are folded."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.inputs: dict[str, Input] = {}
        """By the names that a `Program` knows them by."""
        self._places: dict[tuple[Any, ...], int] = {}

    def emit(self, operation: str, *operands: int, value: Any = None) -> int:
        step = Step(operation, operands, value, 0)
        given = [self.steps[each] for each in operands]
        if given and all(each.operation == "number" for each in given):
            step = fold_constants([*given, step._replace(operands=tuple(range(len(given))))])[-1]
        key = step.operation, step.operands, repr(step.value)  # the text tells -0 from 0
        if key not in self._places:
            self._places[key] = len(self.steps)
            self.steps.append(step)
        return self._places[key]

    def number(self, value: float) -> int:
        return self.emit("number", value=float(value))

    def input(self, name: str, component: int | None = None) -> int:
        key = name if component is None else f"{name}[{component}]"
        self.inputs[key] = Input(name, component)
        return self.emit("name", value=key)

    def add(self, steps: Sequence[Step], known: Mapping[str, int]) -> int:
        """The place of an expression's value. A name that is not `known` is an input."""
        return self.add_all(steps, known)[-1]

    def add_all(self, steps: Sequence[Step], known: Mapping[str, int]) -> list[int]:
        """The same, with the place of every step."""
        places: list[int] = []
        for step in steps:
            if step.operation == "name":
                given = self.inputs.get(step.value, Input(step.value))
                places.append(known[step.value] if step.value in known else self.input(*given))
            elif step.operation == "index":
                vector = self.steps[places[step.operands[0]]]
                places.append(self.input(vector.value, step.value))
            else:
                operands = (places[each] for each in step.operands)
                places.append(self.emit(step.operation, *operands, value=step.value))
        return places

    def formula(self, text: str, **known: int) -> int:
        """The same for one of the project's own expressions."""
        return self.add(_parsed(text, frozenset(known)), known)

    def leading_to(self, outputs: Iterable[int]) -> list[int]:
        """The places that some outputs are computed from, in order."""
        return leading_to(self.steps, outputs)

    def steps_for(self, output: int) -> list[Step]:
        """One output's steps, as an expression of their own."""
        places = {place: new for new, place in enumerate(self.leading_to([output]))}
        steps = (self.steps[place] for place in places)
        return [step._replace(operands=tuple(places[i] for i in step.operands)) for step in steps]
