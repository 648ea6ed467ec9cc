"""Seeded random variates and stochastic-process paths.

>>> variates.sample({"type": "normal", "mean": 5, "sd": 2}, 3, seed=42)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from variates import distributions, processes
    from variates.core.errors import LimitError, SpecError
    from variates.core.limits import Limits
    from variates.drawing.paths import Paths, Ragged
    from variates.library import SpecWarning, describe, sample, simulate

__version__ = "0.1.0"
__all__ = [
    "LimitError",
    "Limits",
    "Paths",
    "Ragged",
    "SpecError",
    "SpecWarning",
    "describe",
    "distributions",
    "processes",
    "sample",
    "simulate",
]

# Loaded on first use, so that `variates --help` does not wait for Numba.
_HOMES = {
    "LimitError": "core.errors",
    "SpecError": "core.errors",
    "Limits": "core.limits",
    "Paths": "drawing.paths",
    "Ragged": "drawing.paths",
}


def __getattr__(name: str) -> Any:
    if name in ("distributions", "processes"):
        return import_module(f"variates.{name}")
    if name in __all__:
        value = getattr(import_module(f"variates.{_HOMES.get(name, 'library')}"), name)
        globals()[name] = value
        return value
    raise AttributeError(f"module 'variates' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
