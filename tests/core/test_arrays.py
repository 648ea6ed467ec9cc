import platform
import subprocess
import sys

import pytest

IMPORTING = """
import numpy, tracemalloc
tracemalloc.start()
import variates.core.arrays
print(tracemalloc.get_traced_memory()[1])
"""
WORKING = """
import numpy, resource, variates
def page_faults_of_a_block():
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    [numpy.ones(2**17) for _ in range(24)]
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before
variates.sample({"type": "uniform"})
print(min(page_faults_of_a_block() for _ in range(4)))
"""


def printed_by(program):
    return int(subprocess.check_output([sys.executable, "-c", program]))


def test_importing_takes_no_large_block():
    assert printed_by(IMPORTING) < 2**22


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="it is glibc's behaviour")
def test_after_a_first_draw_temporary_arrays_are_not_paged_in_again():
    assert printed_by(WORKING) < 100  # of 6,144 pages
