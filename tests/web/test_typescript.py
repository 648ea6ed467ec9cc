import shutil
import subprocess
from pathlib import Path

import pytest

from tests.harness.servers import program

HERE = Path(__file__).parent
TOOLS = HERE / "node_modules"


@pytest.fixture(autouse=True)
def _needs_node():
    program("npm")


def test_a_generated_client_type_checks(tmp_path):
    schema = HERE.parents[1] / "openapi/openapi.json"
    shutil.copy(HERE / "sample.ts", tmp_path)
    generate = [TOOLS / ".bin/openapi-typescript", schema, "--output", "schema.ts"]
    manual = (HERE.parents[1] / "docs/clients.md").read_text()
    (tmp_path / "manual.ts").write_text(manual.partition("```ts")[2].partition("```")[0])
    (tmp_path / "node_modules").symlink_to(TOOLS)
    options = ["--strict", "--noEmit", "--module", "preserve", "--target", "es2022"]
    for command in (generate, [TOOLS / ".bin/tsc", *options, "sample.ts", "manual.ts"]):
        subprocess.run(command, cwd=tmp_path, check=True)


def test_the_playgrounds_uplot_is_the_packages_own():
    for file in (HERE.parents[1] / "service/variates/playground/uplot").iterdir():
        original = TOOLS / "uplot" / (file.name if file.name == "LICENSE" else f"dist/{file.name}")
        assert file.read_bytes() == original.read_bytes()
