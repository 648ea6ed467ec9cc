"""Numba's disk cache, made to notice a change in anything that a kernel inlines.

Numba stamps an entry with the kernel's own file alone, so an edit to a function or constant
imported from another file would leave stale machine code in use.
"""

import hashlib
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^from variates\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def _file_of(module: Path) -> Path | None:
    candidates = (module.with_suffix(".py"), module / "__init__.py")
    return next((file for file in candidates if file.is_file()), None)


def _imports(source: bytes) -> Iterator[Path | None]:
    for dotted, names in _IMPORT.findall(source):
        module = _PACKAGE.joinpath(*dotted.decode().split("."))
        yield _file_of(module)
        if module.is_dir():
            yield from (_file_of(module / name) for name in re.findall(r"\w+", names.decode()))


@cache
def _read(file: Path) -> tuple[bytes, frozenset[Path]]:
    source = file.read_bytes()
    return hashlib.sha256(source).digest(), frozenset(filter(None, _imports(source)))


@cache
def source_stamp(file: Path) -> str:
    """A hash of `file` and of every file of this package that it imports, however indirectly."""
    digests: dict[Path, bytes] = {}
    pending = [file]
    while pending:
        current = pending.pop()
        if current not in digests:
            digests[current], imported = _read(current)
            pending.extend(imported)
    return hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()


class _StampedCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], stamp: str) -> None:
        super().__init__(function)
        self._cache_file = IndexDataCacheFile(self.cache_path, self._impl.filename_base, stamp)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        # The stamp covers the code. The magic tuple names the CPU, so a cache can be moved.
        return signature, codegen.magic_tuple()


def disk_cache(function: Callable[..., Any], source: Path) -> Any:
    """A cache for `function`, valid until `source` or anything that it imports changes."""
    try:
        return _StampedCache(function, source_stamp(source))
    except RuntimeError:  # no writable directory anywhere: compile in each process instead
        return NullCache()
