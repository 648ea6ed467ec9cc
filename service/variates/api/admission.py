"""Bounding the work and the memory in flight, and sharing the cores fairly.

Each heavy request holds a `Ticket` and computes on a pool thread. Only `threads` of those run at
once; they take turns of a few milliseconds, changing over whenever a sampler asks for uniforms. The
same moment is where a request that has been abandoned stops.

A study may also borrow the turns that are free, for helper threads. A helper passes its turn on as
soon as anyone waits for one, finishes its run like any other request, and then leaves.

So no lock may be held while work is reported: the request that gets the turn might wait for it.
"""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import TypeVar

from variates.api.problems import OverloadError, StuckError
from variates.api.settings import Settings
from variates.core.cores import usable_cores
from variates.core.errors import LimitError
from variates.core.meter import Meter, Outcome, Task, reporting_to
from variates.core.threads import SharedTasks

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

    def borrow(self) -> bool:
        """Take one only if it is free."""
        with self._lock:
            free = self._free > 0
            self._free -= free
            return free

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
        self.cores = settings.threads or usable_cores()
        self.turns = _Turns(self.cores)
        self.helpers = ThreadPoolExecutor(settings.max_active + self.cores, "variates-helper")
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

    def has_spare(self, size: float) -> bool:
        return self._reserved + size <= self.settings.max_memory_bytes / 2

    async def close(self, seconds: float) -> None:
        """Give cancelled responses a moment to say so."""
        deadline = time.monotonic() + seconds
        while self.tickets and time.monotonic() < deadline:
            await asyncio.sleep(0.01)
        for pool in (self.pool, self.helpers):
            pool.shutdown(wait=False, cancel_futures=True)


class _Shift(threading.local):
    """What one thread holds for a request."""

    turn_ends = 0.0
    reserved = 0.0


class Ticket(Meter):
    """A request's share of memory, and its right to compute. It is a context manager."""

    def __init__(self, admission: Admission) -> None:
        self._admission, self._held, self._lock = admission, 0.0, threading.Lock()
        self._shift = _Shift()
        self._helpers: set[Future[None]] = set()
        self._admitted = self.stopped = False

    def __enter__(self) -> "Ticket":
        self._admission.tickets.add(self)
        return self

    def __exit__(self, *_error: object) -> None:
        with self._lock:
            self.stopped = True
            self._admission.tickets.discard(self)
            self._admission.change_reserved(-self._held)
            self._held = 0.0

    def reserve(self, size: float) -> None:
        with self._lock:
            self._check_wanted()
            remedy = "ask for shorter paths, smaller matrices or fewer quantiles"
            self._admission.settings.enforce("max_memory_bytes", self._held + size, remedy)
            self._admission.change_reserved(size)
            self._held += size
        self._shift.reserved += size

    def _give_back(self, size: float) -> None:
        with self._lock:
            if size := min(size, self._held):
                self._admission.change_reserved(-size)
                self._held -= size

    def _check_wanted(self) -> None:
        if self.stopped:
            raise StoppedError

    def charge(self, cost: float) -> None:
        turns = self._admission.turns
        now = self._admission.advanced_at = time.monotonic()
        if turns.waiting and now > self._shift.turn_ends:
            turns.release()
            self._take_turn()
        self._check_wanted()

    def _take_turn(self) -> None:
        self._admission.turns.acquire()
        now = self._admission.advanced_at = time.monotonic()
        self._shift.turn_ends = now + _TURN_SECONDS

    def _perform(self, function: Callable[[Task], Outcome], task: Task) -> Outcome:
        before = self._shift.reserved
        try:
            self.charge(0)
            return function(task)
        finally:
            self._give_back(self._shift.reserved - before)
            self._shift.reserved = before

    def _wait(self, future: Future[Outcome]) -> None:
        """Without a turn, as the helper may be waiting for one."""
        self._admission.turns.release()
        future.exception()
        self._take_turn()

    def _help(self, perform_one: Callable[[], bool], memory: float) -> None:
        turns, self._shift.turn_ends = self._admission.turns, 0.0
        try:
            with reporting_to(self):
                while not (turns.waiting or self.stopped) and perform_one():
                    self._shift.turn_ends = 0.0
        finally:
            self._give_back(memory)
            turns.release()

    def _recruit(self, perform_one: Callable[[], bool], memory: float) -> bool:
        """Helpers leave half the memory alone, so that they cause no request to be refused."""
        admission = self._admission
        self._helpers = {each for each in self._helpers if not each.done()}
        if len(self._helpers) + 1 >= admission.cores or not admission.has_spare(memory):
            return False
        if not admission.turns.borrow():
            return False
        with suppress(LimitError, OverloadError, StoppedError, RuntimeError):  # or shutting down
            self.reserve(memory)
            self._helpers.add(admission.helpers.submit(self._help, perform_one, memory))
            return True
        admission.turns.release()
        return False

    def map(
        self,
        function: Callable[[Task], Outcome],
        tasks: Iterable[Task],
        worth_sharing: bool = True,
        memory: float = 0.0,
    ) -> Iterator[Outcome]:
        perform = partial(self._perform, function)
        if not worth_sharing or self._admission.cores == 1:
            return map(perform, tasks)
        shared = SharedTasks(perform, tasks)
        recruit = partial(self._recruit, shared.perform_one, memory + _BYTES_FOR_BLOCKS)
        return shared.outcomes(self._admission.cores, recruit, self._wait)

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

    def prepare_to_wait(self) -> None:
        raise NotSmallError
