"""Timing two things fairly on a machine whose speed drifts."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from threadpoolctl import threadpool_limits

Work = Callable[[], object]

_clock = ContextVar("clock", default=time.perf_counter)


class Row(NamedTuple):
    """Two costs. The ratio is the peer's over ours, so more is better."""

    work: str
    ours: float
    peer: str
    theirs: float
    unit: str = "ns"
    target: float | None = None


def best_times(*works: Work, rounds: int = 15, seconds: float = 6.0) -> list[float]:
    """The least time of each work. They take turns, so that drift falls on all alike."""
    best = [float("inf")] * len(works)
    for work in works:
        work()  # loads kernels and warms caches
    deadline = time.perf_counter() + seconds
    for done in range(rounds):
        if done >= 5 and time.perf_counter() > deadline:
            break
        for index, work in enumerate(works):
            start = _clock.get()()
            work()
            best[index] = min(best[index], _clock.get()() - start)
    return best


def race(
    name: str, size: float, ours: Work, peers: dict[str, Work], target: float | None = 1
) -> Row:
    """Nanoseconds for each of `size` values, beside the fastest peer's."""
    mine, *theirs = (1e9 * each / size for each in best_times(ours, *peers.values()))
    fastest, peer = min(zip(theirs, peers, strict=True))
    return Row(name, mine, peer, fastest, target=target)


@contextmanager
def one_core() -> Iterator[None]:
    """Times are then CPU times, which other programs disturb less."""
    cores, before = os.sched_getaffinity(0), _clock.set(time.process_time)
    os.sched_setaffinity(0, {max(cores)})
    try:
        with threadpool_limits(1):
            yield
    finally:
        _clock.reset(before)
        os.sched_setaffinity(0, cores)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def table_lines(rows: Iterable[Row]) -> Iterator[str]:
    yield "| Work | Ours | Peer | Theirs | Ratio | Target |\n|" + " --- |" * 6
    for work, ours, peer, theirs, unit, target in rows:
        ratio = theirs / ours
        goal = "" if target is None else f"{_figure(target)}{'' if ratio >= target else ', missed'}"
        cells = [work, f"{_figure(ours)} {unit}", peer, f"{_figure(theirs)} {unit}"]
        yield f"| {' | '.join([*cells, f'{ratio:.2f}', goal])} |"
