"""The kernel cache, in a copy of the package that the tests can edit."""

import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import variates
from variates.jit.cache import DiskCache

PROGRAM = """
from variates.numerics.maths import log
value = log(8.0)
print(value, sum(log._loop.load().stats.cache_hits.values()))
"""


class Install:
    def __init__(self, folder):
        self.package, self.cache = folder / "variates", folder / "cache"
        ignored = shutil.ignore_patterns("__py*", "playground")
        shutil.copytree(Path(variates.__file__).parent, self.package, ignore=ignored)

    def run(self, largest_file=resource.RLIM_INFINITY, **settings):
        """ln 8, and whether its kernel came from the cache."""
        places = {"PYTHONPATH": str(self.package.parent), "NUMBA_CACHE_DIR": str(self.cache)}
        value, hits = subprocess.check_output(
            [sys.executable, "-B", "-c", PROGRAM],
            env={**os.environ, **places, **settings},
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


def test_code_from_other_settings_is_kept_apart(install):
    assert install.run(NUMBA_OPT="0") == (2.08, False)
    assert install.run(NUMBA_DISABLE_JIT="1") == (2.08, False)
    assert install.run() == (2.08, True)  # with the JIT disabled, it was compiled as usual


@pytest.mark.parametrize(
    ("name", "value", "matters"),
    [
        ("OPT", "max", True),
        ("BOUNDSCHECK", "1", True),
        ("LOOP_VECTORIZE", "0", True),
        ("SLP_VECTORIZE", "1", True),
        ("DEBUGINFO", "1", True),
        ("DEBUG_NRT", "1", True),
        ("COLOR_SCHEME", "dark_bg", False),
    ],
)
def test_a_setting_made_after_the_import_counts(monkeypatch, name, value, matters):
    usual = DiskCache(lambda x: x).name
    with monkeypatch.context() as changed:
        changed.setenv(f"NUMBA_{name}", value)
        other = DiskCache(lambda x: x).name
    assert DiskCache(lambda x: x).name == usual
    assert (other != usual) == matters
