"""LAPACK on one thread, since the number of threads changes the last bits of its results."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import OpenBLASController, ThreadpoolController

from variates.numerics.deferred import load_scipy

_lock = threading.Lock()
_users = 0
_original_counts: list[int] = []


@cache
def _libraries() -> list[Any]:
    load_scipy()  # a BLAS must be loaded to be found, and this loads NumPy's too
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _set_threads(counts: list[int]) -> None:
    # threadpoolctl lets one thread own OpenBLAS's limit, and ignores the others in silence. So
    # take the ownership, and leave it free for the caller's own use of threadpoolctl.
    OpenBLASController.clear_controlling_thread(force=True)
    for library, count in zip(_libraries(), counts, strict=True):
        library.set_num_threads(count)
    OpenBLASController.clear_controlling_thread()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Every caller sets the limit, as some builds keep one for each thread.

    Others keep one for the process, so it is put back only when the last caller has finished.
    """
    global _users
    with _lock:
        if not _users:
            _original_counts[:] = [library.get_num_threads() for library in _libraries()]
        _set_threads([1] * len(_original_counts))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _set_threads(_original_counts)
