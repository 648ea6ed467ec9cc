"""Running a study on every core, or on a cluster."""

import pickle
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import lru_cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol, cast

from variates.core.cores import check_threads, usable_cores
from variates.core.errors import SpecError
from variates.studies.study import SHORT_RUN, Run, Study

_LONG_RUN = 2**29  # about a second, beside which a scheduler's overhead is nothing
_FEWEST_REMOTE_RUNS = 64
_REMOTE_BACKLOG = 1024
_SMALL_ORDER = 2**14  # bytes


class Executor(Protocol):
    """A Dask client, or one of `concurrent.futures`."""

    @property
    def submit(self) -> Callable[..., Any]: ...


@lru_cache(maxsize=1)
def _study_of(order: bytes | Path) -> Study[Any]:
    """An order is a pickled kind of study, request and limits, or a file that holds them."""
    kind, request, limits = pickle.loads(order.read_bytes() if isinstance(order, Path) else order)
    return cast(Study[Any], kind(request, limits))


def _measure_remotely(order: bytes | Path, items: range) -> Run:
    """A pure function of its arguments, so that a lost run can be done again anywhere."""
    return _study_of(order).measure(items)


def _send_once(order: bytes, executor: Executor, cleanup: ExitStack) -> Any:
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


def _in_order(
    study: Study[Any], submit: Callable[[range], Any], work: float, backlog: int
) -> Iterator[None]:
    pending: deque[Any] = deque()
    ranges, sent = study.ranges(work), 0
    try:
        while not study.finished:
            while len(pending) < backlog and sent < study.goal:
                pending.append(submit(items := next(ranges)))
                sent += len(items)
            study.add(pending.popleft().result())
            yield
    finally:
        for future in pending:
            future.cancel()


def run_in_parallel(
    study: Study[Any], executor: Executor | None = None, threads: int | None = None
) -> Iterator[None]:
    """As `Study.run`."""
    check_threads(threads)
    if threads and executor is not None:
        raise SpecError("an executor has its own workers; give either it or threads", "threads")
    total, cores = study.job.count * study.item_cost, threads or usable_cores()
    if executor is not None:
        request = study.request.model_copy(update={"seed": study.job.meta["seed"]})
        order = pickle.dumps((type(study), request, study.job.limits))
        work = min(_LONG_RUN, max(SHORT_RUN, total / _FEWEST_REMOTE_RUNS))
        with ExitStack() as cleanup:
            sent = _send_once(order, executor, cleanup)
            submit = partial(executor.submit, _measure_remotely, sent)
            yield from _in_order(study, submit, work, _REMOTE_BACKLOG)
    elif cores == 1 or total <= SHORT_RUN:
        yield from study.run()
    else:
        with ThreadPoolExecutor(cores, "variates") as pool:
            submit = partial(cast(Executor, pool).submit, study.measure)
            yield from _in_order(study, submit, SHORT_RUN, 4 * cores)
