"""LAPACK on one thread, since the number of threads changes the last bits of its results."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy  # noqa: F401  (its BLAS must be loaded to be found)
from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_users = 0
_restore: Any = None


@cache
def _controller() -> Any:
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The setting is process-wide, so it is put back only when the last thread has finished."""
    global _users, _restore
    with _lock:
        if not _users:
            _restore = _controller().limit(limits=1, user_api="blas").restore_original_limits
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _restore()
