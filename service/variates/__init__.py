"""Seeded random variates and stochastic-process paths.

>>> variates.sample({"type": "normal", "mean": 5, "sd": 2}, 3, seed=42)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from variates import stored

if TYPE_CHECKING:
    from variates import distributions, processes
    from variates.client.async_client import AsyncClient
    from variates.client.clients import Client
    from variates.client.failures import ServiceError
    from variates.core.errors import LimitError, SpecError, SpecWarning
    from variates.core.limits import Limits
    from variates.library import (
        describe,
        estimate,
        fit,
        optimize,
        rare_events,
        sample,
        sensitivity,
        simulate,
    )
    from variates.results.nested import Nested, Ragged
    from variates.results.tables import Paths, Table

stored.serve_old_modules()

__version__ = "0.1.0"
__all__ = [
    "AsyncClient",
    "Client",
    "LimitError",
    "Limits",
    "Nested",
    "Paths",
    "Ragged",
    "ServiceError",
    "SpecError",
    "SpecWarning",
    "Table",
    "describe",
    "distributions",
    "estimate",
    "fit",
    "optimize",
    "processes",
    "rare_events",
    "sample",
    "sensitivity",
    "simulate",
]

# Loaded on first use, so that the client and `variates --help` do not wait for Numba.
_HOMES = {
    "LimitError": "core.errors",
    "SpecError": "core.errors",
    "SpecWarning": "core.errors",
    "AsyncClient": "client.async_client",
    "Client": "client.clients",
    "ServiceError": "client.failures",
    "Limits": "core.limits",
    "Paths": "results.tables",
    "Ragged": "results.nested",
    "Nested": "results.nested",
    "Table": "results.tables",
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
