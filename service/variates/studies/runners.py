"""Running a study on this machine's cores, or on a cluster."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Generic, Protocol, cast

from variates.core.errors import SpecError
from variates.core.meter import Meter
from variates.core.threads import Threads
from variates.studies.study import SHORT_RUN, Answer, AnyStudy, Outcome, Study, Task

_LONG_RUN = 2**29  # about a second, beside which a scheduler's overhead is nothing
_FEWEST_REMOTE_RUNS = 64
_REMOTE_BACKLOG = 1024
_SMALL_ORDER = 2**14  # bytes


class Executor(Protocol):
    """A Dask client, or one of `concurrent.futures`."""

    @property
    def submit(self) -> Callable[..., Any]: ...


class OnCores(Generic[Task, Outcome]):
    """Runs on the cores that a meter allows."""

    def __init__(self, study: Study[Any, Task, Outcome, Any], meter: Meter) -> None:
        self._study, self._meter = study, meter

    def run_cost(self, total: float) -> float:
        return SHORT_RUN

    def map(self, tasks: Iterable[Task], cost: float) -> Iterator[Outcome]:
        study = self._study
        return self._meter.map(study.perform, tasks, cost > SHORT_RUN, study.run_memory)


@lru_cache(maxsize=1)
def _study_of(order: bytes | Path) -> AnyStudy:
    """An order is a pickled kind of study, request and limits, or a file that holds them."""
    kind, request, limits = pickle.loads(order.read_bytes() if isinstance(order, Path) else order)
    return cast(AnyStudy, kind(request, limits))


def _perform_remotely(order: bytes | Path, task: object) -> object:
    """A pure function of its arguments, so that a lost run can be done again anywhere."""
    return _study_of(order).perform(task)


def _send_once(order: bytes, executor: Executor, cleanup: ExitStack) -> object:
    """What each task carries in place of a large order, where the executor allows anything else."""
    if len(order) <= _SMALL_ORDER:
        return order
    if isinstance(executor, ProcessPoolExecutor):  # its workers share this machine's files
        with suppress(OSError):
            file = Path(cleanup.enter_context(TemporaryDirectory(prefix="variates-")), "order")
            file.write_bytes(order)
            return file
        return order
    # Dask hands a future's result to each task that takes it. Unlike scattered data, it can be
    # made again if the workers that hold it die.
    future = executor.submit(bytes, order)
    return future if hasattr(future, "key") and hasattr(future, "client") else order


class OnExecutor(Generic[Task, Outcome]):
    """Runs on an executor's workers, each of which makes the study for itself."""

    def __init__(
        self, study: Study[Any, Task, Outcome, Any], executor: Executor, cleanup: ExitStack
    ) -> None:
        order = pickle.dumps((type(study), study.seeded_request(), study.limits))
        self._executor, self._order = executor, _send_once(order, executor, cleanup)

    def run_cost(self, total: float) -> float:
        return min(_LONG_RUN, max(SHORT_RUN, total / _FEWEST_REMOTE_RUNS))

    def map(self, tasks: Iterable[Task], cost: float) -> Iterator[Outcome]:
        futures = (self._executor.submit(_perform_remotely, self._order, task) for task in tasks)
        pending: deque[Any] = deque()
        try:
            pending.extend(islice(futures, _REMOTE_BACKLOG))
            while pending:
                yield pending.popleft().result()
                pending.extend(islice(futures, 1))
        finally:
            for future in pending:
                future.cancel()


def run_study(
    study: Study[Any, Any, Any, Answer],
    executor: Executor | None = None,
    threads: int | None = None,
    running: bool = False,
) -> Iterator[tuple[Answer, bool]]:
    """`Study.reports`, outside a server: on every core, on `threads` of them, or on `executor`."""
    cores = Threads(threads)
    if threads and executor is not None:
        raise SpecError("an executor has its own workers; give either it or threads", "threads")
    with ExitStack() as cleanup:
        runner = OnCores(study, cores) if executor is None else OnExecutor(study, executor, cleanup)
        yield from study.reports(study.rounds(runner), running)
