"""Some of a spec's numbers as one unconstrained vector, for any search over specs."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, Self, get_args

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import Fault, Path, SpecError
from variates.specs.constraints import Bounds
from variates.specs.model import Model
from variates.specs.transforms import Span, bijection_onto

Assignment = Mapping[Path, float]
"""Numbers by their places in a spec. A place is the steps of a JSON Pointer."""

FARTHEST = 1e3
"""A bound that is only there to keep a sampler accurate is too far to shape a coordinate."""


def pointer_to(path: Path) -> str:
    return Fault(path, "").pointer


def path_of(pointer: str) -> Path:
    return Fault.at(pointer, "").path


def _bounds_in(annotations: Iterable[object], in_lists: bool) -> Bounds | None:
    for each in annotations:
        if isinstance(each, Bounds):
            return each
        if (in_lists or getattr(each, "__origin__", None) not in (tuple, dict)) and (
            found := _bounds_in(get_args(each), in_lists)
        ):
            return found
    return None


@cache
def number_fields(cls: type[Model], in_lists: bool = False) -> dict[str, Bounds]:
    """The range of each field that is a single number, or, `in_lists`, that holds any."""
    found = {
        name: _bounds_in([*field.metadata, field.annotation], in_lists)
        for name, field in cls.__pydantic_fields__.items()
    }
    return {name: bounds for name, bounds in found.items() if bounds}


class Limit(NamedTuple):
    """One end of a range: a constant, plus multiples of other numbers of the spec."""

    constant: float = -0.0
    terms: tuple[tuple[float, Path], ...] = ()

    @classmethod
    def at(cls, path: Path) -> Self:
        return cls(terms=((1.0, path),))

    def given(self, known: Assignment) -> float | None:
        """None while a number that it uses is unknown."""
        total = self.constant
        for factor, path in self.terms:
            if path not in known:
                return None
            total += factor * known[path]
        return total


class FreeNumber(NamedTuple):
    """One number to search for, with its constraints."""

    path: Path
    lows: tuple[Limit, ...] = ()
    highs: tuple[Limit, ...] = ()
    frame: tuple[float, float] | Callable[[Assignment], tuple[float, float]] = (0.0, 1.0)
    """A typical value and the size of a moderate move, which may depend on earlier numbers."""

    @classmethod
    def declared(cls, owner: type[Model], path: Path, under: Path | None = None) -> Self:
        """With the bounds of its field, and the order that the `owner`'s rules ask for.

        The owner stands at `under`, which must be given if the number is an entry of a list.
        """
        under = path[:-1] if under is None else under
        name = str(path[len(under)])
        bounds = number_fields(owner, True)[name]
        orders = [rule.order for rule in getattr(owner, "rules", ()) if rule.order]
        lows = [Limit.at((*under, a)) for a, b in orders if b == name]
        highs = [Limit.at((*under, b)) for a, b in orders if a == name]
        lows += [Limit(bounds.low)] * (bounds.low > -FARTHEST)
        highs += [Limit(bounds.high)] * (bounds.high < FARTHEST)
        return cls(path, tuple(lows), tuple(highs))

    def above(self, *limits: Limit) -> Self:
        return self._replace(lows=(*self.lows, *limits))

    def below(self, *limits: Limit) -> Self:
        return self._replace(highs=(*self.highs, *limits))

    def span(self, known: Assignment) -> Span:
        """Its range, as far as the `known` numbers settle it."""
        low, high = -math.inf, math.inf
        for limit in self.lows:
            if (end := limit.given(known)) is not None and end > low:
                low = end
        for limit in self.highs:
            if (end := limit.given(known)) is not None and end < high:
                high = end
        return Span(low, high, *(self.frame(known) if callable(self.frame) else self.frame))


class FreeNumbers:
    """A bijection from real vectors onto the values that keep every constraint.

    The numbers are settled in order, each within the range that the `held` ones and the earlier
    ones leave it. So no point of a search breaks a bound, or an order such as low ≤ mode ≤ high.
    """

    def __init__(self, numbers: Sequence[FreeNumber], held: Assignment) -> None:
        self.numbers, self.held = list(numbers), held
        self.paths = [number.path for number in numbers]

    @classmethod
    def of(cls, spec: Model, pointers: Iterable[str]) -> Self:
        """The numbers at these JSON Pointers into a spec, with its other numbers held."""
        numbers: list[FreeNumber] = []
        held: dict[Path, object] = {}
        for path in map(path_of, pointers):
            under, owner = _owner_of(spec, path)
            numbers.append(FreeNumber.declared(type(owner), path, under))
            held |= {(*under, name): getattr(owner, name) for name in number_fields(type(owner))}
        free = {number.path for number in numbers}
        return cls(
            numbers,
            {at: x for at, x in held.items() if at not in free and isinstance(x, int | float)},
        )

    def value_in(self, span: Span, t: float) -> float:
        return float(bijection_onto(span).value(span, t))

    def values_at(self, point: Floats) -> dict[Path, float]:
        """The free numbers at a point. An infinite coordinate gives an end of its range."""
        known = dict(self.held)
        for number, t in zip(self.numbers, point.tolist(), strict=True):
            known[number.path] = self.value_in(number.span(known), t)
        return {path: known[path] for path in self.paths}

    def point_of(self, values: Assignment, keep_ends: bool = False) -> Floats:
        """The inverse of `values_at`. A value that is out of range is moved into it.

        So is one at an end, unless `keep_ends` asks for an infinite coordinate there.
        """
        known, point = dict(self.held), np.zeros(len(self.numbers))
        for index, number in enumerate(self.numbers):
            span = number.span(known)
            t = bijection_onto(span).coordinate(span, values[number.path])
            point[index] = t if np.isfinite(t) or (keep_ends and np.isinf(t)) else 0.0
            known[number.path] = self.value_in(span, point[index])
        return point


def _owner_of(spec: Model, path: Path) -> tuple[Path, Model]:
    """The innermost model on the way to a number, after its own path."""
    value: Any = spec
    under, owner = path[:0], spec
    try:
        for depth, step in enumerate(path):
            if isinstance(value, Model):
                under, owner, value = path[:depth], value, value.__dict__[str(step)]
            else:
                value = value[str(step) if isinstance(value, Mapping) else step]
    except (LookupError, TypeError):
        raise SpecError("is not in the spec", *path) from None
    if not (
        isinstance(value, int | float) and path[len(under)] in number_fields(type(owner), True)
    ):
        raise SpecError("is not a parameter that holds a number", *path)
    return under, owner


def with_values(data: Any, values: Mapping[Path, object]) -> Any:
    """A copy of a spec's JSON with these values in their places. What is untouched is shared."""
    if () in values:
        return values[()]
    copy: Any = dict(data) if isinstance(data, Mapping) else list(data)
    for step in dict.fromkeys(path[0] for path in values):
        inner = {path[1:]: value for path, value in values.items() if path[0] == step}
        copy[step] = inner[()] if () in inner else with_values(copy[step], inner)
    return copy
