"""Array types. All are C-contiguous, and a kernel's signature is read from them."""

from functools import cache
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

BLOCK_SIZE = 2**17
"""Numbers worked on at a time: enough to hide Python's overhead, and that of handing the GIL from
thread to thread, and few enough to stay in cache."""

SMALL_BLOCK = 2**15
"""The same for work that holds the GIL, or that makes many temporary arrays."""

MAX_INTEGER = 2**53
"""Whole numbers are held as floats, which are exact up to here."""


class ArrayKind(NamedTuple):
    """What the compiler must know about an array."""

    dtype: str
    dimensions: int
    readonly: bool = False


Floats = Annotated[NDArray[np.float64], ArrayKind("float64", 1)]
Matrix = Annotated[NDArray[np.float64], ArrayKind("float64", 2)]
Cube = Annotated[NDArray[np.float64], ArrayKind("float64", 3)]
Ints = Annotated[NDArray[np.int64], ArrayKind("int64", 1)]
IntMatrix = Annotated[NDArray[np.int64], ArrayKind("int64", 2)]
Words = Annotated[NDArray[np.uint32], ArrayKind("uint32", 1)]
WordMatrix = Annotated[NDArray[np.uint32], ArrayKind("uint32", 2)]
Parameter = float | NDArray[np.float64]
"""A number for every address, or an array with an entry for each."""
Bools = Annotated[NDArray[np.bool_], ArrayKind("bool", 1)]
Buffer = Annotated[NDArray[np.uint8], ArrayKind("uint8", 1)]
Text = Annotated[NDArray[np.uint8], ArrayKind("uint8", 1, readonly=True)]


@cache
def keep_freed_memory() -> None:
    """Call before working on blocks, or each one's temporary arrays would be paged in afresh.

    glibc hands freed memory back to the system until it has seen a large block freed, so this shows
    it one, of nearly the 32 MiB that is the most it heeds. The pages are never touched.
    """
    np.empty(2**22 - 2**10)
