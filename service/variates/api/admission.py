"""Bounding the work and the memory in flight, and sharing the cores fairly.

Each heavy request holds a `Ticket` and computes on a pool thread. Only `threads` of those run at
once; they take turns of a few milliseconds, changing over whenever a sampler asks for uniforms. The
same moment is where a request that has been abandoned stops.

So no lock may be held while work is reported: the request that gets the turn might wait for it.
"""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from variates.api.problems import OverloadError, StuckError
from variates.api.settings import Settings
from variates.core.cores import usable_cores
from variates.core.meter import Meter, reporting_to

Result = TypeVar("Result")

_TURN_SECONDS = 0.005
_BYTES_FOR_BLOCKS = 2**24


class StoppedError(Exception):
    """The request has been abandoned."""


class _Turns:
    """A semaphore that serves in order. Python's own lets a thread take back what it released."""

    def __init__(self, permits: int) -> None:
        self._free, self._lock = permits, threading.Lock()
        self.waiting: deque[threading.Event] = deque()

    def acquire(self) -> None:
        with self._lock:
            if self._free:
                self._free -= 1
                return
            self.waiting.append(granted := threading.Event())
        granted.wait()

    def release(self) -> None:
        with self._lock:
            if self.waiting:
                self.waiting.popleft().set()
            else:
                self._free += 1


class Admission:
    """One worker process's account. `report` is told the tickets and bytes after each change."""

    def __init__(self, settings: Settings, report: Callable[[int, float], None]) -> None:
        self.settings, self._report = settings, report
        self.pool = ThreadPoolExecutor(settings.max_active, "variates")
        self.turns = _Turns(settings.threads or usable_cores())
        self.tickets: set[Ticket] = set()
        self.computing = 0
        """The tickets that want a core. One that waits for its reader or writer does not."""
        self.advanced_at = time.monotonic()
        """When one of them last got anywhere, or the first of them arrived."""
        self._reserved, self._lock = 0.0, threading.Lock()

    def check_advancing(self) -> None:
        still = time.monotonic() - self.advanced_at
        if self.computing and still > self.settings.stuck_seconds:
            raise StuckError(
                f"no heavy request has advanced for {still:.0f} s (stuck_seconds), "
                f"with {self.computing} waiting; restart the server"
            )

    def change_reserved(self, size: float) -> None:
        with self._lock:
            if self._reserved + size > self.settings.max_memory_bytes:
                raise OverloadError("the requests in flight hold all the memory (max_memory_bytes)")
            self._reserved = self._reserved + size if self.tickets else 0.0
            self._report(len(self.tickets), self._reserved)

    async def close(self, seconds: float) -> None:
        """Give cancelled responses a moment to say so."""
        deadline = time.monotonic() + seconds
        while self.tickets and time.monotonic() < deadline:
            await asyncio.sleep(0.01)
        self.pool.shutdown(wait=False, cancel_futures=True)


class Ticket(Meter):
    """A request's share of memory, and its right to compute. It is a context manager."""

    def __init__(self, admission: Admission) -> None:
        self._admission, self._held, self._turn_ends = admission, 0.0, 0.0
        self._admitted = self.stopped = False

    def __enter__(self) -> "Ticket":
        self._admission.tickets.add(self)
        return self

    def __exit__(self, *_error: object) -> None:
        self.stopped = True
        self._admission.tickets.discard(self)
        self._admission.change_reserved(-self._held)

    def reserve(self, size: float) -> None:
        self._check_wanted()
        remedy = "ask for shorter paths, smaller matrices or fewer quantiles"
        self._admission.settings.enforce("max_memory_bytes", self._held + size, remedy)
        self._admission.change_reserved(size)
        self._held += size

    def _check_wanted(self) -> None:
        if self.stopped:
            raise StoppedError

    def charge(self, cost: float) -> None:
        turns = self._admission.turns
        now = self._admission.advanced_at = time.monotonic()
        if turns.waiting and now > self._turn_ends:
            turns.release()
            self._take_turn()
        self._check_wanted()

    def _take_turn(self) -> None:
        self._admission.turns.acquire()
        now = self._admission.advanced_at = time.monotonic()
        self._turn_ends = now + _TURN_SECONDS

    def _work(self, function: Callable[[], Result]) -> Result:
        self._take_turn()
        try:
            self._check_wanted()
            with reporting_to(self):
                result = function()
            self._check_wanted()
            return result
        finally:
            self._admission.turns.release()

    def start(self, function: Callable[[], Result]) -> asyncio.Future[Result]:
        """Call `function` on the pool. The first call is refused if the pool is full."""
        admission = self._admission
        if not self._admitted:
            if admission.computing >= admission.settings.max_active:
                raise OverloadError("too many requests are computing at once (max_active)")
            self.reserve(_BYTES_FOR_BLOCKS)
            self._admitted = True
        if not admission.computing:
            admission.advanced_at = time.monotonic()
        admission.computing += 1
        future = asyncio.wrap_future(admission.pool.submit(self._work, function))
        future.add_done_callback(self._finish)
        return future

    def _finish(self, _future: object) -> None:
        self._admission.computing -= 1


class NotSmallError(Exception):
    """A request is too heavy for the event loop."""


class SmallOnly(Meter):
    """Lets a request do about a millisecond of work."""

    def __init__(self) -> None:
        self._work, self._bytes = 2e5, 2.0**21

    def charge(self, cost: float) -> None:
        self._work -= cost + 2000  # a call's own overhead
        if self._work < 0:
            raise NotSmallError

    def reserve(self, size: float) -> None:
        self._bytes -= size
        if self._bytes < 0:
            raise NotSmallError
