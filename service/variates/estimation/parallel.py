"""Running an estimate on every core, or on a cluster."""

import pickle
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from typing import Any, Protocol, cast

from variates.core.cores import usable_cores
from variates.estimation.estimator import SHORT_RUN, Estimator, Run

_LONG_RUN = 2**29  # about a second, beside which a scheduler's overhead is nothing
_FEWEST_REMOTE_RUNS = 64
_REMOTE_BACKLOG = 1024


class Executor(Protocol):
    """A Dask client, or one of `concurrent.futures`."""

    @property
    def submit(self) -> Callable[..., Any]: ...


@lru_cache(maxsize=1)
def _estimator_of(order: bytes) -> Estimator:
    return Estimator(*pickle.loads(order))


def _measure_remotely(order: bytes, items: range) -> Run:
    """A pure function of its arguments, so that a lost run can be done again anywhere."""
    return _estimator_of(order).measure(items)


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
        submit = partial(executor.submit, _measure_remotely, order)
        work = min(_LONG_RUN, max(SHORT_RUN, total / _FEWEST_REMOTE_RUNS))
        yield from _in_order(estimator, submit, work, _REMOTE_BACKLOG)
    elif cores == 1 or total <= SHORT_RUN:
        yield from estimator.run()
    else:
        with ThreadPoolExecutor(cores, "variates") as pool:
            submit = partial(cast(Executor, pool).submit, estimator.measure)
            yield from _in_order(estimator, submit, SHORT_RUN, 4 * cores)
