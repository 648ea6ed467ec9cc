"""The kinds of entry in the table of functions."""

import inspect
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from variates.core.arrays import Floats
from variates.expressions import slopes
from variates.expressions.intervals import Rule
from variates.expressions.shapes import Application, Shape
from variates.expressions.values import Value

Whole = Literal["always", "kept", "never"]
"""Whether a function gives an integer. It may be `kept` from operands that are all integers."""


class Operation(NamedTuple):
    """A pointwise function: of numbers, or of each component or point in turn."""

    value: Callable[..., Any]
    """An `inline` or `elementwise` function of floats, which the interpreter runs."""
    bounds: Rule
    """From the ranges of the operands to a range that holds the value."""
    slope: Rule = slopes.unknown
    """From the operands' ranges and slopes to a range that holds the value's slope."""
    partials: str = ""
    """For y = f(a, b, c), the derivative in each operand, with semicolons between them."""
    whole: Whole = "never"
    nulls: Literal["spread", "give false", "are false", "choose", "test"] = "spread"
    """What a null operand does."""
    jumps: Callable[..., Any] | None = None
    """Given the operands' ranges and then the value's: where it may be discontinuous."""
    cost: float = 3.0
    is_called: bool = True
    """False if its name is not one that users write."""

    @property
    def arity(self) -> int:
        return len(inspect.signature(self.value).parameters)


class Reduction(NamedTuple):
    """A function that gives one value for a vector, or for a series."""

    kernel: Callable[..., Floats | Value] | None
    """Takes the runs, and the numbers of any other operand. None if it picks or follows time."""
    whole: Whole = "never"
    fewest: int = 1
    """It is null for a run with fewer entries than this."""
    nulls: Literal["spread", "are entries", "may arise"] = "spread"
    """A null entry makes it null, unless it counts as any other. It may give nulls of its own."""
    takes: Literal["either", "vector", "series"] = "vector"
    """If it takes only a vector, it is given a series as the vector of its points."""
    counts: bool = False
    """Whether it moves in steps of 1 if its entries do."""
    arity: int = 1
    over: int = 0
    """Which operand it reduces. Any other is a single number."""
    cost: float = 3.0
    """For each entry."""
    undefined: str = ""
    """What to say if its value is undefined."""
    jumps: bool = False
    is_called: bool = True


class Transform(NamedTuple):
    """A function that gives a vector, or looks up keys in one: a scan, a sort or a gather."""

    kernel: Callable[..., Value]
    """Takes each vector as runs, and deals with nulls itself."""
    shape: Callable[[Application], Shape]
    """Its type rule."""
    arity: int = 1
    vectors: tuple[int, ...] = (0,)
    """The operands that must be vectors. A series there stands for the vector of its points."""
    keys: int | None = None
    """The operand whose entries are looked up one by one, and whose layout the result has."""
    keeps_time: bool = False
    """Whether it makes a series of a series instead."""
    takes_labels: bool = False
    cost: float = 3.0
    undefined: str = ""
    jumps: bool = False
    is_called: bool = True


class Shorthand(NamedTuple):
    """A function of one argument, `a`, that the checker writes out in terms of the others."""

    formula: str
    of_a_moment: bool = False
    """If so, it may use `days` since 1970, and `clock`, the milliseconds since midnight."""
    arity: int = 1
    is_called: bool = True
    jumps: bool = False
    cost: float = 0.0


Function = Operation | Reduction | Transform | Shorthand
