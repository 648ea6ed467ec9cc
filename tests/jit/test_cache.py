import os
import shutil
import subprocess
import sys
from pathlib import Path

import variates


def test_an_edit_to_an_inlined_function_in_another_file_is_noticed(tmp_path):
    copy = tmp_path / "variates"
    shutil.copytree(Path(variates.__file__).parent, copy, ignore=shutil.ignore_patterns("__py*"))
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "NUMBA_DEBUG_CACHE": "1"}

    def run():
        code = "from variates.numerics.maths import normal_quantile; print(normal_quantile(0.001))"
        command = [sys.executable, "-B", "-c", code]
        output = subprocess.check_output(command, env=environment, text=True)
        return float(output.split()[-1]), "data loaded" in output

    (first, cached_at_first), (second, cached) = run(), run()
    assert (cached_at_first, cached, second) == (False, True, first)
    logarithm = copy / "numerics/maths/exponential.py"
    logarithm.write_text(logarithm.read_text().replace("LN2_HIGH = 0.69", "LN2_HIGH = 0.59"))
    assert run()[0] != first


def test_kernels_run_with_nowhere_to_write(tmp_path):
    (tmp_path / "a file").touch()  # not even root can make a folder under it
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "a file")}
    code = "from variates.numerics.maths import exp; assert exp(0.0) == 1"
    subprocess.run([sys.executable, "-c", code], env=environment, check=True)
