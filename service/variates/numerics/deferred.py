"""SciPy's packages and COBYQA, imported on first use. They load slowly, and draws need few."""

from importlib import import_module
from typing import Any

_PACKAGES = ("scipy.fft", "scipy.linalg", "scipy.special", "scipy.optimize", "cobyqa")


class _Deferred:
    def __init__(self, package: str) -> None:
        self._package = package

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # tools that look over a module's names should not load it
            raise AttributeError(name)
        value = self.__dict__[name] = getattr(import_module(self._package), name)
        return value


fft, linalg, special, optimize, cobyqa = map(_Deferred, _PACKAGES)


def load_scipy() -> None:
    for package in _PACKAGES:
        import_module(package)
