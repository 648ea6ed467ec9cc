"""How a request's work and memory are reported to whoever runs it.

The server gives each request a `Meter`, through which it shares the cores and stops abandoned work.
Code reports through this module's functions, which do nothing when no meter is in force.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar
from weakref import WeakKeyDictionary

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


class Meter:
    """A request's scheduler and its account of resources.

    It is told of work and memory before they are used, and may pause the caller or stop it. It also
    decides how many cores the request gets. This one allows anything, on the caller's thread.
    """

    def charge(self, cost: float) -> None:
        """Work is about to be done, in uniforms that would take as long."""

    def announce(self, cost: float) -> None:
        """Work lies ahead whose size no spec could tell. It will be charged as it is done."""

    def reserve(self, size: float) -> None:
        """Bytes are about to be taken, until the request ends, or the task of `map` that asks."""

    def prepare_to_wait(self) -> None:
        """The caller is about to sleep, which a server's event loop must never do."""

    def map(
        self,
        function: Callable[[Task], Outcome],
        tasks: Iterable[Task],
        worth_sharing: bool = True,
        memory: float = 0.0,
    ) -> Iterator[Outcome]:
        """An ordered parallel map. Of any errors, that of the earliest task is raised.

        Tasks are read a few ahead, and report to this meter on whichever thread they run. Each
        further thread needs `memory` bytes, besides those of its blocks.
        """
        return map(function, tasks)


UNMETERED = Meter()
_peaks: WeakKeyDictionary[Meter, float] = WeakKeyDictionary()
_current: ContextVar[Meter] = ContextVar("meter", default=UNMETERED)
current = _current.get
"""The meter of the request that this thread is working on."""


@contextmanager
def reporting_to(meter: Meter) -> Iterator[None]:
    before = _current.set(meter)
    try:
        yield
    finally:
        _current.reset(before)


def charge(cost: float) -> None:
    """Report work. This may wait for a turn, as `checkpoint` may, so never hold a lock here."""
    current().charge(cost)


def announce(cost: float) -> None:
    current().announce(cost)


def reserve(size: float) -> None:
    current().reserve(size)


def reserve_up_to(size: float) -> None:
    """For working memory that each block takes and gives back: only its peak is reserved."""
    peak = _peaks.get(meter := current(), 0.0) if size > 0 else size
    if size > peak:
        meter.reserve(size - peak)
        _peaks[meter] = size


def checkpoint() -> None:
    """In a long loop whose work is already reported, let the request pause or stop."""
    current().charge(0)
