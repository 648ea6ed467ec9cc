import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

from variates.api.settings import Settings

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


def test_compose_lets_every_service_outlast_the_drain():
    compose = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
    for name, service in compose["services"].items():
        grace = service.get("stop_grace_period", "10s")
        assert int(grace.removesuffix("s")) > Settings().drain_seconds, name
