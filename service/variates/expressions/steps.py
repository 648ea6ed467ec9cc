"""An expression as a list of steps, each of which uses earlier ones."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple


class Step(NamedTuple):
    """A function, `null`, or else a `number`, `vector`, `name` or `label` with its value."""

    operation: str
    operands: tuple[int, ...]
    """The places of earlier steps: their indices in the list."""
    value: Any
    position: int
    """Where it stands in the text, from 1."""


def leading_to(
    steps: Sequence[Step], outputs: Iterable[int], through: Callable[[int], bool] | None = None
) -> list[int]:
    """The places that some outputs are computed from, in order: their ancestors in the graph.

    With `through`, only the operands of the places that it accepts are followed.
    """
    pending = list(needed := set(outputs))
    for place in pending:
        if through is None or through(place):
            pending += (fresh := set(steps[place].operands) - needed)
            needed |= fresh
    return sorted(needed)


def names_by_conjunct(steps: Sequence[Step]) -> Iterator[set[str]]:
    """The names in each of the parts that the outermost `and`s join."""
    for place in (parts := [len(steps) - 1]):
        if steps[place].operation == "and":
            parts += set(steps[place].operands).difference(parts)
        else:
            used = (steps[each] for each in leading_to(steps, [place]))
            yield {step.value for step in used if step.operation == "name"}
