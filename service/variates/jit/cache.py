"""Numba's disk cache, made to notice a change in anything that a kernel inlines.

Numba stamps an entry with the kernel's own file alone, so an edit to a function or constant
imported from another file would leave stale machine code in use.
"""

import hashlib
import os
import pickle
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import config
from numba.core.caching import (
    CompileResultCacheImpl,
    FunctionCache,
    IndexDataCacheFile,
    InTreeCacheLocator,
)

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


def _folders(source: Path) -> list[Path]:
    """Where machine code may be kept, in order of preference."""
    inner = source.parent.name + hashlib.sha256(bytes(source.parent)).hexdigest()[:16]
    if config.CACHE_DIR:
        return [Path(config.CACHE_DIR, inner)]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [source.parent / "__pycache__", Path(home, "variates", inner)]


class _Files:
    """Reads from any folder and writes to the first that allows it, if one does.

    Numba would not even read from a folder that it cannot write, as in a read-only image.
    """

    def __init__(self, source: Path, name: str) -> None:
        stamp = source_stamp(source)
        self._files = {at: IndexDataCacheFile(str(at), name, stamp) for at in _folders(source)}

    def load(self, key: Any) -> Any:
        for file in self._files.values():
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                if (data := file.load(key)) is not None:
                    return data
        return None

    def save(self, key: Any, data: Any) -> None:
        for folder, file in self._files.items():
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                folder.mkdir(parents=True, exist_ok=True)
                file.save(key, data)
                return


class _Locator(InTreeCacheLocator):  # type: ignore[misc]
    def ensure_cache_path(self) -> None:
        """`_Files` makes its own folders."""


class _Codec(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = [_Locator]


class DiskCache(FunctionCache):  # type: ignore[misc]
    """A cache for `function`, valid until `source` or anything that it imports changes."""

    _impl_class = _Codec

    def __init__(self, function: Callable[..., Any], source: Path) -> None:
        super().__init__(function)
        self._cache_file = _Files(source, self._impl.filename_base)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        # The stamp covers the code. The magic tuple names the CPU, so a cache can be moved.
        return signature, codegen.magic_tuple()
