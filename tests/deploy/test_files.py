import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement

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


@pytest.mark.parametrize("name", ["httpx", "numba", "uvicorn"])
def test_a_dependency_that_will_break_us_has_an_upper_bound(name):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (versions,) = (each.specifier for each in map(Requirement, listed) if each.name == name)
    assert version(name) in versions
    assert "1.0" not in versions
