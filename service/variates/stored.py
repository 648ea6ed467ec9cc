"""Opening stored pickles, wherever their classes have moved since.

A spec is pickled by its type's name, and a part with no type by its class's. They name only
`restore` and `restore_part`, which must stay here. Pickles from the first two releases name a
class's module instead, so a table serves the modules that are gone.
"""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, Self

_MOVED = {
    "core.expressions": [],
    "core.expressions.formula": ["stored"],
    "core.expressions.parser": ["stored"],
    "core.results": ["results.tables", "results.nested", "results.replies"],
    "distributions.continuous.beta": ["distributions.continuous.bounded.beta"],
    "distributions.continuous.density": ["distributions.continuous.tables.density"],
    "distributions.continuous.empirical": ["distributions.continuous.tables.empirical"],
    "distributions.continuous.exponential": ["distributions.continuous.positive.exponential"],
    "distributions.continuous.extremes": ["distributions.continuous.heavy.extremes"],
    "distributions.continuous.gamma": ["distributions.continuous.positive.gamma"],
    "distributions.continuous.location_scale": ["distributions.continuous.bells.location_scale"],
    "distributions.continuous.lognormal": ["distributions.continuous.positive.lognormal"],
    "distributions.continuous.normal": ["distributions.continuous.bells.normal"],
    "distributions.continuous.pareto": ["distributions.continuous.heavy.pareto"],
    "distributions.continuous.positive.burr": ["distributions.continuous.heavy.burr"],
    "distributions.continuous.ratios": ["distributions.continuous.bells.ratios"],
    "distributions.continuous.rayleigh": ["distributions.continuous.positive.rayleigh"],
    "distributions.continuous.triangular": ["distributions.continuous.bounded.triangular"],
    "distributions.continuous.uniform": ["distributions.continuous.bounded.uniform"],
    "distributions.continuous.weibull": ["distributions.continuous.positive.weibull"],
    "distributions.density": ["distributions.continuous.tables.density"],
    "distributions.finite": ["distributions.counting.finite"],
    "processes.gaussian.kernels": ["processes.gaussian.covariances"],
}
"""For each module that a stored pickle can name and that is gone, where its classes are now."""


def restore(family: str, fields: Mapping[str, Any]) -> Any:
    """The spec with these fields, among the types of the family with this title."""
    return import_module("variates.specs.family").family_called(family).parse(fields)


def restore_part(name: str, fields: Mapping[str, Any]) -> Any:
    """The same for a part that has no `type`, such as a schedule, by the name of its class."""
    return import_module("variates.specs.family").part_called(name).parse(fields)


class Formula(str):
    """What the first two releases pickled for a density, a rate or a covariance: its text."""

    def __new__(cls, text: str, *_variables: str) -> Self:
        return super().__new__(cls, text)


class _ParsedStep:
    """What the first pickled for each step of that text, which is parsed again instead."""

    def __init__(self, *_fields: object) -> None:
        pass


Step = _ParsedStep


class _OldModules:
    """An import hook that makes a stand-in for each module in `_MOVED`."""

    def find_spec(self, name: str, _path: Sequence[str] | None, _target: Any = None) -> Any:
        package, _, module = name.partition(".")
        if package == "variates" and module in _MOVED:
            return ModuleSpec(name, self, is_package=not _MOVED[module])  # type: ignore[arg-type]
        return None

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in _MOVED[module.__name__.removeprefix("variates.")]:
            names = vars(import_module(f"variates.{home}"))
            vars(module).update({name: names[name] for name in names if name[0] != "_"})


def serve_old_modules() -> None:
    # First, as an upgrade in place can leave a folder of bytecode under an old package's name.
    sys.meta_path.insert(0, _OldModules())
