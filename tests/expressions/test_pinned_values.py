"""Generated expressions and measures keep their values, bit for bit."""

import hashlib
import json

from tests.harness.expressions import generated, outcome
from tests.harness.pages import ROOT


def test_generated_expressions_keep_their_values():
    pins = json.loads((ROOT / "tests/pins/expressions.json").read_text())
    for number, pin in pins.items():
        found = outcome(*(case := generated(int(number))))
        assert hashlib.sha256(found["values"].encode()).hexdigest()[:8] == pin, case
