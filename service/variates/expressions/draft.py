"""The steps of an expression, each with its shape, while they are being checked."""

from abc import ABC, abstractmethod

from variates.expressions.shapes import Shape
from variates.expressions.steps import Step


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

    def number_at(self, place: int) -> float | None:
        step = self.steps[place]
        return float(step.value) if step.operation == "number" else None
