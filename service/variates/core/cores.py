"""How many cores this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from variates.core.errors import SpecError

MOST_THREADS = 1024


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's CPU control groups, and of all above them.

    A container may be told its group's path on the host, and yet see that group as the top one.
    """
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(path.lstrip("/"))
                for mount in (controllers, "cpu") if controllers else ("",):
                    top = root / "sys/fs/cgroup" / mount
                    yield from (top / each for each in (group, *group.parents))


def _quota_of(group: Path) -> float:
    """In cores. Version 2 writes no limit as `max`, and version 1 as -1."""
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = (int(word) for f in files for word in (group / f).read_text().split())
            if quota > 0 and period > 0:
                return quota / period
    return math.inf


@cache
def _quota(root: Path) -> float:
    return min(map(_quota_of, _control_groups(root)), default=math.inf)


def check_threads(threads: int | None) -> None:
    if threads is not None and not (isinstance(threads, int) and 1 <= threads <= MOST_THREADS):
        detail = f"must be a whole number from 1 to {MOST_THREADS:,}, or None for every core"
        raise SpecError(detail, "threads")


def usable_cores(root: Path = Path("/")) -> int:
    """Those that it may run on, or its container's CPU quota rounded up, if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, _quota(root)))
