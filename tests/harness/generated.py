"""The committed files that follow from the code. Run this module to rewrite them."""

import json
from pathlib import Path

from tests.harness.gallery import gallery
from tests.harness.reference_page import reference_page
from variates.api.app import create_app

ROOT = Path(__file__).parents[2]

GENERATED = {
    "openapi/openapi.json": lambda: json.dumps(create_app().openapi(), indent=1) + "\n",
    "docs/catalogue.md": reference_page,
    "service/variates/playground/gallery.json": gallery,
}

if __name__ == "__main__":
    for name, build in GENERATED.items():
        (ROOT / name).write_text(build(), encoding="utf-8")
