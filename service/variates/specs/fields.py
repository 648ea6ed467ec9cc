"""The types of specs' fields."""

from collections.abc import Mapping, Sequence, Set
from itertools import pairwise
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema

from variates.core.arrays import MAX_INTEGER
from variates.core.errors import SpecError, quote
from variates.core.reading import MAX_LABEL_LENGTH, to_name, to_real, to_value, to_whole


def check_increasing(values: Sequence[float], *path: str | int) -> None:
    for index, (earlier, later) in enumerate(pairwise(values), 1):
        if not later > earlier:
            detail = f"must be greater than the entry before it ({earlier:.16g}), not {later:.16g}"
            raise SpecError(detail, *path, index)


def _ordered(value: Any) -> Any:
    if isinstance(value, Set | Mapping):  # a set's order, and so the draws, would vary by run
        raise SpecError(f"must be a list, not {quote(value)}")
    return value


Item = TypeVar("Item")
# A list is reported at its first bad entry: a million errors would take seconds to build.
Items = Annotated[tuple[Item, ...], Field(fail_fast=True), BeforeValidator(_ordered)]
SomeItems = Annotated[
    tuple[Item, ...], Field(fail_fast=True, min_length=1), BeforeValidator(_ordered)
]

_REAL = BeforeValidator(to_real)
_WHOLE = BeforeValidator(to_whole)
NAME = BeforeValidator(to_name)


def real(**bounds: float) -> Any:
    """Metadata for a bounded float: `Annotated[float, real(gt=0, lt=1)]`."""
    return _Bounded(bounds, _REAL)


def whole(**bounds: int) -> Any:
    """Metadata for a bounded integer: `Annotated[int, whole(ge=1, le=1000)]`."""
    return _Bounded(bounds, _WHOLE)


class _Bounded:
    """Puts the bounds inside the reader, where they reach the JSON schema."""

    __is_annotated_types_grouped_metadata__ = True

    def __init__(self, bounds: Mapping[str, Any], reader: BeforeValidator) -> None:
        self._parts = [*Field(**bounds).metadata, reader]

    def __iter__(self) -> Any:
        return iter(self._parts)


Real = Annotated[float, _REAL]
Positive = Annotated[float, real(gt=0)]
NonNegative = Annotated[float, real(ge=0)]
Probability = Annotated[float, real(ge=0, le=1)]
Integer = Annotated[int, whole(ge=-MAX_INTEGER, le=MAX_INTEGER)]
Natural = Annotated[int, whole(ge=0, le=MAX_INTEGER)]
Counting = Annotated[int, whole(ge=1, le=MAX_INTEGER)]
Value = Annotated[
    int | float | str,
    PlainValidator(to_value),
    WithJsonSchema({"type": ["number", "string"], "maxLength": MAX_LABEL_LENGTH}),
]
RealMatrix = SomeItems[SomeItems[Real]]
