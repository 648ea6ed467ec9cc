"""Numba's own settings, which the user may have chosen for some other program."""

from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import config

# The CPU's name and features are in the code generator's own signature.
_SHAPING_CODE = (
    "BOUNDSCHECK",
    "DEBUGINFO_DEFAULT",
    "DEBUG_JIT",
    "DEBUG_NRT",
    "DEBUG_NRT_STACK_LIMIT",
    "DISABLE_INTEL_SVML",
    "ENABLE_AVX",
    "ENABLE_PROFILING",
    "EXTEND_VARIABLE_LIFETIMES",
    "LLVM_REFPRUNE_FLAGS",
    "LLVM_REFPRUNE_PASS",
    "LOOP_VECTORIZE",
    "OPT",
    "SLP_VECTORIZE",
)


def code_settings() -> tuple[str, ...]:
    """Those that change machine code, as the next compilation will find them."""
    config.reload_config()
    return tuple(repr(getattr(config, name)) for name in _SHAPING_CODE)


@contextmanager
def jit_enabled() -> Iterator[None]:
    """Whatever NUMBA_DISABLE_JIT says, since kernels hold LLVM code that Python cannot run."""
    config.reload_config()  # or the compiler's own reload could undo this
    disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
    try:
        yield
    finally:
        config.DISABLE_JIT = disabled
