"""A package's classes, each imported when first asked for, so that a program starts quickly."""

import ast
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from variates.core.memo import memoized


class Exports:
    """The names that a `registry` module imports. Its text is read, rather than run."""

    def __init__(self, registry: str) -> None:
        self._registry = registry

    @memoized
    def _homes(self) -> dict[str, str]:
        found: Any = find_spec(self._registry)
        if not (source := found.loader.get_source(self._registry)):
            names = vars(import_module(self._registry))
            return {name: self._registry for name in names if name[0].isupper()}
        lines = (line for line in ast.parse(source).body if isinstance(line, ast.ImportFrom))
        return {each.name: line.module or "" for line in lines for each in line.names}

    def names(self) -> list[str]:
        return list(self._homes)

    def get(self, name: str) -> Any:
        """Serves as the package's `__getattr__`."""
        if name == "__all__":
            return self.names()
        if name not in self._homes:
            raise AttributeError(
                f"module {self._registry.rpartition('.')[0]!r} has no attribute {name!r}"
            )
        return getattr(import_module(self._homes[name]), name)

    def load(self, type_name: str = "") -> None:
        """Import the class that is named after a type or, if there is none, them all."""
        homes = {name.lower(): home for name, home in self._homes.items()}
        import_module(homes.get(type_name.replace("_", ""), self._registry))
