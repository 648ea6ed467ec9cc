"""The types of an estimate's arguments, which the library and the client share."""

from collections.abc import Mapping, Sequence
from typing import Any, NotRequired

from typing_extensions import TypedDict


class ControlArgument(TypedDict):
    of: str
    mean: float | str


class ControlledArgument(TypedDict):
    mean: str
    controls: Sequence[ControlArgument]


class PooledArgument(TypedDict):
    pool: str
    where: NotRequired[str]


class ToleranceArgument(TypedDict, total=False):
    absolute: float
    relative: float


Measures = Mapping[str, str | ControlledArgument | PooledArgument | Mapping[str, Sequence[str]]]
"""Each is an expression, one with controls, a pool, or `{"ratio": [a, b]}`."""

Scenarios = Mapping[str, Mapping[str, Any]]
"""A JSON merge patch on the spec, under each of some names."""

Derivatives = Sequence[str] | Mapping[str, float | None]
"""The names of plain numbers, or a step for each."""


class DecisionArgument(TypedDict, total=False):
    low: float
    high: float
    integer: bool
    values: Sequence[float]


Decisions = Mapping[str, DecisionArgument | Mapping[str, Any]]
"""A range, or a list of values, for each of some plain numbers."""
