"""Every case of `tests/cases`, found by importing each file there."""

import dataclasses
from importlib import import_module
from pathlib import Path

import pytest

_ROOT = Path(__file__).parents[1] / "cases"


def _load(kind):
    for file in sorted((_ROOT / kind).glob("[!_]*.py")):
        for case in import_module(f"tests.cases.{kind}.{file.stem}").CASES:
            yield dataclasses.replace(case, process=kind == "processes")


CASES = [*_load("distributions"), *_load("processes")]


def every_case(where=lambda case: True):
    """Run a test once for each case that `where` accepts."""
    chosen = [case for case in CASES if where(case)]
    return pytest.mark.parametrize("case", chosen, ids=[case.name[:120] for case in chosen])
