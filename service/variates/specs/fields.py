"""The types of specs' fields."""

from collections.abc import Callable, Mapping, Sequence, Set
from itertools import pairwise
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    BeforeValidator,
    Field,
    GetCoreSchemaHandler,
    PlainValidator,
    WithJsonSchema,
    WrapValidator,
)
from pydantic_core import core_schema

from variates.core.arrays import MAX_INTEGER
from variates.core.errors import SpecError, quote
from variates.reading.values import (
    MAX_LABEL_LENGTH,
    has_decimal_comma,
    looks_like_number,
    to_name,
    to_value,
)
from variates.specs.constraints import Bounds
from variates.specs.varying import Context, Varying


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

NAME = BeforeValidator(to_name)


class Number(Bounds):
    """Metadata for a field that takes a number in range, or an expression for one."""

    def read_or_defer(self, value: Any) -> Any:
        if isinstance(value, str) and not (looks_like_number(value) or has_decimal_comma(value)):
            varying = Varying(str(value), self)
            return varying if varying.names else varying.resolved(Context({}), False)
        return self.read(value)

    def __get_pydantic_core_schema__(self, _source: Any, _build: GetCoreSchemaHandler) -> Any:
        as_it_is = core_schema.simple_ser_schema("any")
        return core_schema.no_info_plain_validator_function(
            self.read_or_defer, serialization=as_it_is
        )

    def __get_pydantic_json_schema__(self, _schema: Any, _build: Any) -> dict[str, Any]:
        return self.json_schema


def real(**ends: float) -> Number:
    """Metadata for a bounded float: `Annotated[float, real(gt=0, lt=1)]`."""
    return Number(False, **ends)


def whole(**ends: int) -> Number:
    """Metadata for a bounded integer: `Annotated[int, whole(ge=1, le=1000)]`."""
    return Number(True, **ends)


def to_constant(value: Any) -> float:
    """A number, or the value of an expression that has no variables."""
    number = real().read_or_defer(value)
    if isinstance(number, Varying) and number.uses_variables:
        raise SpecError(f"must be a number, not {quote(value)}, as it cannot use variables")
    return float(number.resolved(Context({}), False) if isinstance(number, Varying) else number)


def or_vector(entry: Any) -> WrapValidator:
    """Metadata for a list of numbers, for which a record's vector variable may stand."""
    bounds = get_args(entry)[1]

    def read(value: Any, read_list: Callable[[Any], Any]) -> Any:
        return Varying(str(value), bounds, True) if isinstance(value, str) else read_list(value)

    return WrapValidator(read)


Real = Annotated[float, real()]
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


def _read_flag(value: Any) -> bool:
    if str(value).lower() in ("true", "false"):
        return str(value).lower() == "true"
    raise SpecError(f"must be true or false, not {quote(value)}")


Flag = Annotated[bool, BeforeValidator(_read_flag)]
