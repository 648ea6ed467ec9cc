"""A hash of all that a kernel's machine code follows from.

Numba stamps a cached kernel with its own file alone, so it would miss an edit to a function or
constant that is inlined from another. This follows every name that the kernel uses instead.
"""

import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np

_PLAIN = (type(None), bool, int, float, str, bytes, np.generic)
_LIBRARIES = {"numba", "llvmlite", "numpy", *sys.stdlib_module_names}
_COMPILER_FILES = ("compiler.py", "pipeline.py")


def _is_ours(module: str | None) -> bool:
    return (module or "").partition(".")[0] not in _LIBRARIES


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _used_by(function: FunctionType) -> Iterator[Any]:
    """Its code, and whatever its names stand for. Of a module, that is the attributes it names."""
    yield function.__code__, function.__defaults__
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    names = list(dict.fromkeys(_names_in(function.__code__)))
    scopes = [function.__globals__]
    for scope in scopes:
        for value in (scope[name] for name in names if scope.get(name, function) is not function):
            if not isinstance(value, ModuleType):
                yield value
            elif _is_ours(value.__name__) and all(vars(value) is not seen for seen in scopes):
                scopes.append(vars(value))


@cache
def _of_function(function: FunctionType) -> bytes:
    return _digest(tuple(_used_by(function)))


def _digest(value: Any) -> bytes:
    if isinstance(value, tuple):
        text = b"(" + b"".join(map(_digest, value))
    elif isinstance(value, frozenset):
        text = b"{" + b"".join(sorted(map(_digest, value)))
    elif isinstance(value, np.ndarray):
        text = repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif isinstance(value, CodeType):
        text = _digest((value.co_code, value.co_consts, value.co_names, value.co_argcount))
    elif isinstance(value, (*_PLAIN, numba.types.Type)):
        text = repr(value).encode()
    elif isinstance(value, FunctionType) and _is_ours(value.__module__):
        text = _of_function(value)
    elif hasattr(value, "__wrapped__"):  # an elementwise function or an intrinsic
        text = _digest(value.__wrapped__)
    elif callable(value) and not _is_ours(getattr(value, "__module__", "numpy")):
        text = value.__name__.encode()
    else:
        raise TypeError(f"a kernel may not use {value!r}, as a change to it would go unnoticed")
    return hashlib.sha256(text).digest()


@cache
def _of_compiler() -> bytes:
    sources = tuple(Path(__file__).with_name(name).read_bytes() for name in _COMPILER_FILES)
    return _digest((numba.__version__, llvmlite.__version__, np.__version__, sources))


def fingerprint(*parts: Any) -> str:
    """Of functions and plain values, under this compiler."""
    return _digest((_of_compiler(), parts)).hex()[:32]
