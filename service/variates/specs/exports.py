"""A package's classes, each imported when first asked for, so that a program starts quickly."""

from collections.abc import Mapping
from importlib import import_module


class Exports:
    """The names of a package, given the module within it that defines each."""

    def __init__(self, package: str, homes: Mapping[str, str]) -> None:
        self._package = package
        self._homes = {name: f"{package}.{home}" for name, home in homes.items()}
        self._homes_by_type = {name.lower(): home for name, home in self._homes.items()}

    def names(self) -> list[str]:
        return list(self._homes)

    def get(self, name: str) -> object:
        """Serves as the package's `__getattr__`."""
        if name == "__all__":
            return self.names()
        if name not in self._homes:
            raise AttributeError(f"module {self._package!r} has no attribute {name!r}")
        return getattr(import_module(self._homes[name]), name)

    def load(self, type_name: str = "") -> None:
        """Import the class that is named after a type or, if there is none, them all."""
        home = self._homes_by_type.get(type_name.replace("_", ""))
        for module in [home] if home else sorted(self._homes.values()):
            import_module(module)
