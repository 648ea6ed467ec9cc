"""The steps of an expression, each with its shape, while they are being checked."""

from abc import ABC, abstractmethod
from functools import cache
from typing import Any

from variates.expressions.parser import parse
from variates.expressions.shapes import Shape
from variates.expressions.steps import Step

_parsed = cache(parse)


class Draft(ABC):
    """What the checker's parts write to, as they turn a step into simpler ones."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.shapes: list[Shape] = []

    def append(self, step: Step, shape: Shape) -> int:
        """Give the place of a step whose shape is known."""
        self.steps.append(step)
        self.shapes.append(shape)
        return len(self.steps) - 1

    @abstractmethod
    def add(self, step: Step) -> int:
        """Check a step, and give the place of its value."""

    def add_formula(self, text: str, position: int, **known: int) -> int:
        """The same for one of the project's own expressions, whose names stand for these places."""
        places: list[int] = []
        for step in _parsed(text, frozenset(known)):
            operands = tuple(places[each] for each in step.operands)
            own = step._replace(operands=operands, position=position)
            places.append(known[step.value] if step.operation == "name" else self.add(own))
        return places[-1]

    def seen_as(self, place: int, position: int, **traits: Any) -> int:
        """The place of the same numbers, with another type."""
        step = self.steps[place]
        step = step if step.operation == "number" else Step("take a copy", (place,), None, position)
        return self.append(step, self.shapes[place]._replace(**traits))

    def number_at(self, place: int) -> float | None:
        step = self.steps[place]
        return float(step.value) if step.operation == "number" else None
