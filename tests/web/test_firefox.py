import subprocess
from pathlib import Path

import pytest

from tests.harness.servers import program


@pytest.mark.exhaustive
def test_a_model_is_built_undone_and_studied_in_firefox(http):
    journey = Path(__file__).with_name("firefox.mjs")
    command = [program("node"), journey, program("firefox-esr"), str(http.base_url)]
    subprocess.run(command, check=True, timeout=300)
