"""Structs for kernels: named fields in a row of memory, as in C.

A kernel reaches one through an address and an index, so it passes a single pointer to its helpers
where it would pass a dozen arrays, and count references to each.
"""

from functools import cache
from typing import Annotated, Any, Protocol, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba import extending
from numpy.typing import NDArray

Small = Annotated[int, np.int32]
"""A field of 32 bits. An `int` has 64."""

Structs = NDArray[np.void]
"""An array of them, as Python holds it."""


class Struct:
    """A subclass only declares fields: floats, integers, flags and other structs."""


Kind = TypeVar("Kind", bound=Struct, covariant=True)


class StructReader(Protocol[Kind]):
    def __call__(self, address: int, index: int, /) -> Kind: ...


@cache
def _dtype_of(kind: Any) -> np.dtype[Any]:
    if kind == Small:
        return np.dtype(np.int32)
    if not issubclass(kind, Struct):
        return np.dtype({float: np.float64, int: np.int64, bool: np.bool_}[kind])
    fields = get_type_hints(kind, include_extras=True).items()
    return np.dtype([(name, _dtype_of(each)) for name, each in fields], align=True)


def new_structs(kind: type[Struct], count: int) -> Structs:
    """With every field 0."""
    return np.zeros(count, _dtype_of(kind))


def address_of_first(array: NDArray[Any]) -> int:
    """It holds for as long as the caller keeps the array."""
    return array.ctypes.data


def reader_of(kind: type[Kind]) -> StructReader[Kind]:
    """A kernel's function from an array's address and an index to that struct, not a copy."""
    record = numba.from_dtype(_dtype_of(kind))
    size = record.size

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        start = builder.inttoptr(values[0], context.get_value_type(numba.types.voidptr))
        place = builder.gep(start, [builder.mul(values[1], values[1].type(size))], inbounds=True)
        return builder.bitcast(place, context.get_value_type(record))

    def define(_context: Any, _address: Any, _index: Any) -> Any:
        return record(numba.int64, numba.int64), generate

    return cast(StructReader[Kind], extending.intrinsic(define))
