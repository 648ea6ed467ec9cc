"""Compiling loops that Python calls (`kernel`), and the helpers that they call (`inline`).

Neither uses `fastmath`, so the compiler may vectorise but never reorder or fuse arithmetic, and the
results are the same bytes on every CPU.
"""

import gc
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import update_wrapper
from typing import Any, TypeVar, cast, get_args, get_origin

import numba
import numpy as np
from llvmlite import binding as llvm
from numba import extending, types
from numba.core.compiler_lock import global_compiler_lock

from variates.core.forking import hold_across_forks
from variates.core.memo import memoized
from variates.jit.cache import DiskCache
from variates.jit.pipeline import Pipeline
from variates.jit.settings import jit_enabled

Function = TypeVar("Function", bound=Callable[..., Any])

# NumPy's error model has no test for division by zero, which would keep loops from vectorising.
_OPTIONS = {
    "error_model": "numpy",
    "nogil": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": Pipeline,
}
INLINE_OPTIONS = {**_OPTIONS, "forceinline": True}
_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}
KERNELS: list["Compiled"] = []
"""All that have been imported so far."""

hold_across_forks(llvm.ffi.lib._lock)  # finalisers take this one without the compiler's
hold_across_forks(global_compiler_lock)


def _numba_type(annotation: Any) -> Any:
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if get_origin(annotation) is tuple:
        return types.Tuple([_numba_type(member) for member in get_args(annotation)])
    dtype, dimensions, readonly = annotation.__metadata__[0]
    return types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C", readonly=readonly)


def _parameters(function: Callable[..., Any]) -> list[Any]:
    return [parameter.annotation for parameter in inspect.signature(function).parameters.values()]


@contextmanager
def _interleaving(vectors: int) -> Iterator[None]:
    """LLVM's option is process-wide, so it is set only under Numba's lock. 0 lets LLVM choose."""
    if vectors:
        llvm.set_option("variates", f"-force-vector-interleave={vectors}")
    try:
        yield
    finally:
        if vectors:
            llvm.set_option("variates", "-force-vector-interleave=0")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Numba makes so many objects that Python would keep searching them all for cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Compiled:
    """A function that is compiled, or read from disk, on first use, for one signature only."""

    def __init__(self, function: Callable[..., Any], annotations: list[Any]) -> None:
        self._function = function
        self._signature = tuple(map(_numba_type, annotations))
        self._compiled: Any = None
        self.interleave = 0
        self.home: str = function.__module__
        """The module that another process must import to have this kernel."""
        KERNELS.append(self)

    @memoized
    def cache(self) -> DiskCache:
        return DiskCache(self._function, self._signature, self.interleave)

    def load(self) -> Any:
        with global_compiler_lock:
            if self._compiled is None:
                with jit_enabled(), _interleaving(self.interleave), _collector_paused():
                    dispatcher = numba.njit(**_OPTIONS)(self._function)
                    dispatcher._cache = self.cache
                    dispatcher.compile(self._signature)
                dispatcher.disable_compile()
                self._compiled = dispatcher
        return self._compiled

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self.load())(*arguments)


def kernel(function: Function) -> Function:
    """Compile a loop that Python calls, with the signature that its annotations give."""
    compiled = Compiled(function, _parameters(function))
    return cast(Function, update_wrapper(compiled, function))


def interleaved(compiled: Function) -> Function:
    """Make a `kernel` work on four vectors at once, to hide a long chain of dependent steps."""
    cast(Compiled, compiled).interleave = 4
    return compiled


def inline(function: Function) -> Function:
    """Compile a helper into the kernels that call it. It is not for calling from Python."""
    return cast(Function, extending.register_jitable(**INLINE_OPTIONS)(function))
