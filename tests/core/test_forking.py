"""A child that is forked while another thread is in the middle of our work."""

import subprocess
import sys

PROGRAM = """
import os, signal, sys, threading
from concurrent.futures import ThreadPoolExecutor
from llvmlite.binding import ffi
from numba.core.compiler_lock import global_compiler_lock
from threadpoolctl import threadpool_info, threadpool_limits
from variates.numerics import blas
from variates.numerics.maths import log

def threads():
    return [each["num_threads"] for each in threadpool_info()]

def work():
    with blas.one_blas_thread():
        return round(log(8.0), 2)

def hold(what):
    with what:
        held.set()
        forking.wait()

blas._libraries()
threadpool_limits(2)
usual, held, forking = threads(), threading.Event(), threading.Event()
os.register_at_fork(before=forking.set)  # the last to be registered is the first to run
sys.setswitchinterval(100)  # so the holder goes on only if the fork waits for it
for what in (global_compiler_lock, ffi.lib._lock, blas._lock, blas.one_blas_thread()):
    held.clear(), forking.clear()
    (holder := threading.Thread(target=hold, args=(what,))).start()
    held.wait()
    if not (child := os.fork()):
        signal.alarm(60)
        values = work(), ThreadPoolExecutor().submit(work).result()
        os._exit(0 if (values, threads()) == ((2.08, 2.08), usual) else 1)
    holder.join()
    assert os.waitpid(child, 0)[1] == 0, what
assert ThreadPoolExecutor().submit(work).result() == 2.08
"""


def test_a_child_finds_no_lock_held_and_no_limit_left():
    subprocess.run([sys.executable, "-c", PROGRAM], check=True, timeout=300)
