"""A first start, on a few small kernels and a cache of its own."""

import os
import select
import subprocess
import sys

PROGRAM = """
import subprocess, sys
from variates.jit import compiler, loading
from variates.numerics.maths import exp, expm1, log, log1p

compiler.KERNELS[:] = [each._loop for each in (exp, expm1, log1p, log)]
loading.usable_cores, loading._FEWEST_KERNELS_EACH = lambda: 2, 1
{change}
loading.load_kernels()
print(round(log(8.0), 2), sum(len(each.load().stats.cache_hits) for each in compiler.KERNELS))
"""
ONLY_CHILDREN_COMPILE = """
take = loading._take
loading._take = lambda missing, last: take(missing, last) if last else None
"""
CHILDREN_SHARE_STDERR = """
subprocess.DEVNULL = None
def wait_here(child, _missing):
    child.stdout.readline()
    print("ready", flush=True)
    sys.stdin.read()
loading._feed = wait_here
"""


def start(cache, change="", **options):
    command = [sys.executable, "-c", PROGRAM.format(change=change)]
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache)}
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True, **options)


def outcome(process):
    """ln 8, and how many kernels were read from disk."""
    return process.communicate(timeout=120)[0].split()


def test_children_fill_the_cache_though_two_servers_start_at_once(tmp_path):
    both = [start(tmp_path, ONLY_CHILDREN_COMPILE) for _ in range(2)]
    assert [outcome(each) for each in both] == [["2.08", "4"]] * 2
    assert [file.suffix for file in (tmp_path / "variates").iterdir()] == [".bin"] * 4


def test_what_a_child_fails_to_compile_is_compiled_here(tmp_path):
    failing = ONLY_CHILDREN_COMPILE + "log._loop.home = 'variates.absent'"
    assert outcome(start(tmp_path, failing)) == ["2.08", "0"]


POSTPONED = """
from variates.api.admission import NotSmallError, SmallOnly
from variates.core import meter
from variates.jit import postponing
postponing.FEATURES = ("variates.numerics",)
postponing.load_common_kernels()
assert not any(each.cache.is_filled for each in compiler.KERNELS)
try:
    with meter.reporting_to(SmallOnly()):
        log(8.0)
    sys.exit("the event loop waited")
except NotSmallError:
    log(8.0)
"""


def test_a_postponed_kernel_is_compiled_by_a_child_and_off_the_event_loop(tmp_path):
    assert outcome(start(tmp_path, POSTPONED)) == ["2.08", "4"]


def test_a_postponed_kernel_is_compiled_here_with_nowhere_to_write(tmp_path):
    (tmp_path / "file").touch()
    assert outcome(start(tmp_path / "file", POSTPONED)) == ["2.08", "0"]


def test_no_child_starts_with_nowhere_to_write(tmp_path):
    (tmp_path / "file").touch()
    assert outcome(start(tmp_path / "file", "del loading._compile_together")) == ["2.08", "0"]


def test_children_end_with_a_parent_that_is_killed(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with start(tmp_path, CHILDREN_SHARE_STDERR, **pipes) as parent:
        assert parent.stdout.readline() == "ready\n"
        parent.kill()
        # The pipe ends only when every process that holds it has.
        assert select.select([parent.stderr], [], [], 20)[0]
        assert parent.stderr.read() == ""
