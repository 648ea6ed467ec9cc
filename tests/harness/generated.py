"""The committed files that follow from the code. Run this module to rewrite them."""

import json
from pathlib import Path

from tests.harness.gallery import gallery
from tests.harness.reference_page import reference_page
from variates.api.app import create_app
from variates.distributions.registry import HOMES as LAW_HOMES
from variates.processes.registry import HOMES as PROCESS_HOMES

ROOT = Path(__file__).parents[2]


def stub(homes, package):
    """What a type checker reads in place of a package whose names load lazily."""
    lines = (
        f"from variates.{package}.{home} import {name} as {name}" for name, home in homes.items()
    )
    return "\n".join(["# `scripts/generate` writes this from registry.py.", *sorted(lines), ""])


GENERATED = {
    "openapi/openapi.json": lambda: json.dumps(create_app().openapi(), indent=1) + "\n",
    "docs/catalogue.md": reference_page,
    "service/variates/playground/gallery.json": gallery,
    "service/variates/distributions/__init__.pyi": lambda: stub(LAW_HOMES, "distributions"),
    "service/variates/processes/__init__.pyi": lambda: stub(PROCESS_HOMES, "processes"),
}

if __name__ == "__main__":
    for name, build in GENERATED.items():
        (ROOT / name).write_text(build(), encoding="utf-8")
