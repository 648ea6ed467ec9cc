"""The kernel cache, in a copy of the package that the tests can edit."""

import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import variates

PROGRAM = """
from variates.numerics.maths import log
value = log(8.0)
print(value, sum(log._loop.load().stats.cache_hits.values()))
"""


class Install:
    def __init__(self, folder):
        self.package, self.cache = folder / "variates", folder / "cache"
        ignored = shutil.ignore_patterns("__py*", "static")
        shutil.copytree(Path(variates.__file__).parent, self.package, ignore=ignored)

    def run(self, largest_file=resource.RLIM_INFINITY):
        """ln 8, and whether its kernel came from the cache."""
        places = {"PYTHONPATH": str(self.package.parent), "NUMBA_CACHE_DIR": str(self.cache)}
        value, hits = subprocess.check_output(
            [sys.executable, "-B", "-c", PROGRAM],
            env={**os.environ, **places},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file,) * 2),
        ).split()
        return round(float(value), 2), int(hits) > 0

    def upgrade(self):
        """Change a constant that the kernel reaches only through an inlined function."""
        file = self.package / "numerics/maths/bits.py"
        file.write_text(
            file.read_text().replace("ROUNDER = 1.5 * 2.0**52", "ROUNDER = 1.5 * 2.0**52 + 1")
        )


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_an_upgrade_on_a_full_disk_never_brings_back_old_code(install):
    assert [install.run(), install.run()] == [(2.08, False), (2.08, True)]
    install.upgrade()
    assert install.run(largest_file=3000) == (1.39, False)
    assert install.run() == (1.39, False)


def test_a_damaged_file_is_written_again(install):
    install.run()
    for file in filter(Path.is_file, install.cache.rglob("*")):
        file.write_bytes(b"")
    assert [install.run(), install.run()] == [(2.08, False), (2.08, True)]


def test_kernels_run_with_nowhere_to_write(install):
    install.cache.touch()  # not even root can make a folder under a file
    assert install.run() == (2.08, False)
