"""Installs outside the checkout. They are slow, so only scripts/check-install runs them."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

import variates
from tests.harness.servers import free_port, running

ROOT = Path(__file__).parents[2]


def shell(command, folder):
    path = os.pathsep.join([str(Path(sys.base_prefix, "bin")), os.environ["PATH"]])
    subprocess.run(command, shell=True, cwd=folder, check=True, env={**os.environ, "PATH": path})


def assert_serves(url):
    with httpx.Client(base_url=url, trust_env=False) as http:
        values = http.get("/v1/variates/gamma?shape=2&count=9&seed=1").json()["values"]
        assert values == variates.sample({"type": "gamma", "shape": 2}, 9, seed=1).tolist()
        for page in ("/", "/docs"):
            for link in re.findall(
                r'(?:src|href)="([^"]+)"', http.get(page).raise_for_status().text
            ):
                http.get(f"/{link}").raise_for_status()
        http.get("/static/uplot/LICENSE").raise_for_status()


def test_the_dockerfiles_own_commands(tmp_path):
    port, venv = free_port(), tmp_path / "venv"
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", "")
    for old, new in (("/opt/variates", str(venv)), ("8000", str(port)), ("0.0.0.0", "127.0.0.1")):
        text = text.replace(old, new)
    shell(f"git clone --quiet {ROOT} source", tmp_path)
    shell(re.search(r"^RUN (.*)", text, re.MULTILINE)[1], tmp_path / "source")
    health, start = map(json.loads, re.findall(r"CMD (\[.*\])", text))
    environment = {"PATH": str(venv / "bin"), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    with running(start, port, env=environment, cwd=venv) as server:
        subprocess.run(health, env=environment, check=True)
        assert_serves(server.url)


@pytest.mark.parametrize(
    "install",
    [
        f"venv/bin/pip wheel -q --no-deps {ROOT} && venv/bin/pip install -q variates-*.whl",
        f"venv/bin/pip install --quiet git+{ROOT.as_uri()}",
    ],
    ids=["wheel", "git"],
)
def test_pip(tmp_path, install):
    shell(f"python -m venv venv && {install}", tmp_path)
    port = free_port()
    with running(
        [tmp_path / "venv/bin/variates", "serve", "--port", str(port)], port, cwd=tmp_path
    ) as server:
        assert_serves(server.url)
