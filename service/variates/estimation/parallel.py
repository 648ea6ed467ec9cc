"""Running an estimate on every core, or on a cluster."""

import pickle
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import lru_cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol, cast

from variates.core.cores import usable_cores
from variates.estimation.estimator import SHORT_RUN, Estimator, Run

_LONG_RUN = 2**29  # about a second, beside which a scheduler's overhead is nothing
_FEWEST_REMOTE_RUNS = 64
_REMOTE_BACKLOG = 1024
_SMALL_ORDER = 2**14  # bytes


class Executor(Protocol):
    """A Dask client, or one of `concurrent.futures`."""

    @property
    def submit(self) -> Callable[..., Any]: ...


@lru_cache(maxsize=1)
def _estimator_of(order: bytes | Path) -> Estimator:
    """An order is a pickled request with its limits, or a file that holds one."""
    return Estimator(*pickle.loads(order.read_bytes() if isinstance(order, Path) else order))


def _measure_remotely(order: bytes | Path, items: range) -> Run:
    """A pure function of its arguments, so that a lost run can be done again anywhere."""
    return _estimator_of(order).measure(items)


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
    estimator: Estimator, submit: Callable[[range], Any], work: float, backlog: int
) -> Iterator[None]:
    pending: deque[Any] = deque()
    ranges = estimator.ranges(work)
    try:
        while not estimator.finished:
            while len(pending) < backlog and (items := next(ranges, None)):
                pending.append(submit(items))
            estimator.add(pending.popleft().result())
            yield
    finally:
        for future in pending:
            future.cancel()


def run_in_parallel(estimator: Estimator, executor: Executor | None = None) -> Iterator[None]:
    """As `Estimator.run`."""
    total, cores = estimator.job.count * estimator.item_cost, usable_cores()
    if executor is not None:
        request = estimator.request.model_copy(update={"seed": estimator.job.meta["seed"]})
        order = pickle.dumps((request, estimator.job.limits))
        work = min(_LONG_RUN, max(SHORT_RUN, total / _FEWEST_REMOTE_RUNS))
        with ExitStack() as cleanup:
            sent = _send_once(order, executor, cleanup)
            submit = partial(executor.submit, _measure_remotely, sent)
            yield from _in_order(estimator, submit, work, _REMOTE_BACKLOG)
    elif cores == 1 or total <= SHORT_RUN:
        yield from estimator.run()
    else:
        with ThreadPoolExecutor(cores, "variates") as pool:
            submit = partial(cast(Executor, pool).submit, estimator.measure)
            yield from _in_order(estimator, submit, SHORT_RUN, 4 * cores)
