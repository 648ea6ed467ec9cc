"""Structs for kernels: named fields in a row of memory, as in C.

A kernel reaches one through an address and an index, so it passes a single pointer to its helpers
where it would pass a dozen arrays, and count references to each.
"""

from typing import Annotated, Any, Protocol, TypeVar, cast, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils
from numpy.typing import NDArray

_CACHE_LINE = 64

Small = Annotated[int, np.int32]
"""A field of 32 bits. An `int` has 64."""

Structs = NDArray[np.void]
"""An array of them, as Python holds it."""


class Struct:
    """A subclass only declares fields: floats, integers, flags and other structs."""


Kind = TypeVar("Kind", bound=Struct, covariant=True)


class StructReader(Protocol[Kind]):
    def __call__(self, address: int, index: int, /) -> Kind: ...


_DTYPES: dict[object, np.dtype[Any]] = {
    float: np.dtype(np.float64),
    int: np.dtype(np.int64),
    bool: np.dtype(np.bool_),
    Small: np.dtype(np.int32),
}


def _dtype_of(kind: type) -> np.dtype[Any]:
    if kind not in _DTYPES:
        fields = get_type_hints(kind, include_extras=True).items()
        _DTYPES[kind] = np.dtype([(name, _dtype_of(each)) for name, each in fields], align=True)
    return _DTYPES[kind]


def new_structs(kind: type[Struct], count: int) -> Structs:
    """With every field 0."""
    return np.zeros(count, _dtype_of(kind))


def size_of(kind: type[Struct]) -> int:
    return _dtype_of(kind).itemsize


def address_of_first(array: NDArray[Any]) -> int:
    """It holds for as long as the caller keeps the array."""
    return array.ctypes.data


def reader_of(kind: type[Kind]) -> StructReader[Kind]:
    """A kernel's function from an array's address and an index to that struct, not a copy."""
    record = numba.from_dtype(_dtype_of(kind))
    size = record.size

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        start = builder.inttoptr(values[0], context.get_value_type(numba.types.voidptr))
        place = builder.gep(start, [builder.mul(values[1], values[1].type(size))])
        return builder.bitcast(place, context.get_value_type(record))

    def define(_context: Any, _address: Any, _index: Any) -> Any:
        return record(numba.int64, numba.int64), generate

    return cast(StructReader[Kind], extending.intrinsic(define))


def _define_prefetch(_context: Any, struct: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        word, pointer = ir.IntType(32), context.get_value_type(numba.types.voidptr)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        start = builder.bitcast(values[0], pointer)
        for offset in (*range(0, struct.size, _CACHE_LINE), struct.size - 1):
            builder.call(function, [builder.gep(start, [word(offset)]), word(0), word(3), word(1)])

    return numba.void(struct), generate


prefetch = extending.intrinsic(_define_prefetch)
"""Starts to bring a struct into the cache. Its address need not be valid."""
