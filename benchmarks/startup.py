"""From the command to the first answer of /readyz, beside the first release."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

from benchmarks.measuring import Row, best_times
from benchmarks.servers import running

FIRST_RELEASE = "9468cd2"
_ROOT = Path(__file__).parents[1]
_FIRST_DRAW = "import variates; variates.sample({'type': 'normal'}, 10)"
_folder = tempfile.TemporaryDirectory()


@cache
def _versions() -> list[dict[str, str]]:
    """The environments of this checkout and of the first release, each with its own kernels."""
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "service"], cwd=_ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(_folder.name, filter="data")
    shared = {"PYTHONDONTWRITEBYTECODE": ""}
    return [
        {**shared, "PYTHONPATH": f"{root}/service", "NUMBA_CACHE_DIR": f"{_folder.name}/{name}"}
        for name, root in (("ours", _ROOT), ("released", _folder.name))
    ]


def first_draw() -> Row:
    command = [sys.executable, "-c", _FIRST_DRAW]
    works = (partial(subprocess.check_call, command, env=os.environ | each) for each in _versions())
    ours, theirs = best_times(*works, seconds=20)
    return Row("Starting Python, and a first draw", ours, "The first release", theirs, "s", 2)


def _seconds_to_start(environment: dict[str, str]) -> float:
    start = time.perf_counter()
    with running(**environment):
        return time.perf_counter() - start


def rows() -> Iterator[Row]:
    versions = [
        {**each, "NUMBA_CACHE_DIR": each["NUMBA_CACHE_DIR"] + "-server"} for each in _versions()
    ]
    ours, theirs = map(_seconds_to_start, versions)
    yield Row("The first start, which compiles", ours, "The first release", theirs, "s", 1)
    ours, theirs = (min(_seconds_to_start(each) for _ in range(3)) for each in versions)
    yield Row("A later start", ours, "The first release", theirs, "s")
    yield Row("A later start", ours, "the aim", 3, "s", 1)
