"""An ordered parallel map, in which the caller works too and others join as cores allow."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import Generic

from variates.core.cores import check_threads, usable_cores
from variates.core.meter import Meter, Outcome, Task

_BACKLOG_FOR_A_CORE = 4


class SharedTasks(Generic[Task, Outcome]):
    """Tasks that any thread may take, in order."""

    def __init__(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> None:
        self._function, self._tasks = function, iter(tasks)
        self._unclaimed: deque[tuple[Task, Future[Outcome]]] = deque()

    def perform_one(self) -> bool:
        """False if there was none to take."""
        try:
            task, future = self._unclaimed.popleft()
        except IndexError:
            return False
        try:
            future.set_result(self._function(task))
        except Exception as error:
            future.set_exception(error)
        return True

    def outcomes(
        self, cores: int, recruit: Callable[[], bool], wait: Callable[[Future[Outcome]], object]
    ) -> Iterator[Outcome]:
        """In order. `recruit` tries to set one more thread to `perform_one` until that is False."""
        pending: deque[Future[Outcome]] = deque()
        try:
            while True:
                for task in islice(self._tasks, _BACKLOG_FOR_A_CORE * cores - len(pending)):
                    pending.append(Future())
                    self._unclaimed.append((task, pending[-1]))
                if not pending:
                    return
                for _ in range(len(self._unclaimed) - 1):
                    if not recruit():
                        break
                while not pending[0].done():
                    if not self.perform_one():
                        wait(pending[0])
                yield pending.popleft().result()
        finally:
            self._unclaimed.clear()


class Threads(Meter):
    """The meter of a program that has the machine to itself: every core, or `count` of them."""

    def __init__(self, count: int | None = None) -> None:
        check_threads(count)
        self._count = count

    @property
    def cores(self) -> int:
        return self._count or usable_cores()

    def map(
        self,
        function: Callable[[Task], Outcome],
        tasks: Iterable[Task],
        worth_sharing: bool = True,
        memory: float = 0.0,
    ) -> Iterator[Outcome]:
        if not worth_sharing or (cores := self.cores) == 1:
            yield from map(function, tasks)
            return
        shared, idle = SharedTasks(function, tasks), threading.Semaphore(cores - 1)

        def assist() -> None:
            while shared.perform_one():
                pass
            idle.release()

        def recruit() -> bool:
            return idle.acquire(blocking=False) and bool(pool.submit(assist))

        with ThreadPoolExecutor(cores - 1, "variates") as pool:
            yield from shared.outcomes(cores, recruit, Future.exception)
