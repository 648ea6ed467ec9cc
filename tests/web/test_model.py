"""The playground's logic, which Node runs with no browser."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.harness.gallery import recipes
from tests.harness.servers import program

HERE = Path(__file__).parent


@pytest.mark.parametrize("file", sorted(HERE.glob("model/*.test.mjs")), ids=lambda file: file.name)
def test_the_model(file, http, tmp_path):
    catalog = tmp_path / "catalog.json"
    catalog.write_bytes(http.get("/v1/catalog").content)
    environment = {**os.environ, "CATALOG": str(catalog)}
    subprocess.run([program("node"), file], env=environment, check=True, timeout=60)


def test_each_card_of_the_gallery_says_something_of_its_own_model():
    for recipe in recipes():
        assert recipe["about"], recipe["title"]
        assert "?format" not in recipe["about"]
