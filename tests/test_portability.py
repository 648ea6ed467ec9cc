"""The pins hold on a CPU with no vector units, no FMA and another BLAS kernel."""

import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

import variates
from tests.harness import spec

PLAIN_CPU = {
    "NUMBA_CPU_NAME": "generic",
    "NUMBA_CPU_FEATURES": "",
    "OPENBLAS_CORETYPE": "Nehalem",
    "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2",
}
CHECK = """
import numba.core.registry, numpy._core._multiarray_umath as umath, pytest, sys
assert numba.core.registry.cpu_target.target_context.codegen().magic_tuple()[1:] == ("generic", "")
assert not umath.__cpu_features__["X86_V3"]
chosen = "pinned or orjson or openssl"
sys.exit(pytest.main(["-q", "-p", "no:cacheprovider", "-k", chosen, *sys.argv[1:]]))
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the switches are for x86-64")
def test_every_pair_on_a_plain_cpu(cache):
    """Its kernels are kept from run to run, and compiled again when their code changes."""
    environment = {**os.environ, **PLAIN_CPU, "NUMBA_CACHE_DIR": str(cache.mkdir("plain-cpu"))}
    files = ["tests/test_every_type.py", "tests/drawing/test_samplings.py", __file__]
    files += ["tests/formats/test_digits.py", "tests/streams/test_aes.py"]
    command = [sys.executable, "-c", CHECK, *files]
    root = Path(__file__).parents[1]
    ended = subprocess.run(command, env=environment, cwd=root, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout[-5000:] + ended.stderr


def test_estimates_are_pinned():
    process = spec("compound_poisson", rate=2, horizon=3, jump=spec("gamma", shape=2))
    measures = {"a": "integral(x * exp(-t))", "b": "total > 20", "c": {"ratio": ["total", "count"]}}
    result = variates.estimate(process, measures, 5002, seed="pins", sampling="antithetic")
    assert [(each["ci_low"], each["ci_high"]) for each in result["estimates"].values()] == [
        (3.1958271401597917, 3.2725801555220553),
        (0.09198638176726885, 0.1076836124534989),
        (1.986132058917168, 2.0093088889715833),
    ]
