import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "command",
    [
        "hadolint Dockerfile",
        "check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml",
    ],
)
def test_lint(command):
    name, *arguments = command.split()
    subprocess.run([Path(sys.executable).with_name(name), *arguments], cwd=ROOT, check=True)
