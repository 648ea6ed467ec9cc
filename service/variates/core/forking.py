"""Forking while other threads are at work, as `multiprocessing` does by default on Linux."""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any


def hold_across_forks(
    lock: AbstractContextManager[Any], in_child: Callable[[], None] = lambda: None
) -> None:
    """Make a fork wait for `lock`. A child has no other thread, so none would ever release it.

    Forks take the locks in the reverse of the order in which they are given here.
    """

    def release() -> None:
        lock.__exit__(None, None, None)

    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=lock.__enter__, after_in_parent=release, after_in_child=release)
        os.register_at_fork(after_in_child=in_child)
