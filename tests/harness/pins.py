"""Pinned draws: the one place where expected values are our own output, to guard its stability.

`python -m tests.harness.pins` pins new cases. Pins are append-only: if one no longer holds, or its
case is gone, it refuses and writes nothing. `--rewrite TYPE` overrides that for a type, which
breaks a promise once its pins are released.
"""

import argparse
import hashlib
import json
import sys
import warnings
from pathlib import Path

import numpy as np

from tests.harness.registry import CASES
from tests.harness.streams import FAR_UNIFORMS, ItemStream, draw_through
from variates.streams.stream import CounterStream

ROOT = Path(__file__).parents[1] / "pins"
TOLERANCE = 1e-6
"""For the `rounding` class, relative to a value's size plus the typical size of its kind."""

_KEPT_VALUES = 8


def file_of(case):
    return ROOT / case.kind / f"{case.spec['type']}.json"


def read(file):
    return json.loads(file.read_text()) if file.exists() else {}


def arrays_of(drawn):
    """Every number of a draw, by field."""
    if isinstance(drawn, np.ndarray):
        return {"value": drawn}
    lengths = {"points": np.diff(drawn.offsets).astype(np.float64)}
    return {**lengths, **drawn.shared, **drawn.series, **drawn.outcomes}


def pin_of(case):
    """The digest of a long run or, for the `rounding` class, values from along it."""
    reproducible = case.prepared.reproducible
    count = int(np.clip(2e6 / case.prepared.sampler.cost, 4, 1000 if case.process else 100_000))
    count = 2 ** int(np.log2(count))
    return {"count": count, **measure(case, count, reproducible == "bytes")}


def measure(case, count, digest):
    arrays = arrays_of(draw_through(CounterStream("pins"), case.given, count))
    if digest:
        if case.law and case.monotone and case.parsed.method == "inversion":  # no run gets this far
            ends = np.concatenate([FAR_UNIFORMS, 1 - FAR_UNIFORMS])
            arrays["ends"] = draw_through(ItemStream(ends), case.given, ends.size)
        hashed = hashlib.sha256()
        for _, values in sorted(arrays.items()):
            hashed.update(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes())
        return {"sha256": hashed.hexdigest()[:32]}
    spread = {name: values[~np.isnan(values)] for name, values in arrays.items()}
    return {
        "values": {
            name: values[:: max(1, values.size // _KEPT_VALUES)][:_KEPT_VALUES].tolist()
            for name, values in spread.items()
        }
    }


def assert_pinned(case, pins=None):
    pin = (read(file_of(case)) if pins is None else pins).get(case.name)
    assert pin, f"{case.name} has no pin; run scripts/generate"
    promised = case.prepared.reproducible
    assert ("sha256" in pin) == (promised == "bytes"), "the reproducibility class changed"
    now = measure(case, pin["count"], "sha256" in pin)
    assert now.get("sha256") == pin.get("sha256"), f"the draws of {case.name} changed"
    for name, values in pin.get("values", {}).items():
        typical = np.median(np.abs(values)) if values else 0
        np.testing.assert_allclose(now["values"][name], values, TOLERANCE, TOLERANCE * typical)


def holds(case, pins):
    try:
        assert_pinned(case, pins)
    except AssertionError:
        return False
    return True


def update(cases, root, rewritten=()):
    """Pin the new cases, or exit with the pins that would have to change."""
    before = {file: read(file) for file in root.glob("*/*.json")}
    kept = {file: pins for file, pins in before.items() if file.stem not in rewritten}
    after, changed = {file: {} for file in before}, []
    for case in cases:
        pins = kept.get(file := root / file_of(case).relative_to(ROOT), {})
        changed += [case.name] * (case.name in pins and not holds(case, pins))
        after.setdefault(file, {})[case.name] = pins.get(case.name) or pin_of(case)
    changed += [name for file, pins in kept.items() for name in pins.keys() - after[file].keys()]
    if changed:
        remedy = "Mend the code or restore the case. To correct a wrong result, use --rewrite TYPE."
        sys.exit("\n".join(["These pins would change or go:", *changed, remedy]))
    for file, pins in after.items():
        file.parent.mkdir(parents=True, exist_ok=True)
        lines = (f"{json.dumps(name)}:\n  {json.dumps(pin)}" for name, pin in pins.items())
        file.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/generate")
    parser.add_argument("--rewrite", nargs="+", default=(), metavar="TYPE")
    warnings.simplefilter("ignore")
    update(CASES, ROOT, parser.parse_args().rewrite)
