"""Loading every kernel, with those that are not on disk compiled on several cores.

Numba compiles one function at a time in a process, so child processes take a share and write to
the disk cache. They only save time: whatever they fail to leave there is compiled here.
"""

import os
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from importlib import import_module
from queue import SimpleQueue

from variates.core.cores import usable_cores
from variates.jit.cache import can_write
from variates.jit.compiler import KERNELS, Compiled

_MOST_PROCESSES = 8  # each takes about 250 MB
_FEWEST_KERNELS_EACH = 8  # to repay the start of a process


def load_kernels(kernels: Sequence[Compiled] = KERNELS) -> None:
    """Load these, or all that are imported so far, so that no later call waits for the compiler."""
    ours = (each for each in kernels if each.home.startswith("variates."))
    missing = deque(each for each in ours if not each.cache.is_filled)
    processes = min(usable_cores(), _MOST_PROCESSES, len(missing) // _FEWEST_KERNELS_EACH)
    if processes > 1 and sys.executable and can_write():
        _compile_together(missing, processes - 1)
    for each in kernels:
        each.load()


def compile_in_a_child(kernels: Sequence[Compiled]) -> None:
    """Have them written to disk, if that can be done, while this process does none of the work."""
    if sys.executable and can_write():
        _compile_together(deque(kernels), 1, helping=False)


def _compile_together(missing: deque[Compiled], children: int, helping: bool = True) -> None:
    """This process and its children work from opposite ends, as neighbours share helpers."""
    homes = dict.fromkeys(each.home for each in missing)
    command = [sys.executable, "-P", "-m", __name__, *homes]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    pipe, feeders = subprocess.PIPE, []
    with ExitStack() as cleanup:
        with suppress(OSError):
            for _ in range(children):
                child = subprocess.Popen(
                    command, 0, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment
                )
                cleanup.enter_context(child)
                cleanup.callback(child.kill)
                feeders.append(threading.Thread(target=_feed, args=(child, missing), daemon=True))
                feeders[-1].start()
        while helping and (each := _take(missing, last=False)):
            each.load()
        for feeder in feeders:
            feeder.join()


def _take(missing: deque[Compiled], last: bool) -> Compiled | None:
    with suppress(IndexError):
        return missing.pop() if last else missing.popleft()
    return None


def _feed(child: subprocess.Popen[bytes], missing: deque[Compiled]) -> None:
    """Name a kernel each time that the child writes a line to ask for one."""
    assert child.stdin
    assert child.stdout
    with suppress(OSError, ValueError):  # it has died, or its pipes have been closed
        while child.stdout.readline() and (each := _take(missing, last=True)):
            child.stdin.write(f"{each.cache.name}\n".encode())


def _work_for_parent(homes: list[str]) -> None:
    names: SimpleQueue[str] = SimpleQueue()

    def listen() -> None:
        while line := os.read(0, 4096):  # one name at a time is on its way
            names.put(line.decode().strip())
        os._exit(0)  # the parent has gone, however it was ended

    threading.Thread(target=listen, daemon=True).start()
    for home in homes:
        import_module(home)
    by_name = {each.cache.name: each for each in KERNELS}
    while True:
        print(flush=True)
        if each := by_name.get(names.get()):
            each.load()


if __name__ == "__main__":
    _work_for_parent(sys.argv[1:])
