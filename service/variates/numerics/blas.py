"""LAPACK on one thread, since the number of threads changes the last bits of its results."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from threadpoolctl import OpenBLASController, ThreadpoolController

from variates.core.forking import hold_across_forks
from variates.numerics.deferred import load_scipy

_lock = threading.RLock()
_users: list[int] = []
"""The thread of each call in progress."""
_process_limits = ExitStack()


def _limits_each_thread(library: Any) -> bool:
    if library.internal_api == "mkl":
        return True
    if library.internal_api == "openblas" and library.threading_layer != "openmp":
        return False
    # It depends on the build, so threadpoolctl finds out by experiment.
    return bool(library.info(debugging_info=True)["thread_limit_scope"] == "current_thread")


@cache
def _libraries() -> list[tuple[Any, bool]]:
    """Each BLAS, and whether it keeps a limit for each thread and not one for the process."""
    load_scipy()  # a BLAS must be loaded to be found, and this loads NumPy's too
    found = ThreadpoolController().select(user_api="blas").lib_controllers
    return [(library, _limits_each_thread(library)) for library in found]


def _set_threads(library: Any, count: int) -> int:
    """Returns the count that undoes this."""
    before = library.get_num_threads()
    # threadpoolctl lets one thread own OpenBLAS's limit, and ignores the others in silence. So
    # take the ownership, and leave it free for the caller's own use of threadpoolctl.
    OpenBLASController.clear_controlling_thread(force=True)
    replaced = library.set_num_threads(count)
    OpenBLASController.clear_controlling_thread()
    # MKL answers 0 if the thread had no limit of its own, and so followed the process's.
    return int(replaced if library.internal_api == "mkl" else before)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """A thread's own limit is put back as it leaves, and the process's when the last one has."""
    thread_limits = ExitStack()
    with _lock:
        for library, for_each_thread in _libraries():
            before = _set_threads(library, 1)
            if for_each_thread:
                thread_limits.callback(_set_threads, library, before)
            elif not _users:
                _process_limits.callback(_set_threads, library, before)
        _users.append(threading.get_ident())
    try:
        yield
    finally:
        with _lock:
            thread_limits.close()
            _users.remove(threading.get_ident())
            if not _users:
                _process_limits.close()


def _forget_other_threads() -> None:
    _users[:] = [user for user in _users if user == threading.get_ident()]
    if not _users:
        _process_limits.close()


hold_across_forks(_lock, in_child=_forget_other_threads)
